// The problem files that the page offers. The command solves the same files.

import type { Cut } from "equiflux/view";
import { type Draft, meshFiles } from "./draft/draft.ts";
import { valuesOf } from "./draft/edit.ts";

export interface Example {
  readonly file: string;
  readonly title: string;
  readonly description: string;
  /** What the solution stands for, if its equation does not name it. */
  readonly quantity?: string;
  /** The view that it opens with. The empty cut is the surface. */
  readonly shown?: string;
  readonly cut?: Cut["axis"] | "";
}

export const EXAMPLES: readonly Example[] = [
  {
    file: "heat-spreader.json",
    title: "Heat spreader",
    description:
      "A heated ceramic insert in water-cooled aluminium: the mesh is refined at the insert and the channels.",
    quantity: "Temperature above the coolant, K",
  },
  {
    file: "thermal-bridge.json",
    title: "Thermal bridge",
    description:
      "A metal profile through a roof's insulation, from ISO 10211: its heat flow to five guaranteed digits.",
    quantity: "Temperature, °C",
  },
  {
    file: "microstrip.json",
    title: "Microstrip",
    description: "The capacitance of a thin copper strip, whose sharp corners hold most of the error.",
    quantity: "Potential, V",
  },
  {
    file: "torsion.json",
    title: "I-beam in torsion",
    description: "The torsion constant of a section, enclosed to a millionth.",
    quantity: "Prandtl's stress function, mm²",
  },
  {
    file: "l-bracket.json",
    title: "Steel bracket",
    description: "It bends under a load at its tip. The stress peaks at the inner corner, where the mesh is refined.",
  },
  {
    file: "cook-membrane.json",
    title: "Cook's membrane",
    description: "The benchmark of a tapered panel in shear, with its compliance enclosed to a millionth.",
  },
  {
    file: "step-flow.json",
    title: "Flow over a step",
    description: "Stokes flow into a wider channel. The mesh is refined at the corner, where the pressure is infinite.",
  },
  {
    file: "clamped-plate.json",
    title: "Cover plate",
    description: "A steel cover bends under pressure, welded to its frame and to a duct. Choose a Moment to see where.",
  },
  {
    file: "fichera.json",
    title: "Corner of a room",
    description:
      "Heat leaves through Fichera's corner, in tetrahedra. Drag to turn it, and choose a cut to look inside.",
    quantity: "Temperature, °C",
    cut: "",
  },
  {
    file: "busbar.json",
    title: "Busbar and iron",
    description: "Magnetostatics in a solid: the flux circles a current, and gathers in a cube of iron.",
    quantity: "Vector potential",
    shown: "flux",
    cut: "z",
  },
  {
    file: "eddy-currents.json",
    title: "Eddy currents",
    description: "They keep a magnetic field out of a slotted bar. Choose Solution to see them circle.",
    quantity: "Vector potential",
    shown: "flux",
  },
  {
    file: "nafems-t4.json",
    title: "NAFEMS T4",
    description: "The benchmark plate with convection: the error gathers where its hot edge meets a cooled one.",
    quantity: "Temperature, °C",
  },
  {
    file: "narrow-peak.json",
    title: "NIST peak",
    description: "A peak far narrower than the first cells: the bound holds even before the mesh resolves it.",
    quantity: "Solution",
  },
  {
    file: "l-shape.json",
    title: "L-shape",
    description: "A corner with an infinite gradient and a known solution: the bound stays just above the true error.",
    quantity: "Solution",
  },
  {
    file: "l-shape-hp.json",
    title: "L-shape with hp",
    description:
      "Each cell has a degree of its own, and the bounds close exponentially fast. Choose Degree to see how.",
    quantity: "Solution",
  },
  {
    file: "wave-front.json",
    title: "Wave front with DG",
    description: "Discontinuous elements with hanging nodes and a degree each follow a steep circular front.",
    quantity: "Solution",
  },
  {
    file: "rectangles.json",
    title: "Rectangles",
    description: "Quadratic elements on a tree of rectangles close in on two corners of a contact.",
    quantity: "Potential, V",
  },
  {
    file: "aquifer.json",
    title: "Aquifer, mixed",
    description: "Seepage round a clay lens, with a flux that balances in every cell. Choose Flux to see it.",
    quantity: "Head, m",
  },
  {
    file: "crouzeix-raviart.json",
    title: "Crouzeix-Raviart",
    description:
      "Flat pieces that meet only at the middles of edges. Choose Height and go back to step 1 to see the gaps.",
    quantity: "Solution",
  },
  {
    file: "two-metals.json",
    title: "Estimate, then certify",
    description:
      "A cheap estimator drives the run, and the last step gets its bounds. Choose ZZ to see the interface over-refined.",
    quantity: "Temperature, °C",
  },
  {
    file: "cooled-pipe.json",
    title: "Pipe in a stream",
    description:
      "Heat is swept from a hot rod by the flow round it: streamline diffusion resolves the layer and the wake.",
    quantity: "Temperature above the inflow, K",
  },
  {
    file: "stirred-cavity.json",
    title: "Stirred cavity, DG",
    description: "Upwind discontinuous elements follow heat that circles between a hot wall and a cold one.",
    quantity: "Temperature",
  },
  {
    file: "plume.json",
    title: "Plume in time",
    description: "Finite volumes follow a spill that drifts and spreads, and coarsen behind it. Press Play.",
    quantity: "Concentration",
  },
];

const files = import.meta.glob<string>("./examples/*.{json,msh}", { query: "?raw", import: "default" });

const read = (name: string): Promise<string> => files[`./examples/${name}`]();

export async function loadExample({ file }: Example): Promise<Draft> {
  const text = await read(file);
  const name = valuesOf(text)?.mesh;
  const files = typeof name === "string" ? [{ name, bytes: new TextEncoder().encode(await read(name)) }] : [];
  return { name: file, text, mesh: meshFiles(files) };
}
