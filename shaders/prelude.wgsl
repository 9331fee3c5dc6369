// Stands before every kernel.

const GROUP = 64u;

// Records are interleaved in tiles of 32, so neighbouring threads read neighbouring words.
// Slot k of a record is at recordStart(record, width) + k * TILE.
const TILE = 32u;

fn recordStart(record: u32, width: u32) -> u32 {
  return (record / TILE) * width * TILE + record % TILE;
}

// A long dispatch is folded into two dimensions.
struct Thread {
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) lane: u32,
}

fn groupIndex(thread: Thread) -> u32 {
  return thread.group.y * thread.groups.x + thread.group.x;
}

fn threadIndex(thread: Thread) -> u32 {
  return groupIndex(thread) * GROUP + thread.lane;
}

// Where row i of a packed symmetric matrix starts.
fn packedRow(i: u32) -> u32 {
  return (i * (i + 1u)) / 2u;
}

// A pivot that rounding made zero or negative drops its unknown.
fn reciprocalOf(pivot: f32) -> f32 {
  return select(0.0, 1.0 / max(pivot, 1e-36), pivot > 1e-36);
}

// The sign in the lowest bit of a code.
fn signOf(code: u32) -> f32 {
  return 1.0 - 2.0 * f32(code & 1u);
}
