/** Buffer usage flags. Their values are fixed by the specification; the globals that name them are missing in Node. */
export const USAGE = {
  mapRead: 1,
  copySource: 4,
  copyTarget: 8,
  uniform: 64,
  storage: 128,
  queryResolve: 512,
} as const;
