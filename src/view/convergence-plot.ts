import type { Result } from "../problem/result.ts";
import { layOutPlot, type Role } from "./plot-layout.ts";

const DEFAULT_COLOURS: Readonly<Record<Role, string>> = {
  grid: "#cccccc",
  tolerance: "#777777",
  lower: "#15806b",
  error: "#c2570c",
  bound: "#1d64c4",
};

function shape(name: string, attributes: Readonly<Record<string, string | number>>, role?: Role): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  if (role) {
    element.style.stroke = `var(--plot-${role}, ${DEFAULT_COLOURS[role]})`;
    element.dataset.role = role;
  }
  return element;
}

/**
 * The upper bound (the estimate where there is none), the true error, the lower bound and the tolerance against the
 * unknowns, on logarithmic axes. It fills a container whose size is set by CSS, and takes its colours from the
 * properties --plot-bound, --plot-error, --plot-lower, --plot-tolerance and --plot-grid.
 */
export class ConvergencePlot {
  private readonly picture = shape("svg", {
    width: "100%",
    height: "100%",
    "stroke-linecap": "round",
    fill: "currentColor",
    display: "block",
  });
  private readonly observer = new ResizeObserver(() => this.draw());
  private result: Result | null = null;
  private marked = -1;

  constructor(private readonly container: HTMLElement) {
    container.append(this.picture);
    this.observer.observe(container);
  }

  /** A band marks the step with this index. */
  show(result: Result | null, marked: number = -1): void {
    [this.result, this.marked] = [result, marked];
    this.draw();
  }

  destroy(): void {
    this.observer.disconnect();
    this.picture.remove();
  }

  private draw(): void {
    const {
      result,
      container: { clientWidth, clientHeight },
    } = this;
    const { lines, labels, columns } = layOutPlot(
      result?.steps ?? [],
      (result?.tolerance ?? 0) * (result?.norm ?? 0),
      clientWidth,
      clientHeight,
    );
    const column = columns[this.marked];
    this.picture.replaceChildren(
      ...(Number.isFinite(column)
        ? [
            shape(
              "line",
              { x1: column, x2: column, y1: 14, y2: clientHeight - 30, "stroke-width": 9, opacity: 0.18 },
              "bound",
            ),
          ]
        : []),
      ...lines.map(({ start: [x1, y1], end: [x2, y2], width, role }) =>
        shape("line", { x1, y1, x2, y2, "stroke-width": width }, role),
      ),
      ...labels.map(({ text, at: [x, y], side }) =>
        Object.assign(
          shape("text", {
            x,
            y,
            "text-anchor": side === "left" ? "end" : "middle",
            dy: side === "left" ? "0.35em" : "1em",
          }),
          { textContent: text },
        ),
      ),
    );
  }
}
