// Each triangle is cut into divisions² facets of three vertices. One thread a pixel sums the triangle's Dubiner modes
// at its own point. Both arrays of modes run triangle after triangle, scaled so that a sum lies between 0 and 1.

struct View {
  // From (x, y, z or the solution's level, 1) to the screen and the depth.
  rows: mat3x4f,
  // Towards the light on a solid.
  light: vec3f,
  // The height of the whole range, in the units of x and y; 0 except in the height view.
  relief: f32,
  // Contours lie where contours.x × level + contours.y is whole.
  contours: vec2f,
  edgeWidth: f32,
  density: f32,
  // With components, a triangle has so many polynomials, and their length counts.
  colourDegree: u32,
  colourComponents: u32,
  solutionDegree: u32,
  solutionComponents: u32,
  dimension: u32,
  divisions: u32,
  palette: u32,
}

@group(0) @binding(0) var<uniform> view: View;
// view.dimension coordinates to a corner.
@group(0) @binding(1) var<storage, read> corners: array<f32>;
// Bit k is set if the side opposite corner k is an edge of the mesh. Bits 3 to 7 are the opacity of a tint, and the
// higher bytes its colour.
@group(0) @binding(2) var<storage, read> sides: array<u32>;
@group(0) @binding(3) var<storage, read> colourModes: array<f32>;
@group(0) @binding(4) var<storage, read> solutionModes: array<f32>;
@group(0) @binding(5) var colours: texture_2d<f32>;

struct Point {
  @builtin(position) position: vec4f,
  @location(0) barycentric: vec3f,
  @location(1) place: vec2f,
  @location(2) @interpolate(flat) triangle: u32,
  @location(3) @interpolate(flat) brightness: f32,
}

// As in src/io/picture/oblique.ts.
const AMBIENT = 0.72;

fn mode(isSolution: bool, at: u32) -> f32 {
  if (isSolution) {
    return solutionModes[at];
  }
  return colourModes[at];
}

// The recurrences of triangleModes in src/element/modes.ts.
fn polynomialAt(isSolution: bool, item: u32, x: f32, y: f32) -> f32 {
  let degree = select(view.colourDegree, view.solutionDegree, isSolution);
  let first = item * ((degree + 1) * (degree + 2) / 2);
  let width = 1 - y;
  let height = 2 * y - 1;
  var sum = 0.0;
  // Each pair is a recurrence's value and the one before it.
  var across = vec2f(1, 0);
  for (var i = 0u; i <= degree; i++) {
    let a = f32(2 * i + 1);
    var up = vec2f(1, 0);
    for (var j = 0u; i + j <= degree; j++) {
      sum += mode(isSolution, first + (i + j) * (i + j + 1) / 2 + j) * across.x * up.x * sqrt(a * f32(i + j + 1));
      let n = f32(j);
      let s = 2 * n + 2 + a;
      let following = (s - 1) * (s * (s - 2) * height + a * a) * up.x - 2 * (n + a) * n * s * up.y;
      up = vec2f(following / (2 * (n + 1) * (n + 1 + a) * (s - 2)), up.x);
    }
    across = vec2f((a * (2 * x - width) * across.x - f32(i) * width * width * across.y) / f32(i + 1), across.x);
  }
  return sum;
}

fn levelAt(isSolution: bool, triangle: u32, at: vec2f) -> f32 {
  let components = select(view.colourComponents, view.solutionComponents, isSolution);
  let count = max(components, 1);
  var value = 0.0;
  var squares = 0.0;
  for (var k = 0u; k < count; k++) {
    value = polynomialAt(isSolution, count * triangle + k, at.x, at.y);
    squares += value * value;
  }
  return select(value, min(sqrt(squares), 1), components > 0);
}

fn cornerAt(corner: u32) -> vec3f {
  let at = view.dimension * corner;
  return vec3f(corners[at], corners[at + 1], corners[at + view.dimension - 1]);
}

