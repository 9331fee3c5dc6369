import type { EstimatorName } from "equiflux";
import { mapOf, type Values, withValue } from "../draft/edit.ts";
import { equationOf, offerOf } from "./catalogue.ts";
import { type Field, menuField, type Section, valueField } from "./fields.ts";

const ESTIMATOR_TITLES: Readonly<Record<EstimatorName, string>> = {
  equilibrated: "Equilibrated, guaranteed",
  functional: "Majorant, guaranteed",
  residual: "Residual",
  averaging: "Averaging",
  zz: "ZZ, gradient",
  "zz-flux": "ZZ, flux",
  "improved-zz": "Improved ZZ, RT",
  "improved-zz-edges": "Improved ZZ, RT by edges",
  "improved-zz-implicit": "Improved ZZ, RT implicit",
  "improved-zz-bdm": "Improved ZZ, BDM",
  "improved-zz-bdm-edges": "Improved ZZ, BDM by edges",
  "improved-zz-bdm-implicit": "Improved ZZ, BDM implicit",
  "l2-recovery": "L² recovery, ζ",
  "hdiv-recovery": "H(div) recovery, ξ",
  "hdiv-recovery-cycle": "H(div) recovery, one cycle",
  "hdiv-recovery-eta": "H(div) recovery, η",
  "dg-recovery": "DG recovery",
  "dg-recovery-secure": "DG recovery, secured",
  "dg-recovery-robust": "DG recovery, robust",
};

const REFINEMENTS = [
  ["h", "The mesh (h)"],
  ["hp", "Mesh and degree (hp)"],
  ["uniform", "Everywhere"],
  ["none", "Not at all"],
] as const;

const isMaxwell = (values: Values): boolean => values.equation === "maxwell";
const isDiffusion = (values: Values): boolean => equationOf(values) === "diffusion";
const isPlate = (values: Values): boolean => values.equation === "plate";

/** Maxwell's equations with a negative reaction have no bound. */
const isHarmonic = (values: Values): boolean =>
  isMaxwell(values) &&
  [values.reaction, ...Object.values(mapOf(values.reaction))].some((own) => typeof own !== "object" && Number(own) < 0);

/** The first is the default. Of elasticity, only Lagrange elements from degree 2 have a bound of their own. */
function estimatorNames(values: Values, dimension: number): readonly string[] {
  const { equation, method = "lagrange", degree } = values;
  if (isMaxwell(values)) return isHarmonic(values) ? ["residual"] : ["equilibrated", "residual"];
  if (isDiffusion(values))
    return dimension === 3 ? ["equilibrated", "residual", "improved-zz"] : Object.keys(ESTIMATOR_TITLES);
  return equation === "elasticity" && (method !== "lagrange" || degree === 1)
    ? ["residual", "equilibrated", "averaging"]
    : ["equilibrated", "residual", "averaging"];
}

function methodFields(values: Values, dimension: number): Field[] {
  const { methods } = offerOf(values, dimension);
  if (methods.length === 0) return [];
  const options = methods.map(({ name, title }) => [name, title] as const);
  const menu = menuField(values, ["method"], "Method", values.time === undefined ? options : options.toReversed());
  // A degree that the new method lacks gives way to its default.
  const write = (text: string, entered: string): string => {
    const [least, most] = methods.find(({ name }) => name === entered)?.degrees ?? [1, Infinity];
    const degree = Number(values.degree);
    return menu.write(degree < least || degree > most ? withValue(text, ["degree"], undefined) : text, entered);
  };
  const shapes = menuField(values, ["cellShape"], "Cells", [
    ["triangle", "Triangles"],
    ["rectangle", "Rectangles, if any"],
  ]);
  return [{ ...menu, write }, ...(dimension === 2 && isDiffusion(values) ? [shapes] : [])];
}

function degreeFields(values: Values): Field[] {
  if (isPlate(values) && values.degree === undefined) return [];
  const most = offerOf(values).methods.find(({ name }) => name === values.method)?.degrees?.[1];
  return [valueField(values, ["degree"], "Degree", most === 1 || values.time !== undefined ? "1" : "2")];
}

function estimatorFields(values: Values, dimension: number): Field[] {
  if (values.time !== undefined && values.estimator === undefined) return [];
  const certify = menuField(values, ["certifyLast"], "Last step", [
    ["false", "Only estimated"],
    ["true", "Certified"],
  ]);
  const write = (text: string, entered: string): string =>
    withValue(text, certify.path, entered === "true" || undefined);
  const names = estimatorNames(values, dimension) as EstimatorName[];
  const titles = names.map((name) => [name, ESTIMATOR_TITLES[name]] as const);
  const isBound = ["equilibrated", "functional"].includes((values.estimator ?? names[0]) as string);
  const equilibration = menuField(values, ["equilibration"], "Equilibration", [
    ["full", "Full"],
    ["cheap", "Cheap"],
  ]);
  return [
    ...(isPlate(values) ? [] : [menuField(values, ["estimator"], "Estimator", titles)]),
    ...(isMaxwell(values) && !isHarmonic(values) ? [equilibration] : []),
    ...((isBound || isHarmonic(values)) && values.certifyLast === undefined ? [] : [{ ...certify, write }]),
    menuField(values, ["marking"], "Marking", [
      ["dorfler", "Dörfler's"],
      ["maximum", "Maximum"],
      ["equidistribution", "Equidistribution"],
    ]),
  ];
}

export function settingSection(values: Values, dimension: number): Section {
  const isLed = Object.values(mapOf(values.quantities)).some(
    (own) => "tolerance" in mapOf(own) || "absoluteTolerance" in mapOf(own),
  );
  const fields = [
    valueField(values, ["tolerance"], "Tolerance", isLed ? "the quantities'" : "0.01"),
    ...methodFields(values, dimension),
    ...degreeFields(values),
    menuField(
      values,
      ["adapt"],
      "Refine",
      REFINEMENTS.filter(([name]) => name !== "hp" || isDiffusion(values)),
    ),
    ...estimatorFields(values, dimension),
    valueField(values, ["maxDofs"], "Most unknowns", values.time === undefined ? "2e6" : "1e5"),
  ];
  return { title: "Method and accuracy", rows: [{ id: "settings", title: null, summary: "", fields }] };
}

/** Without an end, the problem is steady. */
export function timeSection(values: Values): Section {
  const end = valueField(values, ["time", "end"], "End time", "none");
  const write = (text: string, entered: string): string =>
    entered.trim() === "" && Object.keys(mapOf(values.time)).length <= 1
      ? withValue(text, ["time"], undefined)
      : end.write(text, entered);
  const others = [
    valueField(values, ["time", "initial"], "Initial value", values.exact === undefined ? "0" : "exact"),
    valueField(values, ["time", "step"], "Time step", "adapts"),
  ];
  return {
    title: "Time",
    rows: [
      {
        id: "time",
        title: null,
        summary: "",
        fields: [{ ...end, write }, ...(values.time === undefined ? [] : others)],
      },
    ],
  };
}
