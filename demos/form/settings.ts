import type { EstimatorName } from "equiflux";
import { mapOf, type Values, withValue } from "../draft/edit.ts";
import { isMaxwell } from "./equation.ts";
import { type Field, menuField, type Section, valueField } from "./fields.ts";

const METHODS = [
  ["lagrange", "Lagrange"],
  ["crouzeix-raviart", "Crouzeix-Raviart"],
  ["sipg", "DG, symmetric"],
  ["iipg", "DG, incomplete"],
  ["nipg", "DG, nonsymmetric"],
  ["mixed", "Mixed, RT"],
  ["mixed-bdm", "Mixed, BDM"],
  ["finite-volume", "Finite volumes"],
] as const;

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

type Options = NonNullable<Field["options"]>;

const REFINEMENTS = [
  ["h", "The mesh (h)"],
  ["hp", "Mesh and degree (hp)"],
  ["uniform", "Everywhere"],
  ["none", "Not at all"],
] as const;

/** Maxwell's equations with a negative reaction have no bound. */
const isHarmonic = (values: Values): boolean =>
  isMaxwell(values) &&
  [values.reaction, ...Object.values(mapOf(values.reaction))].some((own) => typeof own !== "object" && Number(own) < 0);

function estimatorsOf(values: Values, dimension: number): Options {
  const names = isMaxwell(values)
    ? ["residual", ...(isHarmonic(values) ? [] : ["equilibrated"])]
    : dimension === 3
      ? ["equilibrated", "residual", "improved-zz"]
      : Object.keys(ESTIMATOR_TITLES);
  return Object.entries(ESTIMATOR_TITLES).filter(([name]) => names.includes(name));
}

function methodFields(values: Values, dimension: number): Field[] {
  if (isMaxwell(values)) return [];
  const methods = METHODS.filter(([name]) => dimension === 2 || name === "lagrange" || name === "finite-volume");
  const shapes = menuField(values, ["cellShape"], "Cells", [
    ["triangle", "Triangles"],
    ["rectangle", "Rectangles, if any"],
  ]);
  return [
    menuField(values, ["method"], "Method", values.time === undefined ? methods : methods.toReversed()),
    ...(dimension === 2 ? [shapes] : []),
  ];
}

function estimatorFields(values: Values, dimension: number): Field[] {
  if (values.time !== undefined && values.estimator === undefined) return [];
  const certify = menuField(values, ["certifyLast"], "Last step", [
    ["false", "Only estimated"],
    ["true", "Certified"],
  ]);
  const write = (text: string, entered: string): string =>
    withValue(text, certify.path, entered === "true" || undefined);
  const isBound = [undefined, "equilibrated", "functional"].includes(values.estimator as string);
  const equilibration = menuField(values, ["equilibration"], "Equilibration", [
    ["full", "Full"],
    ["cheap", "Cheap"],
  ]);
  return [
    menuField(values, ["estimator"], "Estimator", estimatorsOf(values, dimension)),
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
    valueField(
      values,
      ["degree"],
      "Degree",
      values.method === "crouzeix-raviart" || values.method === "finite-volume" || values.time !== undefined
        ? "1"
        : "2",
    ),
    menuField(
      values,
      ["adapt"],
      "Refine",
      REFINEMENTS.filter(([name]) => name !== "hp" || !isMaxwell(values)),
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
