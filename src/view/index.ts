// Draws results with WebGPU, in a page. The solver never imports this layer.

export { colourScaleGradient } from "../io/colour-scale.ts";
export { ConvergencePlot } from "./convergence-plot.ts";
export type { Quantity, Scale } from "./field-data.ts";
export { type FieldOptions, FieldView } from "./field-view.ts";
