/** The least of 1, 2 and 5 times a power of ten that cuts a span into at most so many parts. */
export function roundStep(span: number, parts: number): number {
  const decade = 10 ** Math.floor(Math.log10(span / parts));
  return decade * ([1, 2, 5].find((factor) => span / (factor * decade) <= parts) ?? 10);
}
