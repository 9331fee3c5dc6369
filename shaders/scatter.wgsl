// One thread an entry of a global vector: adds up the slots of the cells that share it. There are no atomics,
// so the sum has the same order on every run. A source is 1024 × cell + 2 × column of the map + sign.

struct Params { count: u32, width: u32, anchored: u32 }
struct Entry { index: u32, firstSource: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> slots: array<u32>;
@group(0) @binding(2) var<storage, read> entries: array<Entry>;
@group(0) @binding(3) var<storage, read> sources: array<u32>;
@group(0) @binding(4) var<storage, read> records: array<f32>;
@group(0) @binding(5) var<storage, read_write> vector: array<f32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let index = threadIndex(thread);
  if (index >= params.count) { return; }
  let entry = entries[index];
  let end = entries[index + 1u].firstSource;
  var sum = 0.0;
  for (var at = entry.firstSource; at < end; at++) {
    let source = sources[at];
    let column = (source / 2u) % 512u;
    let start = recordStart(source / 1024u, params.width);
    var value = records[start + slots[column] * TILE];
    if (params.anchored != 0u && column == 0u) { value -= records[start + TILE] + records[start + 2u * TILE]; }
    sum += value * signOf(source);
  }
  vector[entry.index] += sum;
}
