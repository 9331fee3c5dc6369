// Three vertices a cell, and one thread a pixel, which sums the cell's Dubiner modes at its own point. `modes` holds
// the coefficients cell after cell, scaled so that the sum is the position on the colour scale.

struct View {
  zoom: vec2f,
  edgeWidth: f32,
  degree: f32,
}

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<storage, read> modes: array<f32>;
@group(0) @binding(2) var colours: texture_2d<f32>;

struct Point {
  @builtin(position) position: vec4f,
  @location(0) barycentric: vec3f,
  @location(1) @interpolate(flat) cell: u32,
}

@vertex
fn place(@builtin(vertex_index) index: u32, @location(0) corner: vec2f) -> Point {
  return Point(vec4f(corner * view.zoom, 0, 1), vec3f(vec3u(index % 3) == vec3u(0, 1, 2)), index / 3);
}

// The recurrences of triangleModes in src/element/modes.ts.
fn polynomialAt(cell: u32, x: f32, y: f32) -> f32 {
  let degree = u32(view.degree);
  let first = cell * ((degree + 1) * (degree + 2) / 2);
  let width = 1 - y;
  let height = 2 * y - 1;
  var sum = 0.0;
  // Each pair is a recurrence's value and the one before it.
  var across = vec2f(1, 0);
  for (var i = 0u; i <= degree; i++) {
    let a = f32(2 * i + 1);
    var up = vec2f(1, 0);
    for (var j = 0u; i + j <= degree; j++) {
      sum += modes[first + (i + j) * (i + j + 1) / 2 + j] * across.x * up.x * sqrt(a * f32(i + j + 1));
      let n = f32(j);
      let s = 2 * n + 2 + a;
      let following = (s - 1) * (s * (s - 2) * height + a * a) * up.x - 2 * (n + a) * n * s * up.y;
      up = vec2f(following / (2 * (n + 1) * (n + 1 + a) * (s - 2)), up.x);
    }
    across = vec2f((a * (2 * x - width) * across.x - f32(i) * width * width * across.y) / f32(i + 1), across.x);
  }
  return sum;
}

// How much of the pixel the cell's edges darken.
fn edgeShade(barycentric: vec3f) -> f32 {
  let alongX = dpdx(barycentric);
  let alongY = dpdy(barycentric);
  // The cell's three heights, in pixels.
  let heights = inverseSqrt(alongX * alongX + alongY * alongY);
  let distances = abs(barycentric) * heights;
  let nearest = min(distances.x, min(distances.y, distances.z));
  let cover = clamp(0.5 * view.edgeWidth + 0.5 - nearest, 0, min(view.edgeWidth, 1));
  // Edges fade on small cells, where they would hide the field.
  let room = min(heights.x, min(heights.y, heights.z)) / max(view.edgeWidth, 0.1);
  return cover * mix(0.25, 0.55, saturate(room / 12));
}

@fragment
fn shade(point: Point) -> @location(0) vec4f {
  // The centre of a partly covered pixel can lie outside the cell, where the polynomial means nothing.
  let clipped = max(point.barycentric, vec3f(0));
  let inside = clipped / (clipped.x + clipped.y + clipped.z);
  let level = saturate(polynomialAt(point.cell, inside.y, inside.z));
  let colour = textureLoad(colours, vec2u(u32(round(level * f32(textureDimensions(colours).x - 1))), 0), 0).rgb;
  // The dark end of the scale needs more ink for the same contrast.
  return vec4f(colour * (1 - mix(1.6, 0.9, level) * edgeShade(point.barycentric)), 1);
}
