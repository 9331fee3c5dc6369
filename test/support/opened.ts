/** The backends that the running test file has opened, by name. */
export const opened = new Map();
