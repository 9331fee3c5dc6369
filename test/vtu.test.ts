import { expect, test } from "vitest";
import { solve } from "../src/index.ts";
import { grid, manufactured } from "./support/problems.ts";
import { box, jumbledBox } from "./support/solids.ts";

const awkward = 'a <b> & "c" é';

async function written(degree, changes = {}) {
  const mesh = grid({ cells: 2, region: (x) => (x < 0.5 ? awkward : "plain") });
  const result = await solve(
    { ...manufactured(`(x + 2*y)^${degree}`), mesh, degree, adapt: "none", ...changes },
    { backend: "cpu" },
  );
  const document = new DOMParser().parseFromString(new TextDecoder().decode(result.toVtu()), "application/xml");
  const arrays = [...document.querySelectorAll("DataArray")].map((element) => {
    const { buffer } = Uint8Array.from(atob(element.textContent), (character) => character.charCodeAt(0));
    const Type = { Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array }[element.getAttribute("type")];
    return [element.getAttribute("Name"), new Type(buffer, 8)];
  });
  return { result, ...Object.fromEntries(arrays) };
}

test.for([1, 2, 3, 7])("a VTU file holds the solution and its flux at every node of degree %i", async (degree) => {
  const { result, points, u, flux, indicator } = await written(degree);
  expect(u).toHaveLength(result.dofs + 8 * degree);
  expect(indicator).toEqual(result.indicators);
  u.forEach((value, node) => {
    const along = points[3 * node] + 2 * points[3 * node + 1];
    expect(value).toBeCloseTo(along ** degree, 8);
    expect(flux[3 * node + 1]).toBeCloseTo(-2 * degree * along ** (degree - 1), 6);
  });
});

test("nodes come in VTK's order", async () => {
  const { points, connectivity } = await written(4);
  const order = "00 40 04 10 20 30 31 22 13 03 02 01 11 21 12".split(" ");
  for (let first = 0; first < connectivity.length; first += 15) {
    const x = (k) => points[3 * connectivity[first + k]];
    order.forEach(([i, j], k) => {
      expect(x(k)).toBeCloseTo(x(0) + (i * (x(1) - x(0)) + j * (x(2) - x(0))) / 4, 12);
    });
  }
});

test.for([
  [1, 10, "000 100 010 001"],
  [2, 24, "000 200 020 002 100 110 010 001 101 011"],
  [3, 71, "000 300 030 003 100 200 210 120 020 010 001 002 201 102 021 012 101 111 011 110"],
  [
    4,
    71,
    "000 400 040 004 100 200 300 310 220 130 030 020 010 001 002 003 301 202 103 031 022 013 " +
      "101 201 102 121 112 211 011 012 021 110 120 210 111",
  ],
])("tetrahedra of degree %i share their nodes, and list them in VTK's order", async ([degree, type, nodes]) => {
  const { points, connectivity, types, u, flux } = await written(degree, {
    exact: `(x + 2*y - z)^${degree}`,
    mesh: jumbledBox(1, degree),
    estimator: "residual",
  });
  expect([u.length, new Set(connectivity).size, ...new Set(types)]).toEqual([(degree + 1) ** 3, u.length, type]);
  const order = nodes.split(" ");
  const along = (point) => points[3 * point] + 2 * points[3 * point + 1] - points[3 * point + 2];
  connectivity.forEach((point, at) => {
    const x = (k) => Math.PI * points[3 * connectivity[k]] + Math.E * along(connectivity[k]);
    const [first, steps] = [at - (at % order.length), [...order[at % order.length]]];
    const wanted = steps.reduce((total, own, k) => total + (own * (x(first + k + 1) - x(first))) / degree, x(first));
    expect(x(at)).toBeCloseTo(wanted, 12);
    expect(u[point]).toBeCloseTo(along(point) ** degree, 8);
    expect(flux[3 * point + 2]).toBeCloseTo(degree * along(point) ** (degree - 1), 6);
  });
});

test.for([
  [{ shape: "rectangle", cells: [1, 1] }, ["1 - y", "2 + x"], [2]],
  [box(1), ["1 - y", "2 + x", "0"], [0, 0, 2]],
])("a solution of Maxwell's equations is written as a vector with its curl (%#)", async ([mesh, exact, wanted]) => {
  const { result, points, u, curl, meanCurl } = await written(1, { equation: "maxwell", mesh, exact, reaction: 1 });
  const corners = result.mesh.cells.length;
  const near = (values) => values.map((value) => expect.closeTo(value, 8));
  const repeated = (count, item) => near(Array.from({ length: count }, (_, k) => item(k)).flat());
  expect([...u]).toEqual(repeated(corners, (k) => [1 - points[3 * k + 1], 2 + points[3 * k], 0]));
  expect([...curl]).toEqual(repeated(corners, () => wanted));
  expect([...meanCurl]).toEqual(repeated(result.cells, () => wanted));
});

test("an hp solution is written at its highest degree, with the degree of each cell", async () => {
  const { result, points, u, degree } = await written(1, { exact: "exp(4*x*y)", adapt: "hp", tolerance: 1e-3 });
  expect(new Set(degree).size).toBeGreaterThan(1);
  expect([...degree]).toEqual([...result.degrees]);
  for (let node = 0; node < u.length; node += 7)
    expect(u[node]).toBeCloseTo(result.valueAt(points.slice(3 * node, 3 * node + 2)), 9);
});

test("the names of regions stay text", async () => {
  const file = await written(1);
  expect(file.region.filter((number) => number === file[awkward][0])).toHaveLength(8);
});

test("a mesh's name stays text in an SVG picture", async () => {
  const mesh = { ...grid({ cells: 1 }), name: "<script>&.msh" };
  const svg = (await solve({ mesh, reaction: 1, source: 1 }, { backend: "cpu" })).toSvg();
  expect(new DOMParser().parseFromString(svg, "image/svg+xml").querySelector("title").textContent).toBe(
    "The solution on <script>&.msh",
  );
});
