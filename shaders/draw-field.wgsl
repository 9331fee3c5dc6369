// Each triangle is cut into divisions² facets of three vertices. One thread a pixel sums the triangle's Dubiner modes
// at its own point. Both arrays of modes run triangle after triangle, scaled so that a sum lies between 0 and 1.

struct View {
  // From (x, y, the solution's level, 1) to the screen and the depth.
  rows: mat3x4f,
  // Contours lie where contours.x × level + contours.y is whole.
  contours: vec2f,
  edgeWidth: f32,
  density: f32,
  // The height of the whole range, in the units of x and y; 0 in the flat view.
  relief: f32,
  colourDegree: u32,
  components: u32,
  solutionDegree: u32,
  divisions: u32,
  palette: u32,
}

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<storage, read> corners: array<vec2f>;
// Bit k is set if the side opposite corner k is an edge of the mesh.
@group(0) @binding(2) var<storage, read> sides: array<u32>;
@group(0) @binding(3) var<storage, read> colourModes: array<f32>;
@group(0) @binding(4) var<storage, read> solutionModes: array<f32>;
@group(0) @binding(5) var colours: texture_2d<f32>;

struct Point {
  @builtin(position) position: vec4f,
  @location(0) barycentric: vec3f,
  @location(1) place: vec2f,
  @location(2) @interpolate(flat) triangle: u32,
}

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
  let at = mat3x2f(corners[3 * triangle], corners[3 * triangle + 1], corners[3 * triangle + 2]) * barycentric;
  var level = 0.5;
  if (view.relief > 0) {
    level = polynomialAt(true, triangle, barycentric.y, barycentric.z);
  }
  return Point(vec4f(vec4f(at, level, 1) * view.rows + vec3f(0, 0, 0.5), 1), barycentric, at, triangle);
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
  var level = polynomialAt(false, view.components * triangle, inside.y, inside.z);
  if (view.components == 2) {
    level = length(vec2f(level, polynomialAt(false, 2 * triangle + 1, inside.y, inside.z)));
  }
  level = saturate(level);
  var colour = textureLoad(colours, vec2u(u32(round(level * f32(textureDimensions(colours).x - 1))), view.palette), 0).rgb;

  // Edges fade on small cells, where they would hide the field. The dark end of the scale needs more ink.
  let isEdge = (vec3u(sides[triangle]) & vec3u(1, 2, 4)) != vec3u(0);
  let distances = select(vec3f(1e9), abs(point.barycentric) * heights, isEdge);
  let edge = cover(min(distances.x, min(distances.y, distances.z)), view.edgeWidth);
  let strength = select(mix(1.6, 0.9, level), 1.3, view.palette == 1);
  colour *= 1 - strength * edge * mix(0.25, 0.55, saturate(room / (12 * view.density)));

  if (view.contours.x > 0 || view.relief > 0) {
    // Slopes need the polynomial beyond the sides too, which can be trusted only on a triangle of some pixels.
    let solution = polynomialAt(true, triangle, point.barycentric.y, point.barycentric.z);
    let rise = vec2f(dpdx(solution), dpdy(solution));
    let normal = cross(vec3f(dpdx(point.place), view.relief * rise.x), vec3f(dpdy(point.place), view.relief * rise.y));
    let trust = saturate(room / 2 - 0.25);
    if (view.contours.x > 0 && trust > 0) {
      let count = view.contours.x * solution + view.contours.y;
      let spacing = 1 / max(view.contours.x * length(rise), 1e-4);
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
  return vec4f(colour, 1);
}
