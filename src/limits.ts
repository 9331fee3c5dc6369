// Limits on input, well above real use. docs/meshes.md lists them.

/** Of a file, and of what its compressed arrays or its instances expand to. */
export const MOST_BYTES = 2 ** 31 - 1;
/** Half-edges and spokes are counted in 32-bit integers, with three bits to spare. */
export const MOST_CELLS = 5e7;
export const MOST_PROBLEM_BYTES = 2 ** 24;
export const MOST_EXPRESSION_LENGTH = 20_000;
/** Of brackets, and of operations that each take the result of the one before. */
export const MOST_BRACKET_DEPTH = 200;
export const MOST_OPERATION_DEPTH = 1000;
export const MOST_POLYGON_CORNERS = 10_000;
export const MOST_POLYGON_NODES = 1e6;
export const MOST_LINE_SAMPLES = 100_000;
/** On tetrahedra. */
export const MOST_SOLID_DEGREE = 4;
