// One thread a cell: copies entries of a global vector into the cell's record.

struct Params { count: u32, slots: u32, width: u32, length: u32, differences: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> slots: array<u32>;
@group(0) @binding(2) var<storage, read> codes: array<u32>;
@group(0) @binding(3) var<storage, read> vector: array<f32>;
@group(0) @binding(4) var<storage, read_write> records: array<f32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let cell = threadIndex(thread);
  if (cell >= params.count) { return; }
  let start = recordStart(cell, params.width);
  var anchor = 0.0;
  for (var k = 0u; k < params.slots; k++) {
    let code = codes[recordStart(cell, params.slots) + k * TILE];
    var value = 0.0;
    if (code / 2u < params.length) { value = vector[code / 2u] * signOf(code); }
    records[start + slots[k] * TILE] = value - select(0.0, anchor, k <= params.differences);
    if (k == 0u) { anchor = value; }
  }
}
