// Finds a lowest-order field with a given curl, or in the plane a linear function with a given one. The edges of a
// spanning tree are set to zero, and then any equation with one unknown left gives that one (Webb and Forghani, 1989).
// Where none is left, as round a hole, an unknown becomes a parameter, which the remaining equations fit (Dłotko and
// Specogna, 2010).

import { facetSign, partsOf } from "../../element/simplex/simplex.ts";
import { addScaled, dot } from "../../element/vectors.ts";
import { type Incidence, partsWithin } from "../../mesh/complex.ts";
import { groupByKey } from "../../mesh/topology.ts";
import { Unions } from "../../mesh/unions.ts";

/** For each part of a dimension, its own facets. */
export function rimsOf({ dimension, parts, counts, cellCount }: Incidence, own: number): Int32Array {
  const [width, lowerWidth] = [own, own - 1].map((other) => partsOf(dimension, other).length);
  const rims = new Int32Array(counts[own] * (own + 1));
  for (let part = 0; part < width; part++) {
    const within = partsWithin(dimension, own, part, own - 1);
    for (let cell = 0; cell < cellCount; cell++) {
      const larger = parts[own][cell * width + part];
      for (let k = 0; larger >= 0 && k <= own; k++)
        rims[larger * (own + 1) + k] = parts[own - 1][cell * lowerWidth + within[k]];
    }
  }
  return rims;
}

/** Takes the edges of a breadth-first spanning forest out of the open ones. Held edges count as points. */
function closeTree(incidence: Incidence, isHeld: Uint8Array, isOpen: Uint8Array): void {
  const [ends, outside] = [rimsOf(incidence, 1), incidence.counts[0]];
  const unions = new Unions(outside + 1);
  for (let end = 0; end < ends.length; end++) if (ends[end] < 0) ends[end] = outside;
  for (let edge = 0; edge < isHeld.length; edge++) if (isHeld[edge]) unions.join(ends[2 * edge], ends[2 * edge + 1]);
  const nodes = ends.map((vertex, end) => (isOpen[end >> 1] ? unions.find(vertex) : -1));
  const { starts, items } = groupByKey(nodes, outside + 1);
  const [queue, isReached] = [new Int32Array(outside + 1), new Uint8Array(outside + 1)];
  for (let seed = 0, head = 0, tail = 0; seed <= outside; seed++) {
    if (isReached[seed]) continue;
    isReached[seed] = 1;
    for (queue[tail++] = seed; head < tail; head++) {
      for (let at = starts[queue[head]]; at < starts[queue[head] + 1]; at++) {
        const other = nodes[items[at] ^ 1];
        if (isReached[other]) continue;
        isReached[other] = 1;
        isOpen[items[at] >> 1] = 0;
        queue[tail++] = other;
      }
    }
  }
}

export class Primitive {
  /** For each facet, its ridges: the edges of a face, or the ends of an edge. */
  private readonly rims: Int32Array;
  private readonly width: number;
  /** In order, the place in `rims` of each unknown, in the equation that gives it. */
  private readonly steps: Int32Array;
  private readonly parameters: number[] = [];
  private fits: { values: Float64Array; left: Float64Array }[] | null = null;

  /** The field is zero on the ridges that are held. Only the facets that are asked have an equation. */
  constructor(
    incidence: Incidence,
    private readonly isHeld: Uint8Array,
    private readonly isAsked: Uint8Array | null,
  ) {
    const { dimension: width, counts } = incidence;
    this.width = width;
    this.rims = rimsOf(incidence, width - 1);
    const ridges = this.rims.map((ridge, at) => (isAsked && !isAsked[Math.floor(at / width)] ? -1 : ridge));
    const { starts, items } = groupByKey(ridges, isHeld.length);
    const isOpen = isHeld.map((own, ridge) => Number(!own && starts[ridge + 1] > starts[ridge]));
    if (width === 3) closeTree(incidence, isHeld, isOpen);

    const [open, queue, steps] = [counts[width - 1], counts[width - 1], isHeld.length].map(
      (length) => new Int32Array(length),
    );
    let [head, tail, stepCount] = [0, 0, 0];
    for (let at = 0; at < ridges.length; at++) if (ridges[at] >= 0) open[Math.floor(at / width)] += isOpen[ridges[at]];
    for (let facet = 0; facet < open.length; facet++) if (open[facet] === 1) queue[tail++] = facet;
    const close = (ridge: number): void => {
      isOpen[ridge] = 0;
      for (let at = starts[ridge]; at < starts[ridge + 1]; at++)
        if (--open[Math.floor(items[at] / width)] === 1) queue[tail++] = Math.floor(items[at] / width);
    };
    for (let next = 0; next < isOpen.length; next++) {
      for (; head < tail; head++) {
        for (let at = queue[head] * width; open[queue[head]] === 1; at++) {
          if (ridges[at] < 0 || !isOpen[ridges[at]]) continue;
          steps[stepCount++] = at;
          close(ridges[at]);
        }
      }
      if (!isOpen[next]) continue;
      this.parameters.push(next);
      close(next--);
    }
    this.steps = steps.subarray(0, stepCount);
  }

  /** The fluxes less those of a field's curl, on the facets that are asked. */
  less(fluxes: Float64Array, values: Float64Array): Float64Array {
    return fluxes.map((flux, facet) => (this.isAsked && !this.isAsked[facet] ? 0 : flux - this.curlOn(facet, values)));
  }

  /** A field whose curl has these fluxes, as far as there is one. */
  solve(fluxes: Float64Array): Float64Array {
    const values = this.substitute(fluxes, new Float64Array(this.isHeld.length));
    if (this.parameters.length === 0) return values;
    this.fits ??= this.fitParameters(fluxes.length);
    const left = this.fits.length > 0 ? this.less(fluxes, values) : [];
    for (const fit of this.fits) addScaled(values, -dot(left, fit.left), fit.values);
    return values;
  }

  private curlOn(facet: number, values: Float64Array): number {
    const { rims, width } = this;
    let curl = 0;
    for (let k = 0; k < width; k++)
      if (rims[facet * width + k] >= 0) curl += facetSign(width - 1, k) * values[rims[facet * width + k]];
    return curl;
  }

  private substitute(fluxes: Float64Array, values: Float64Array): Float64Array {
    const { rims, width } = this;
    for (const at of this.steps) {
      const facet = Math.floor(at / width);
      values[rims[at]] = facetSign(width - 1, at % width) * (fluxes[facet] - this.curlOn(facet, values));
    }
    return values;
  }

  /** Combinations of the parameters whose effects on the remaining equations are orthonormal. */
  private fitParameters(facetCount: number): { values: Float64Array; left: Float64Array }[] {
    const [fits, none]: [{ values: Float64Array; left: Float64Array }[], Float64Array] = [
      [],
      new Float64Array(facetCount),
    ];
    for (const ridge of this.parameters) {
      const values = this.substitute(none, new Float64Array(this.isHeld.length).fill(1, ridge, ridge + 1));
      const left = this.less(none, values);
      for (const other of [...fits, ...fits]) {
        const overlap = dot(left, other.left);
        addScaled(left, -overlap, other.left);
        addScaled(values, -overlap, other.values);
      }
      const length = Math.sqrt(dot(left, left));
      if (length > 1e-6)
        fits.push({ values: values.map((own) => own / length), left: left.map((own) => own / length) });
    }
    return fits;
  }
}
