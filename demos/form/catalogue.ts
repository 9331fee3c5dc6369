// What the form offers for each equation.

import type { Values } from "../draft/edit.ts";

export interface Coefficient {
  readonly name: string;
  readonly label: string;
  readonly symbol: string;
  /** The default; none if it must be given. */
  readonly usual?: number | readonly number[];
}

export interface Condition {
  /** In the menu, and in the picture's key. */
  readonly title: string;
  readonly word: string;
  /** What it begins with. */
  readonly first: unknown;
  /** The label of its value, if it takes one. */
  readonly label?: string;
  summary(given: string): string;
}

export interface Method {
  readonly name: string;
  readonly title: string;
  /** The least and the most, where the form keeps to them. */
  readonly degrees?: readonly [number, number];
}

export interface Offer {
  readonly title: string;
  readonly formula: string;
  readonly coefficients: readonly Coefficient[];
  /** By their keys in the problem. */
  readonly conditions: Readonly<Record<string, Condition>>;
  /** What a boundary without a condition is. */
  readonly unset: string;
  /** The first is the default. */
  readonly methods: readonly Method[];
  /** With the names of their components, for point values. */
  readonly fields: Readonly<Record<string, readonly string[]>>;
  /** A problem that solves as it stands has these. */
  readonly first: Values;
}

const TENSOR = ["xx", "yy", "xy"];
const PLANE = ["x", "y"];
const LOWEST = [1, 1] as const;
const VECTORS = "A vector is a list of two numbers or expressions in x and y, such as [0, -x].";
const ELASTIC: readonly Coefficient[] = [
  { name: "young", label: "Young's modulus E", symbol: "E", usual: 1 },
  { name: "poisson", label: "Poisson's ratio ν", symbol: "ν", usual: 0.3 },
];
const BODY_FORCE: Coefficient = { name: "source", label: "Body force f", symbol: "f", usual: [0, 0] };
const KOUHIA_STENBERG: Method = { name: "kouhia-stenberg", title: "Kouhia-Stenberg", degrees: LOWEST };

const isZero = (given: string): boolean => /^(0|\[0, 0\])$/.test(given);

function supports(held: string, still: string, sliding: string): Offer["conditions"] {
  const valued = (word: string, zero: string): Condition => ({
    title: word,
    word,
    label: word,
    first: [0, 0],
    summary: (given) => (isZero(given) ? zero : `${word.toLowerCase()} ${given}`),
  });
  return {
    dirichlet: valued(held, still),
    neumann: valued("Traction", "free"),
    roller: { title: sliding, word: sliding, first: true, summary: () => sliding.toLowerCase() },
  };
}

function diffusion(axes: readonly string[]): Offer {
  const isSolid = axes.length === 3;
  const methods = [
    { name: "lagrange", title: "Lagrange" },
    { name: "crouzeix-raviart", title: "Crouzeix-Raviart", degrees: LOWEST },
    { name: "sipg", title: "DG, symmetric" },
    { name: "iipg", title: "DG, incomplete" },
    { name: "nipg", title: "DG, nonsymmetric" },
    { name: "mixed", title: "Mixed, RT" },
    { name: "mixed-bdm", title: "Mixed, BDM" },
    { name: "finite-volume", title: "Finite volumes", degrees: LOWEST },
  ];
  return {
    title: "Diffusion",
    formula: isSolid
      ? "−div(A grad u) + c u = f. Values may be expressions in x, y and z."
      : "−div(A grad u) + b·grad u + c u = f, and ∂u/∂t besides if there is an end time. Values may be expressions in x, y and t.",
    coefficients: [
      { name: "diffusion", label: "Conductivity A", symbol: "A", usual: 1 },
      { name: "source", label: "Source f", symbol: "f", usual: 0 },
      { name: "reaction", label: "Reaction c", symbol: "c", usual: 0 },
      ...(isSolid ? [] : [{ name: "velocity", label: "Velocity b", symbol: "b", usual: [0, 0] }]),
    ],
    conditions: {
      dirichlet: {
        title: "Value (Dirichlet)",
        word: "Value",
        label: "Value",
        first: 0,
        summary: (given) => `u = ${given}`,
      },
      neumann: {
        title: "Inflow (Neumann)",
        word: "Inflow",
        label: "Inflow",
        first: 0,
        summary: (given) => `inflow ${given}`,
      },
      robin: {
        title: "Exchange (Robin)",
        word: "Exchange",
        first: { coefficient: 1, ambient: 0 },
        summary: (given) => `exchange ${given}`,
      },
    },
    unset: "Insulated",
    methods: methods.filter(({ name }) => !isSolid || name === "lagrange" || name === "finite-volume"),
    fields: { u: [], flux: axes },
    first: { source: 1 },
  };
}

