// "equiflux/view": draws results in a page. The solver never imports this layer.

export { ConvergencePlot } from "./convergence-plot.ts";
export { type FieldEvents, type FieldOptions, FieldView } from "./field-view.ts";
export type { Legend } from "./legend.ts";
export type { Mark } from "./overlay.ts";
export type { Hit } from "./solid/sight.ts";
export type { Tint } from "./solid/tints.ts";
export type { Cut } from "./stage.ts";
