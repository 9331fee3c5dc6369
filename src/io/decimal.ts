// Decimal numbers of 16 to 19 digits, as programs write 64-bit ones, without the cost of making a string.

const SPLITTER = 2 ** 27 + 1;

/** a × b less its rounded value, exactly (Dekker, 1971). */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/**
 * (high × shift + low) / divisor, correctly rounded, for exact whole numbers with low < shift ≤ 10,000.
 * NaN if that is too near the middle between two 64-bit numbers to tell.
 */
export function longQuotient(high: number, shift: number, low: number, divisor: number): number {
  const whole = high * shift;
  const quotient = whole / divisor;
  const rest =
    (whole - quotient * divisor - productError(quotient, divisor) + (productError(high, shift) + low)) / divisor;
  const value = quotient + rest * (1 + 1e-9);
  return value === quotient + rest * (1 - 1e-9) ? value : Number.NaN;
}
