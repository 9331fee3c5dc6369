/** The least of 1, 2 and 5 times a power of ten that cuts a span into at most so many parts. */
export function roundStep(span: number, parts: number): number {
  const decade = 10 ** Math.floor(Math.log10(span / parts));
  return decade * ([1, 2, 5].find((factor) => span / (factor * decade) <= parts) ?? 10);
}

export interface Axis {
  readonly place: (value: number) => number;
  readonly ticks: readonly number[];
}

const MOST_TICKS = 7;

/** A logarithmic axis that holds the values, from one pixel to another. It spans a decade at least. */
export function logarithmicAxis(values: readonly number[], from: number, to: number): Axis {
  const [least, most] = [Math.log10(Math.min(...values)), Math.log10(Math.max(...values))];
  const margin = Math.max(0.05 * (most - least), (1.1 - (most - least)) / 2);
  const [low, high] = [least - margin, most + margin];
  const stride = Math.ceil((high - low) / MOST_TICKS);
  const ticks: number[] = [];
  for (let exponent = Math.floor(low); exponent <= high; exponent += stride)
    for (const digit of high - low < 2.2 ? [1, 2, 5] : [1]) ticks.push(Number(`${digit}e${exponent}`));
  return {
    place: (value) => from + ((Math.log10(value) - low) / (high - low)) * (to - from),
    ticks: ticks.filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high),
  };
}

export function linearAxis(values: readonly number[], from: number, to: number): Axis {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const step = roundStep(high - low, MOST_TICKS - 1);
  const ticks: number[] = [];
  for (let k = Math.ceil(low / step); k * step <= high * (1 + 1e-12); k++) ticks.push(k * step);
  return { place: (value) => from + ((value - low) / (high - low)) * (to - from), ticks };
}

export const showTick = (tick: number): string => (tick >= 0.01 && tick < 1e4 ? String(tick) : tick.toExponential());
