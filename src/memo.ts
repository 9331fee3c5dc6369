/** Remembers a function's result for each list of plain arguments. */
export function memo<Arguments extends (number | string | boolean)[], Result>(
  compute: (...args: Arguments) => Result,
): (...args: Arguments) => Result {
  const results = new Map<string | number | boolean, Result>();
  return (...args: Arguments): Result => {
    const key = args.length === 1 ? args[0] : args.join();
    let result = results.get(key);
    if (result === undefined) {
      result = compute(...args);
      results.set(key, result);
    }
    return result;
  };
}
