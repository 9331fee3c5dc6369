// One thread solves the flux problem on one fan of cells round a vertex, at degree DEGREE.
//
// A running sum round the fan gives one field that meets the constraints. Every other one adds a circulation c
// and, on each spoke, moments z from 1 to q. The system for these is block tridiagonal with a border (z₀, c).
// It is eliminated cell by cell in a front of the unknowns [z of this spoke | z of the next | z₀ | c], whose
// finished rows go to `rows`. A second dispatch substitutes back. Some drivers cap a thread's loop iterations,
// so each dispatch covers the spokes `begin` to `end` of every fan and leaves the rest in `states`.

const CLOSED = 1u;
const FREE_START = 2u;
const FREE_END = 4u;
const NONE = 0xffffffffu;
const MOMENTS = DEGREE + 1u;
const BORDER = 2u * DEGREE;
const SIZE = 3u * DEGREE + 1u;
const COLUMNS = SIZE + 1u;
// A state is the solution of the front, the running flux, the share of the defect, and the front itself.
const SAVED_FRONT = SIZE + 2u;

struct Params { count: u32, degree: u32, cellSize: u32, stateWidth: u32, begin: u32, end: u32, back: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> heads: array<u32>;
@group(0) @binding(2) var<storage, read> corners: array<u32>;
@group(0) @binding(3) var<storage, read> mass: array<f32>;
@group(0) @binding(4) var<storage, read> loads: array<f32>;
@group(0) @binding(5) var<storage, read> spokes: array<f32>;
@group(0) @binding(6) var<storage, read_write> out: array<f32>;
@group(0) @binding(7) var<storage, read_write> rows: array<f32>;
@group(0) @binding(8) var<storage, read_write> states: array<f32>;

var<private> front: array<f32, SIZE * COLUMNS>;
var<private> solution: array<f32, SIZE>;

// A constant bound lets small loops unroll. Large ones would take the compiler seconds.
fn degree() -> u32 {
  return select(params.degree, DEGREE, DEGREE <= 2u);
}

fn size() -> u32 {
  return 3u * degree() + 1u;
}

fn source(spoke: u32) -> f32 {
  return spokes[recordStart(spoke, MOMENTS + 1u)];
}

fn jump(spoke: u32, moment: u32) -> f32 {
  return spokes[recordStart(spoke, MOMENTS + 1u) + (moment + 1u) * TILE];
}

// Where a cell's moments, those of its first spoke and then of its second, stand in its matrix.
fn slotOf(corner: u32, i: u32) -> u32 {
  return select(((corner + 2u) % 3u) * MOMENTS + i - MOMENTS, corner * MOMENTS + i, i < MOMENTS);
}

// The second spoke's own moments run inwards, and its flux is the jump less the next cell's.
fn directionOf(i: u32) -> f32 {
  return select(-1.0, 1.0, i < MOMENTS || (i - MOMENTS) % 2u == 1u);
}

fn massEntry(cell: u32, i: u32, j: u32) -> f32 {
  return mass[recordStart(cell, packedRow(params.cellSize)) + (packedRow(max(i, j)) + min(i, j)) * TILE];
}

fn conductance(spoke: u32) -> f32 {
  let cell = corners[spoke] / 3u;
  let first = slotOf(corners[spoke] % 3u, 0u);
  let second = slotOf(corners[spoke] % 3u, MOMENTS);
  return reciprocalOf(massEntry(cell, first, first) + massEntry(cell, second, second));
}

// Adds the cell after `spoke` to the front. `own` and `following` are where its two spokes' z stand there.
fn addCell(spoke: u32, outflows: vec2f, own: u32, following: u32, circulation: u32) {
  let cell = corners[spoke] / 3u;
  let corner = corners[spoke] % 3u;
  var known: array<f32, 2u * MOMENTS>;
  var places: array<u32, 2u * MOMENTS>;
  known[0] = outflows.x;
  known[MOMENTS] = outflows.y;
  places[0] = circulation;
  places[MOMENTS] = circulation;
  for (var k = 1u; k <= degree(); k++) {
    known[k] = select(0.0, jump(spoke, k), own == NONE);
    known[MOMENTS + k] = -directionOf(MOMENTS + k) * jump(spoke + 1u, k);
    places[k] = select(own + k - 1u, NONE, own == NONE);
    places[MOMENTS + k] = select(following + k - 1u, NONE, following == NONE);
  }
  let both = 2u * degree() + 2u;
  for (var i = 0u; i < both; i++) {
    let row = places[i];
    if (row == NONE) { continue; }
    let slot = slotOf(corner, i);
    var slope = loads[recordStart(cell, 3u * params.cellSize) + (corner * params.cellSize + slot) * TILE];
    for (var j = 0u; j < both; j++) {
      let entry = massEntry(cell, slot, slotOf(corner, j));
      slope += entry * known[j];
      if (places[j] != NONE && places[j] >= row) {
        front[row * COLUMNS + places[j]] += directionOf(i) * directionOf(j) * entry;
      }
    }
    front[row * COLUMNS + SIZE] -= directionOf(i) * slope;
  }
}

fn eliminate(begin: u32, end: u32) {
  for (var k = begin; k < end; k++) {
    let reciprocal = reciprocalOf(front[k * COLUMNS + k]);
    for (var i = k + 1u; i < size(); i++) {
      let factor = front[k * COLUMNS + i] * reciprocal;
      for (var j = i; j <= size(); j++) { front[i * COLUMNS + j] -= factor * front[k * COLUMNS + j]; }
      front[k * COLUMNS + i] = factor;
    }
    front[k * COLUMNS + SIZE] *= reciprocal;
  }
}

// Stores this spoke's finished rows and moves the next spoke's up in their place.
fn advance(spoke: u32) {
  let start = recordStart(spoke, DEGREE * COLUMNS);
  for (var k = 0u; k < degree(); k++) {
    let row = k * COLUMNS;
    let below = row + DEGREE * COLUMNS;
    for (var j = k; j <= size(); j++) {
      rows[start + (row + j) * TILE] = front[row + j];
      front[row + j] = select(front[below + select(j, j + DEGREE, j < DEGREE)], 0.0, j >= DEGREE && j < BORDER);
    }
    for (var j = DEGREE + k; j <= size(); j++) { front[below + j] = 0.0; }
  }
}

fn forward(first: u32, last: u32, flags: u32, state: u32) {
  let closed = (flags & CLOSED) != 0u;
  let freeStart = (flags & FREE_START) != 0u;
  let freeEnd = (flags & FREE_END) != 0u;
  let givenStart = !closed && !freeStart;
  var flux = 0.0;
  var share = 0.0;
  if (params.begin == 0u) {
    // What the sources and jumps fail to balance leaves through a free end, or else is spread by conductance.
    flux = select(0.0, jump(first, 0u), givenStart);
    var defect = -flux;
    var total = 0.0;
    for (var spoke = first; spoke < last; spoke++) {
      defect += source(spoke) - jump(spoke + 1u, 0u);
      total += conductance(spoke);
    }
    if (freeStart && !freeEnd) { flux = defect; }
    if (!freeStart && !freeEnd) { share = defect * reciprocalOf(total); }
  } else {
    flux = states[state + SIZE * TILE];
    share = states[state + (SIZE + 1u) * TILE];
    for (var k = 0u; k < size() * COLUMNS; k++) { front[k] = states[state + (SAVED_FRONT + k) * TILE]; }
  }

  let circulation = select(NONE, SIZE - 1u, closed || (freeStart && freeEnd));
  for (var spoke = first + params.begin; spoke < min(first + params.end, last + 1u); spoke++) {
    out[recordStart(spoke, MOMENTS)] = flux;
    if (spoke < last) {
      let own = select(0u, select(BORDER, NONE, givenStart), spoke == first);
      let following = select(select(NONE, BORDER, closed), DEGREE, spoke + 1u < last || freeEnd);
      let outflows = vec2f(flux, source(spoke) - share * conductance(spoke) - flux);
      addCell(spoke, outflows, own, following, circulation);
      flux = jump(spoke + 1u, 0u) - outflows.y;
    }
    if (spoke > first) { eliminate(0u, degree()); }
    advance(spoke);
  }

  if (first + params.end <= last) {
    states[state + SIZE * TILE] = flux;
    states[state + (SIZE + 1u) * TILE] = share;
    for (var k = 0u; k < size() * COLUMNS; k++) { states[state + (SAVED_FRONT + k) * TILE] = front[k]; }
    return;
  }
  eliminate(2u * degree(), size());
  for (var above = size(); above > BORDER; above--) {
    let k = above - 1u;
    var value = front[k * COLUMNS + SIZE];
    for (var j = above; j < size(); j++) { value -= front[k * COLUMNS + j] * solution[j]; }
    solution[k] = value;
  }
  for (var k = 0u; k < size(); k++) { states[state + k * TILE] = solution[k]; }
}

fn backward(first: u32, last: u32, flags: u32, state: u32) {
  let closed = (flags & CLOSED) != 0u;
  let givenStart = (flags & (CLOSED | FREE_START)) == 0u;
  for (var k = 0u; k < size(); k++) { solution[k] = states[state + k * TILE]; }
  for (var after = min(first + params.end, last + 1u); after > first + params.begin; after--) {
    let spoke = after - 1u;
    let start = recordStart(spoke, DEGREE * COLUMNS);
    for (var above = degree(); above > 0u; above--) {
      let row = start + (above - 1u) * COLUMNS * TILE;
      var value = rows[row + SIZE * TILE];
      for (var j = above; j < size(); j++) { value -= rows[row + j * TILE] * solution[j]; }
      solution[above - 1u] = value;
    }
    let result = recordStart(spoke, MOMENTS);
    out[result] += solution[SIZE - 1u];
    for (var k = 0u; k < degree(); k++) {
      let atStart = select(solution[BORDER + k], jump(first, k + 1u), givenStart);
      out[result + (k + 1u) * TILE] = select(solution[k], atStart, spoke == first || (closed && spoke == last));
      solution[DEGREE + k] = solution[k];
    }
  }
  if (params.begin > 0u) {
    for (var k = 0u; k < size(); k++) { states[state + k * TILE] = solution[k]; }
  }
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let fan = threadIndex(thread);
  if (fan >= params.count) { return; }
  let first = heads[fan] / 8u;
  let last = heads[fan + 1u] / 8u - 1u;
  if (first + params.begin > last) { return; }
  let state = recordStart(fan, params.stateWidth);
  if (params.back == 0u) {
    forward(first, last, heads[fan] % 8u, state);
  } else {
    backward(first, last, heads[fan] % 8u, state);
  }
}
