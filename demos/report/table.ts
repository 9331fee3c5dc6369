// The tables of steps and of quantities.

import { type Result, type Step, showInterval, showLower, showUpper } from "equiflux";
import { byId, element } from "../dom.ts";
import { showCount } from "./wording.ts";

/** A column in which every step gives null is left out. An estimate that is no bound stands in brackets. */
const COLUMNS: Readonly<Record<string, (step: Step, index: number) => string | null>> = {
  Step: (_, index) => String(index + 1),
  Time: ({ time }) => time?.toExponential(3) ?? null,
  Cells: ({ cells }) => showCount(cells),
  Unknowns: ({ dofs }) => showCount(dofs),
  Degree: ({ degree }) => String(degree),
  "Lower bound": ({ lowerBound }) => (lowerBound === null ? null : showLower(lowerBound)),
  "True error": ({ error }) => error?.toExponential(3) ?? null,
  "Stress error": ({ stressError }) => stressError?.toExponential(3) ?? null,
  "Pressure error": ({ pressureError }) => pressureError?.toExponential(3) ?? null,
  "Upper bound": ({ upperBound, estimate }) =>
    upperBound === null ? `(${showUpper(estimate)})` : showUpper(upperBound),
  Relative: ({ upperBound, estimate, norm }) => (norm > 0 ? showUpper((upperBound ?? estimate) / norm, 3) : null),
  Iterations: ({ iterations }) => String(iterations),
  Seconds: ({ seconds }) => seconds.total.toFixed(2),
};

/** On each side of the marked step. */
const MOST_ROWS = 200;

/** The newest comes first. */
export function showSteps(steps: readonly Step[], marked: number, choose: (index: number) => void): void {
  const columns = Object.entries(COLUMNS).filter(([, cell]) => steps.some((step, k) => cell(step, k) !== null));
  byId("headings").replaceChildren(...columns.map(([title]) => element("th", { scope: "col" }, title)));
  const [from, to] = [Math.max(0, marked - MOST_ROWS), marked + MOST_ROWS];
  const rows = [...steps.entries()]
    .slice(from, to)
    .map(([k, step]) =>
      element(
        "tr",
        { ariaCurrent: k === marked ? "step" : null, onclick: (): void => choose(k) },
        ...columns.map(([, cell]) => element("td", {}, cell(step, k) ?? "-")),
      ),
    );
  byId("steps").replaceChildren(...rows.reverse());
}

export function showQuantities(result: Result | null): void {
  byId("quantities").replaceChildren(
    ...Object.entries(result?.quantities ?? {}).flatMap(([name, interval]) => {
      const given =
        interval.given === undefined ? "" : `. The given solution has ${Number(interval.given.toPrecision(10))}`;
      return [element("dt", {}, name), element("dd", {}, `${showInterval(interval)}${given}.`)];
    }),
  );
}
