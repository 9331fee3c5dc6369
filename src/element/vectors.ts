// Dense vectors on the host, in 64 bits.

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0, length = Math.min(a.length, b.length); i < length; i++) sum += a[i] * b[i];
  return sum;
}

/** target += factor × source */
export function addScaled(target: Float64Array, factor: number, source: ArrayLike<number>): Float64Array {
  for (let i = 0; i < source.length; i++) target[i] += factor * source[i];
  return target;
}

/** Σ factors[i] × vectors[i] */
export function combine(vectors: readonly Float64Array[], factors: ArrayLike<number>): Float64Array {
  const sum = new Float64Array(vectors[0].length);
  for (let i = 0; i < factors.length; i++) if (factors[i] !== 0) addScaled(sum, factors[i], vectors[i]);
  return sum;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function largestMagnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) > largest) largest = Math.abs(values[i]);
  return largest;
}

/** The geometric mean of the least and the greatest positive value, which 32 bits should take for one. */
export function middleMagnitude(values: Float64Array): number {
  let [least, most] = [Infinity, 0];
  for (const value of values) if (value > 0) [least, most] = [Math.min(least, value), Math.max(most, value)];
  return most > 0 ? Math.sqrt(least) * Math.sqrt(most) : 1;
}

export function sequence<Item>(count: number, item: (index: number) => Item): Item[] {
  return Array.from({ length: count }, (_, index) => item(index));
}

export function unitVector(length: number, index: number): Float64Array {
  return new Float64Array(length).fill(1, index, index + 1);
}

/** Sets to zero what is only the rounding of a zero, so that tables are sparse and constants have no gradient. */
export function dropRounding(values: Float64Array, scale: number = largestMagnitude(values)): Float64Array {
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) < 1e-13 * scale) values[i] = 0;
  return values;
}

/** Gram-Schmidt, in place, for the inner product image(a) · image(b) with a linear `image`. */
export function orthonormalise(vectors: Float64Array[], image: (vector: Float64Array) => Float64Array): void {
  const images: Float64Array[] = [];
  for (const vector of vectors) {
    // The second pass removes what rounding left of the first.
    for (let pass = 0; pass < 2; pass++) {
      const own = image(vector);
      for (let j = 0; j < images.length; j++) addScaled(vector, -dot(own, images[j]), vectors[j]);
    }
    const own = image(vector);
    const length = Math.sqrt(dot(own, own));
    for (let i = 0; i < vector.length; i++) vector[i] /= length;
    images.push(own.map((value) => value / length));
  }
}

/** The inverse of a square matrix given by rows: Gauss-Jordan with row exchanges. */
export function invert(rows: readonly ArrayLike<number>[]): Float64Array[] {
  const size = rows.length;
  const work = rows.map((row, i) => {
    const wide = addScaled(new Float64Array(2 * size), 1, row);
    wide[size + i] = 1;
    return wide;
  });
  for (let k = 0; k < size; k++) {
    let best = k;
    for (let i = k + 1; i < size; i++) if (Math.abs(work[i][k]) > Math.abs(work[best][k])) best = i;
    const pivotRow = work[best].map((value) => value / work[best][k]);
    work[best] = work[k];
    work[k] = pivotRow;
    for (let i = 0; i < size; i++) if (i !== k) addScaled(work[i], -work[i][k], pivotRow);
  }
  return work.map((row) => row.slice(size));
}

/** What a backend proposes may be anything, as long as it is a number. */
export function zeroNonFinite(values: Float64Array): void {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) values[i] = 0;
}

export function euclidean(values: ArrayLike<number>): number {
  return Math.sqrt(dot(values, values));
}
