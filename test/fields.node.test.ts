// The fields of every equation, as the library, points and lines give them.

import { expect, test } from "vitest";
import { offerOf } from "../demos/form/catalogue.ts";
import {
  parseProblem,
  problemMesh,
  problemTemplate,
  restoreResult,
  showInterval,
  solve,
  validate,
} from "../src/index.ts";
import { shapesOf } from "../src/io/fields.ts";

const EQUATIONS = ["diffusion", "maxwell", "elasticity", "stokes", "plate"];
const mesh = problemMesh({ mesh: { shape: "rectangle", cells: [2, 2] } });
const once = (problem) => solve({ ...problem, mesh, adapt: "none" }, { backend: "cpu" });
const near = (values) => values.map((value) => expect.closeTo(value, 6));

test.for(EQUATIONS)(
  "the template of %s solves, with the fields that the check and the form expect",
  async (equation) => {
    const cheap = equation === "plate" ? {} : { estimator: "residual" };
    const result = await once({ ...parseProblem(problemTemplate(mesh, "a.msh", equation)), ...cheap });
    expect(result.norm).toBeGreaterThan(0);
    expect(result.fields).toEqual(shapesOf(equation, 2));
    expect(result.fields.map(({ name, components }) => [name, components])).toEqual(
      Object.entries(offerOf({ equation }).fields),
    );
    const [restored, point] = [restoreResult(structuredClone(result.toData())), [0.3, 0.4]];
    const values = result.fields.map(({ name }) => result.fieldAt(name, point));
    expect(values.map(({ length }) => length)).toEqual(result.fields.map(({ components }) => components.length || 1));
    expect(restored.fields.map(({ name }) => restored.fieldAt(name, point))).toEqual(values);
    expect([[result.valueAt(point)].flat(), result.fluxAt(point)]).toEqual(values.slice(0, 2));
  },
);

test("a uniform strain gives Hooke's stress and von Mises', at points and along lines", async () => {
  // λ = 2 and μ = 1.
  const [xx, yy, xy, zz] = [10, 2, 2, 4];
  const result = await once({
    equation: "elasticity",
    young: 8 / 3,
    poisson: 1 / 3,
    boundary: { "*": { dirichlet: ["3*x + 2*y", "-y"] } },
    estimator: "residual",
    quantities: {
      u: { point: [1, 0.5] },
      v: { point: [1, 0.5], component: "y" },
      stress: { point: [0.2, 0.7], field: "stress" },
      mises: { point: [0.2, 0.7], field: "vonMises" },
    },
    lines: { across: { from: [0, 0.5], to: [2, 0.5], samples: 3 } },
  });
  const { u, v, stress, mises } = result.quantities;
  expect([u.components.x, u.components.y, u.value, v.value]).toEqual(near([4, -0.5, Math.hypot(4, 0.5), -0.5]));
  expect(v.components).toBeUndefined();
  expect(showInterval(u)).toMatch(/^x = 4, y = -0.5, not guaranteed/);
  expect(Object.values(stress.components)).toEqual(near([xx, yy, xy, zz]));
  expect(stress.value).toBeCloseTo(Math.hypot(xx, yy, xy, xy, zz), 6);
  expect(mises.value).toBeCloseTo(Math.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * xy ** 2), 6);
  expect(result.lines.across.components.x).toEqual([...near([1, 4]), null]);
  const [headings, row] = result.linesToCsv().split(/\r?\n/);
  expect(headings).toMatch(/,component x,component y$/);
  expect(row.split(",").slice(-2).map(Number)).toEqual(near([1, -0.5]));
  expect(result.linesToSvg()).toContain("across, y");
  expect(result.toCsv()).toContain("x of u,y of u");
});

test("points give a flux and a curl too, and the compliance is the energy", async () => {
  const heat = await once({
    boundary: { "*": { dirichlet: "2*x" } },
    quantities: { q: { point: [0.3, 0.3], field: "flux" }, a: { energy: true }, b: { compliance: true } },
  });
  expect(Object.values(heat.quantities.q.components)).toEqual(near([-2, 0]));
  expect(heat.quantities.b).toEqual(heat.quantities.a);
  const eddy = await once({
    equation: "maxwell",
    reaction: 1,
    source: ["-y", "x"],
    boundary: { "*": { dirichlet: ["-y", "x"] } },
    estimator: "residual",
    quantities: { q: { point: [0.3, 0.3], field: "curl" } },
    lines: { up: { from: [0.3, 0], to: [0.3, 1], samples: 2, component: "x" } },
  });
  expect([eddy.quantities.q.value, ...eddy.lines.up.value]).toEqual(near([2, 0, -1]));
});

test.for([
  [{ field: "pressure" }, /quantities.q.field is "pressure".* are "displacement", "stress" and "vonMises"/],
  [{ component: "xx" }, /"displacement" has the components "x" and "y". Did you mean "field": "stress"/],
  [{ field: "vonMises", component: "q" }, /"vonMises" is a scalar/],
])("a field or a component that is not there is refused by name (%j)", ([choice, message]) => {
  const quantities = { q: { point: [0, 0], ...choice } };
  expect(() => validate({ equation: "elasticity", boundary: { "*": { dirichlet: 0 } }, quantities })).toThrow(message);
});
