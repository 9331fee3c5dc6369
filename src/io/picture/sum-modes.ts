/**
 * The value of a cell's polynomial where the modes are `basis`. With `components` above 0, each cell has so many
 * polynomials, and it is their length.
 */
export function sumModes(modes: ArrayLike<number>, cell: number, basis: Float64Array, components: number): number {
  let squares = 0;
  for (let component = 0, at = cell * (components || 1) * basis.length; component < (components || 1); component++) {
    let value = 0;
    for (let k = 0; k < basis.length; k++) value += modes[at++] * basis[k];
    if (components === 0) return value;
    squares += value * value;
  }
  return Math.sqrt(squares);
}
