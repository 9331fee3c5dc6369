// The quantities of a random problem's exact solution, by plain Gauss rules and none of the product's data handling.

import { intervalRule, triangleRule } from "../../src/element/quadrature.ts";
import { randomProblem } from "./random.ts";

export const RANDOM_QUANTITIES = {
  leftFlux: { flux: "left" },
  twoFluxes: { flux: ["top", "right"] },
  mean: { mean: "east" },
  weighted: { integral: "*", weight: "cos(3*x) + y" },
  rim: { mean: "bottom", weight: "2 + x" },
  energy: { energy: true },
};

export function exactQuantities(given) {
  const {
    contrast,
    anisotropy,
    skew,
    waves: [a, b, phase],
    level,
    kinds,
  } = given;
  const { mesh } = randomProblem(given);
  const read = (value, formula) => (typeof value === "number" ? () => value : formula);
  const reaction = read(given.reaction, (x, y) => 5 * (1 + Math.sin(4 * x * y)));
  const transfer = read(given.transfer, (x, y) => 2 + Math.cos(5 * x + y));
  const at = (x, y, scale) => {
    const shape = Math.sin(a * x + phase) * Math.cos(b * y) + Math.exp(y);
    const dx = shape + x * a * Math.cos(a * x + phase) * Math.cos(b * y);
    const dy = x * (Math.exp(y) - b * Math.sin(a * x + phase) * Math.sin(b * y));
    const [fx, fy] = [anisotropy * dx + skew * Math.sqrt(anisotropy) * dy, skew * Math.sqrt(anisotropy) * dx + dy];
    return { x, y, u: level + (x * shape) / scale, fx, fy, density: (fx * dx + fy * dy) / scale };
  };
  const corner = (halfEdge) => [...mesh.points.subarray(2 * mesh.cells[halfEdge], 2 * mesh.cells[halfEdge] + 2)];
  const [inside, along] = [[], []];
  const [area, line] = [triangleRule(20), intervalRule(24)];
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const ring = [0, 1, 2].map((k) => corner(3 * cell + k));
    const [[px, py], [qx, qy], [rx, ry]] = ring;
    const isEast = px + qx + rx > 0;
    const size = ((qx - px) * (ry - py) - (qy - py) * (rx - px)) / 2;
    area.weights.forEach((weight, k) => {
      const [s, t] = [area.x[k], area.y[k]];
      inside.push({
        ...at(px + s * (qx - px) + t * (rx - px), py + s * (qy - py) + t * (ry - py), isEast ? contrast : 1),
        weight: weight * size,
        isEast,
      });
    });
    ring.forEach(([x, y], edge) => {
      if (mesh.twins[3 * cell + edge] >= 0) return;
      const { tags, sets, labels } = mesh.boundaries;
      const side = tags[sets[labels[3 * cell + edge]][0]].name;
      const [dx, dy] = [ring[(edge + 1) % 3][0] - x, ring[(edge + 1) % 3][1] - y];
      line.weights.forEach((weight, k) => {
        const point = at(x + line.x[k] * dx, y + line.x[k] * dy, isEast ? contrast : 1);
        along.push({
          ...point,
          side,
          weight: weight * Math.hypot(dx, dy),
          outflow: (point.fy * dx - point.fx * dy) / Math.hypot(dx, dy),
        });
      });
    });
  }
  const integral = (points, value) => points.reduce((total, point) => total + point.weight * value(point), 0);
  const mean = (points, weight) => integral(points, (point) => weight(point) * point.u) / integral(points, weight);
  const on = (...sides) => along.filter(({ side }) => sides.includes(side));
  const shift = given.reaction === 0 && kinds.every((kind) => kind === "neumann") ? mean(inside, () => 1) : 0;
  const robin = on(...["left", "bottom", "right", "top"].filter((_, k) => kinds[k] === "robin"));
  return {
    leftFlux: integral(on("left"), ({ outflow }) => outflow),
    twoFluxes: integral(on("top", "right"), ({ outflow }) => outflow),
    mean:
      mean(
        inside.filter(({ isEast }) => isEast),
        () => 1,
      ) - shift,
    weighted: integral(inside, ({ x, y, u }) => (Math.cos(3 * x) + y) * (u - shift)),
    rim: mean(on("bottom"), ({ x }) => 2 + x) - shift,
    energy:
      integral(inside, ({ x, y, u, density }) => density + reaction(x, y) * u * u) +
      integral(robin, ({ x, y, u }) => transfer(x, y) * u * u),
  };
}
