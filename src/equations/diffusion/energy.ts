import { ceilingOf } from "../../data/projection.ts";
import { modeCount } from "../../element/modes.ts";
import { dot } from "../../element/vectors.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import type { Coefficients } from "./coefficients.ts";
import { traceOn } from "./loads.ts";

/** Adds to each cell's number at least ∫ c v² + ∮ α v² there. Where c and α are constant it adds just that. */
export function addSinkEnergies(
  squares: Float64Array,
  { areas, reaction, transfer, boundary }: Coefficients,
  field: BrokenPolynomial,
): Float64Array {
  const { mesh, degree, modes } = field;
  const size = modeCount(degree);
  for (let cell = 0; reaction && cell < areas.length; cell++) {
    let square = 0;
    for (let at = cell * size; at < (cell + 1) * size; at++) square += modes[at] * modes[at];
    squares[cell] += areas[cell] * ceilingOf(reaction, cell, 2, degree) * square;
  }
  boundary.robin.halfEdges.forEach((halfEdge, i) => {
    const along = traceOn(field, halfEdge);
    squares[cellOf(halfEdge)] += edgeLength(mesh, halfEdge) * ceilingOf(transfer, i, 1, degree) * dot(along, along);
  });
  return squares;
}
