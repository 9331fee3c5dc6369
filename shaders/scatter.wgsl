// One thread an entry of a global vector: adds up the slots of the cells that share it. There are no atomics,
// so the sum has the same order on every run. A source is 1024 × cell + 2 × column of the map + sign.

// DIFFERENCES is as in the map; without PERMUTED, column k is slot k.
const NONE = 0xffffffffu;
// Set in the last word of an entry's other sources, which go in fours.
const LAST = 0x80000000u;

struct Params { count: u32, width: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> slots: array<u32>;
// For each entry: its index, its first two sources, and where any others start.
@group(0) @binding(2) var<storage, read> heads: array<vec4u>;
@group(0) @binding(3) var<storage, read> others: array<vec4u>;
@group(0) @binding(4) var<storage, read> records: array<f32>;
@group(0) @binding(5) var<storage, read_write> vector: array<f32>;

fn valueOf(source: u32) -> f32 {
  if (source == NONE) { return 0.0; }
  var slot = (source / 2u) % 512u;
  if (PERMUTED != 0u) { slot = slots[slot]; }
  let start = recordStart((source & ~LAST) / 1024u, params.width);
  var value = records[start + slot * TILE];
  if (DIFFERENCES != 0u && slot == 0u) {
    for (var k = 1u; k <= DIFFERENCES; k++) { value -= records[start + k * TILE]; }
  }
  return value * signOf(source);
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let index = threadIndex(thread);
  if (index >= params.count) { return; }
  let head = heads[index];
  var sum = valueOf(head.y) + valueOf(head.z);
  var at = head.w;
  if (at != NONE) {
    loop {
      let four = others[at];
      sum += valueOf(four.x) + valueOf(four.y) + valueOf(four.z) + valueOf(four.w);
      at++;
      if ((four.w & LAST) != 0u) { break; }
    }
  }
  vector[head.x] += sum;
}