@vertex
fn place(@builtin(vertex_index) index: u32) -> Point {
  let n = view.divisions;
  let triangle = index / (3 * n * n);
  let facet = (index / 3) % (n * n);
  // The facets of the square's far half are turned over into the gaps of its near half.
  var node = vec2u(facet % n, facet / n) + vec2u(vec2u(index % 3) == vec2u(1, 2));
  if (facet % n + facet / n >= n) {
    node = vec2u(n) - node;
  }
  let barycentric = vec3f(vec3u(n - node.x - node.y, node)) / f32(n);
  let ring = mat3x3f(cornerAt(3 * triangle), cornerAt(3 * triangle + 1), cornerAt(3 * triangle + 2));
  var at = ring * barycentric;
  var brightness = 1.0;
  if (view.dimension == 3) {
    let normal = cross(ring[1] - ring[0], ring[2] - ring[0]);
    // A triangle that faces away shrinks to a point.
    if (dot(normal, view.rows[2].xyz) >= 0) {
      at = vec3f(0);
    }
    brightness = mix(AMBIENT, 1, saturate(dot(normal, view.light) / max(length(normal), 1e-18)));
  } else if (view.relief > 0) {
    at.z = levelAt(true, triangle, barycentric.yz);
  } else {
    at.z = 0.5;
  }
  return Point(vec4f(vec4f(at, 1) * view.rows + vec3f(0, 0, 0.5), 1), barycentric, at.xy, triangle, brightness);
}

fn cover(distance: f32, width: f32) -> f32 {
  return clamp(0.5 * width + 0.5 - distance, 0, min(width, 1));
}

@fragment
fn shade(point: Point) -> @location(0) vec4f {
  let triangle = point.triangle;
  let alongX = dpdx(point.barycentric);
  let alongY = dpdy(point.barycentric);
  // The triangle's three heights, in pixels.
  let heights = inverseSqrt(alongX * alongX + alongY * alongY);
  let room = min(heights.x, min(heights.y, heights.z));

  // The centre of a partly covered pixel can lie outside the triangle, where the polynomial means nothing.
  let clipped = max(point.barycentric, vec3f(0));
  let inside = clipped / (clipped.x + clipped.y + clipped.z);
  let level = saturate(levelAt(false, triangle, inside.yz));
  var colour = textureLoad(colours, vec2u(u32(round(level * f32(textureDimensions(colours).x - 1))), view.palette), 0).rgb;
  colour = mix(colour, unpack4x8unorm(sides[triangle]).yzw, f32(sides[triangle] & 0xf8) / 0xf8);

  // Edges fade on small cells, where they would hide the field. The dark end of the scale needs more ink.
  let isEdge = (vec3u(sides[triangle]) & vec3u(1, 2, 4)) != vec3u(0);
  let distances = select(vec3f(1e9), abs(point.barycentric) * heights, isEdge);
  let edge = cover(min(distances.x, min(distances.y, distances.z)), view.edgeWidth);
  let strength = select(mix(1.6, 0.9, level), 1.3, view.palette == 1);
  colour *= 1 - strength * edge * mix(0.25, 0.55, saturate(room / (12 * view.density)));

  if (view.contours.x > 0 || view.relief > 0) {
    // Slopes need the polynomial beyond the sides too, which can be trusted only on a triangle of some pixels.
    let solution = levelAt(true, triangle, point.barycentric.yz);
    let rise = vec2f(dpdx(solution), dpdy(solution));
    let normal = cross(vec3f(dpdx(point.place), view.relief * rise.x), vec3f(dpdy(point.place), view.relief * rise.y));
    let trust = saturate(room / 2 - 0.25);
    // Where the solution is level, as on a held face, rounding alone would place the contour.
    if (view.contours.x > 0 && trust > 0 && view.contours.x * length(rise) > 1e-4) {
      let count = view.contours.x * solution + view.contours.y;
      let spacing = 1 / (view.contours.x * length(rise));
      let line = cover(abs(count - round(count)) * spacing, view.density) * saturate(spacing / 2 - 1);
      colour = mix(colour, vec3f(select(1.0, 0.1, level > 0.75 || view.palette == 1)), 0.75 * line * trust);
    }
    if (view.relief > 0) {
      var facing = 0.7;
      if (trust > 0) {
        facing = mix(facing, abs(dot(normalize(normal), normalize(vec3f(-0.35, -0.45, 0.82)))), trust);
      }
      colour *= 0.6 + 0.4 * facing;
    }
  }
  return vec4f(point.brightness * colour, 1);
}
