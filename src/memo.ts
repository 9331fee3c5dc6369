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

/** Makes a result when it is first asked for. */
export function once<Result>(make: () => Result): () => Result {
  let result: Result | undefined;
  return (): Result => {
    result ??= make();
    return result;
  };
}

/** Remembers a function's result for each object, as long as that lives. */
export function memoByObject<Key extends object, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const results = new WeakMap<Key, Result>();
  return (key: Key): Result => {
    if (!results.has(key)) results.set(key, compute(key));
    return results.get(key) as Result;
  };
}