function maxwell(axes: readonly string[]): Offer {
  const isSolid = axes.length === 3;
  return {
    title: "Maxwell",
    formula: `curl(χ curl u) + β u = f. A vector is a list of ${axes.length} numbers or expressions in ${isSolid ? "x, y and z" : "x and y"}.`,
    coefficients: [
      { name: "reluctivity", label: "Reluctivity χ", symbol: "χ", usual: 1 },
      { name: "source", label: "Source f", symbol: "f", usual: axes.map(() => 0) },
      { name: "reaction", label: "Reaction β", symbol: "β", usual: 0 },
    ],
    conditions: {
      dirichlet: {
        title: "Tangential value (Dirichlet)",
        word: "Value",
        label: "Value",
        first: 0,
        summary: (given) => (given === "0" ? "perfect conductor" : `tangentially ${given}`),
      },
      neumann: { title: "Natural (Neumann)", word: "Natural", first: 0, summary: () => "natural" },
    },
    unset: "Natural",
    methods: [],
    fields: { u: axes, curl: isSolid ? axes : [] },
    // With a reaction, any source and any boundary will do.
    first: { reaction: 1, source: isSolid ? [0, 0, 1] : [0, 1] },
  };
}

const FLAT: Readonly<Record<string, Offer>> = {
  diffusion: diffusion(PLANE),
  maxwell: maxwell(PLANE),
  elasticity: {
    title: "Elasticity",
    formula: `−div σ(u) = f, for a small displacement u. ${VECTORS} In a displacement, null leaves a component free.`,
    coefficients: [...ELASTIC, BODY_FORCE],
    conditions: supports("Displacement", "fixed", "Roller"),
    unset: "Free",
    methods: [
      { name: "lagrange", title: "Lagrange", degrees: [1, 4] },
      KOUHIA_STENBERG,
      { name: "mixed", title: "Mixed, weakly symmetric", degrees: [1, 3] },
    ],
    fields: { displacement: PLANE, stress: [...TENSOR, "zz"], vonMises: [] },
    first: { source: [0, -1] },
  },
  stokes: {
    title: "Stokes flow",
    formula: `−div(2μ ε(u)) + grad p = f and div u = 0. ${VECTORS}`,
    coefficients: [{ name: "viscosity", label: "Viscosity μ", symbol: "μ", usual: 1 }, BODY_FORCE],
    conditions: supports("Velocity", "wall", "Slip"),
    unset: "Open",
    methods: [
      { name: "taylor-hood", title: "Taylor-Hood", degrees: [2, 4] },
      { name: "mini", title: "MINI", degrees: LOWEST },
      { name: "p2-p0", title: "P2-P0", degrees: LOWEST },
      { name: "crouzeix-raviart", title: "Crouzeix-Raviart", degrees: LOWEST },
      KOUHIA_STENBERG,
    ],
    fields: { velocity: PLANE, stress: TENSOR, pressure: [] },
    // A pressure alone would balance a constant force.
    first: { source: ["-y", "x"] },
  },
  plate: {
    title: "Plate",
    formula: "Reissner and Mindlin's plate, clamped all round. The load may be an expression in x and y.",
    coefficients: [
      ...ELASTIC,
      { name: "thickness", label: "Thickness t", symbol: "t" },
      { name: "source", label: "Load g", symbol: "g", usual: 0 },
    ],
    conditions: { dirichlet: { title: "Clamped", word: "Clamped", first: 0, summary: () => "clamped" } },
    unset: "Clamped",
    methods: [
      { name: "duran-liberman", title: "Durán-Liberman", degrees: LOWEST },
      { name: "linear", title: "Linear, reduced shear", degrees: LOWEST },
    ],
    fields: { deflection: [], moment: TENSOR, rotation: PLANE, shear: PLANE },
    first: { source: 1 },
  },
};
const SPACE = [...PLANE, "z"];
const SOLID: typeof FLAT = { diffusion: diffusion(SPACE), maxwell: maxwell(SPACE) };

export const offersIn = (dimension: number): typeof FLAT => (dimension === 3 ? SOLID : FLAT);

/** One that the form does not know counts as diffusion. */
export function equationOf(values: Values | null): string {
  const name = values?.equation;
  return typeof name === "string" && Object.hasOwn(FLAT, name) ? name : "diffusion";
}

export function offerOf(values: Values | null, dimension: number = 2): Offer {
  return offersIn(dimension)[equationOf(values)] ?? FLAT[equationOf(values)];
}

const FIELD_TITLES: Readonly<Record<string, string>> = {
  u: "Solution",
  vonMises: "Von Mises stress",
  shear: "Shear force",
};

export const fieldTitle = (name: string): string => FIELD_TITLES[name] ?? name[0].toUpperCase() + name.slice(1);
