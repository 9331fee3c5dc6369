// Six vertices a line, which span a rectangle round it, and one thread a pixel, which measures its distance from the
// line. Ends are round, so a line of no length is a dot. Positions are in pixels from the top left.

struct Line {
  start: vec2f,
  end: vec2f,
  colour: vec3f,
  width: f32,
}

@group(0) @binding(0) var<uniform> size: vec2f;
@group(0) @binding(1) var<storage, read> lines: array<Line>;

struct Point {
  @builtin(position) position: vec4f,
  @location(0) @interpolate(flat) index: u32,
}

@vertex
fn place(@builtin(vertex_index) index: u32) -> Point {
  let stroke = lines[index / 6];
  let corner = index % 3 + (index % 6) / 3;
  let span = stroke.end - stroke.start;
  let direction = select(vec2f(1, 0), span / max(length(span), 1e-3), length(span) > 1e-3);
  let along = direction * (0.5 * stroke.width + 1);
  let across = vec2f(-along.y, along.x);
  let pixel = select(stroke.start - along, stroke.end + along, corner >= 2) + select(-across, across, corner % 2 == 1);
  return Point(vec4f((2 * pixel / size - 1) * vec2f(1, -1), 0, 1), index / 6);
}

@fragment
fn shade(point: Point) -> @location(0) vec4f {
  let stroke = lines[point.index];
  let span = stroke.end - stroke.start;
  let offset = point.position.xy - stroke.start;
  let gap = length(offset - span * saturate(dot(offset, span) / max(dot(span, span), 1e-6)));
  return vec4f(stroke.colour, 1) * saturate(0.5 * stroke.width + 0.5 - gap);
}
