// The values of an unsteady problem: their fields at any instant, and where they do something between two instants.

import type { Features } from "../data/features.ts";
import { MOST_LEVELS } from "../data/features.ts";
import type { Field, Points } from "../data/field.ts";
import { makePoints } from "../data/field.ts";
import type { TimeFunction } from "../data/function-field.ts";
import { functionField } from "../data/function-field.ts";
import { addScaled, euclidean, largestMagnitude, sequence, sum } from "../element/vectors.ts";
import type { Role, UnsteadyModel } from "../equations/transport/unsteady/model.ts";
import { showNumber } from "../errors.ts";
import { boundingBox, edgeCorners } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { findEvents } from "./expression/events.ts";
import { expressionField } from "./expression/field.ts";
import { interpreter, linearise } from "./expression/program.ts";
import type { Tree } from "./expression/tree.ts";
import { mentions, number, substitute, variable } from "./expression/tree.ts";
import type { FieldMaker } from "./region-data.ts";

/** A step is scanned at this many instants at least, and the whole run at this many. */
const [LEAST_INSTANTS, INSTANTS_IN_ALL] = [12, 1024];
/** At about this many points inside, and as many on the boundary. */
const PROBES = 48;
/** The middle of a step, or another instant that is taken already, serves if the data stray this nearly as far there. */
const NEARLY = 0.85;

type OddInstants = ReturnType<UnsteadyModel["oddInstants"]>;

/** The whole expression is searched in time at this many of the places where it does something. */
const SEARCHED_PLACES = 6;

interface Watched {
  readonly isOnBoundary: boolean;
  /** Null for the mesh's probes. */
  readonly points: Points | null;
  evaluate(points: Points, out: Float64Array): void;
}

const isOnBoundary = (role: Role): boolean => role === "dirichlet" || role === "inflow";

/** A normal for the probes. */
const SLANT = { nx: 0.6, ny: 0.8 };

function probePoints(mesh: Mesh, onBoundary: boolean): Points {
  const { twins, boundaries } = mesh;
  const all = twins
    .map((_, halfEdge) => halfEdge)
    .filter((halfEdge) => !onBoundary || twins[halfEdge] < 0 || boundaries.labels[halfEdge] > 0);
  const [points, corners] = [makePoints(Math.min(all.length, PROBES)), new Float64Array(4)];
  for (let k = 0; k < points.count; k++) {
    edgeCorners(mesh, all[Math.floor(((k + 0.5) * all.length) / points.count)], corners);
    [points.x[k], points.y[k]] = [(corners[0] + corners[2]) / 2, (corners[1] + corners[3]) / 2];
  }
  return { ...points, ...SLANT };
}

/** The largest parts of a tree that have the time and no other variable. */
function timeFactors(tree: Tree, found: Set<Tree> = new Set(), seen: Set<Tree> = new Set()): Set<Tree> {
  if (tree.kind !== "call" || seen.has(tree)) return found;
  seen.add(tree);
  if (!mentions(tree, "t")) return found;
  if (!(["x", "y", "nx", "ny"] as const).some((name) => mentions(tree, name))) found.add(tree);
  else for (const part of tree.args) timeFactors(part, found, seen);
  return found;
}

export class Timeline {
  readonly varies = new Set<Role>();
  private readonly steadyTrees = new Map<string, Field>();
  private readonly known = new Set<string | TimeFunction>();
  private readonly watched: Watched[] = [];
  private readonly eventTimes: number[] = [];
  /** When a factor in time alone, or an expression at one place, has a narrow peak or a switch. */
  private readonly features: Features[] = [];
  private last: { readonly from: number; readonly to: number; readonly found: OddInstants } | null = null;

  constructor(
    private readonly steady: FieldMaker,
    readonly end: number,
  ) {}

  fieldsAt(time: number): FieldMaker {
    const { steady, steadyTrees } = this;
    const ofTree = (label: string, tree: Tree, role: Role): Field => {
      const steps = linearise(tree);
      const key = JSON.stringify([
        label,
        steps.map(({ tree: own, inputs }) => [own.kind === "number" ? String(own.value) : own.name, inputs]),
      ]);
      const now = substitute(tree, "t", number(time));
      if (now !== tree) {
        if (this.watch(key, role, interpreter(steps))) this.search(label, tree, isOnBoundary(role));
        return { ...steady.ofTree(`${label} at t = ${showNumber(time)}`, now, role), isMomentary: true };
      }
      // A field that does not change keeps what it has found of its features.
      const field = steadyTrees.get(key) ?? steady.ofTree(label, tree, role);
      steadyTrees.set(key, field);
      return field;
    };
    const ofFunction = (label: string, value: TimeFunction, role: Role): Field => {
      if (value.length === 1 || value.length === 2) return steady.ofFunction(label, value, role);
      this.watch(value, role, ({ count, x, y, t }, out) => {
        for (let i = 0; i < count; i++) out[i] = value(x[i], y[i], t as number);
      });
      return functionField(label, (x, y) => value(x, y, time), steady.domain);
    };
    return { domain: steady.domain, names: new Map([["t", variable("t")]]), ofTree, ofFunction };
  }

  oddInstants(from: number, to: number, mesh: Mesh): OddInstants {
    if (this.watched.length === 0) return { instants: [], turns: 0 };
    // A step is tried again on each finer mesh.
    if (this.last?.from !== from || this.last.to !== to) this.last = { from, to, found: this.scan(from, to, mesh) };
    return this.last.found;
  }

  private scan(from: number, to: number, mesh: Mesh): OddInstants {
    const count = Math.ceil(Math.max(LEAST_INSTANTS, (INSTANTS_IN_ALL * (to - from)) / this.end));
    const middle = (from + to) / 2;
    // Uneven, so that no period fits; and close to both ends, for data that switch there.
    const parts = [1e-6, 1 - 1e-6, ...sequence(count, (k) => (k + 0.5 + 0.4 * Math.sin(k * k)) / count)];
    const instants = [
      ...new Set([
        middle,
        ...parts.map((part) => from + part * (to - from)),
        ...this.hiddenInstants(from, to),
        ...this.eventTimes.filter((t) => t > from && t < to),
      ]),
    ].sort((a, b) => a - b);
    let turns = 2;
    const probes = [probePoints(mesh, false), probePoints(mesh, true)];
    const found = new Set([middle]);
    for (const watched of this.watched) {
      const points = watched.points ?? probes[Number(watched.isOnBoundary)];
      const at = (t: number): Float64Array => {
        const values = new Float64Array(points.count);
        watched.evaluate({ ...points, t }, values);
        return values.map((value) => (Number.isFinite(value) ? value : 0));
      };
      const [first, last] = [at(from), at(to)];
      const strays = instants.map((t) =>
        at(t).map((value, k) => value - first[k] - ((t - from) / (to - from)) * (last[k] - first[k])),
      );
      const sizes = strays.map(euclidean);
      const worst = largestMagnitude(sizes);
      if (!(worst > 1e-13 * euclidean(last))) continue;
      if (![...found].some((t) => sizes[instants.indexOf(t)] >= NEARLY * worst))
        found.add(instants[sizes.indexOf(worst)]);
      const path = sum(strays.map((own, k) => euclidean(addScaled(own.slice(), -1, strays[k + 1] ?? [])))) + sizes[0];
      if (watched.isOnBoundary) turns = Math.max(turns, path / worst);
    }
    return { instants: [...found], turns };
  }

  /** Says whether the value is new. */
  private watch(key: string | TimeFunction, role: Role, evaluate: Watched["evaluate"]): boolean {
    this.varies.add(role);
    if (role === "exact" || this.known.has(key)) return false;
    this.known.add(key);
    this.watched.push({ isOnBoundary: isOnBoundary(role), points: null, evaluate });
    return true;
  }

  /** The mesh's probes may miss a small source. So its factors in time are watched too, and the places of its events. */
  private search(label: string, tree: Tree, onBoundary: boolean): void {
    const [steps, span] = [linearise(tree), Float64Array.of(0, 0, this.end, 0)];
    const [factors, events] = [[...timeFactors(tree)], findEvents(steps, this.steady.domain, this.end)];
    for (const factor of factors)
      this.watched.push({ isOnBoundary: onBoundary, points: makePoints(1), evaluate: interpreter(linearise(factor)) });
    if (events.length > 0) {
      const points = {
        ...makePoints(events.length),
        ...SLANT,
        x: Float64Array.from(events, ({ x }) => x),
        y: Float64Array.from(events, ({ y }) => y),
      };
      this.watched.push({ isOnBoundary: onBoundary, points, evaluate: interpreter(steps) });
      this.eventTimes.push(...events.map(({ t }) => t));
    }
    const inPlace = events
      .slice(0, SEARCHED_PLACES)
      .map(({ x, y }) => substitute(substitute(tree, "x", number(x)), "y", number(y)));
    for (const own of [...factors, ...inPlace].filter(({ kind }) => kind === "call"))
      this.features.push(
        ...expressionField(label, substitute(own, "t", variable("x")), boundingBox(span)).features(span),
      );
  }

  /** The middles of ever smaller pieces, down to each narrow feature. */
  private hiddenInstants(from: number, to: number): number[] {
    const middle = (from + to) / 2;
    if (
      to - from < 2 ** -MOST_LEVELS * this.end ||
      !this.features.some((tree) => tree.hides({ minX: from, maxX: to, minY: 0, maxY: 0 }))
    )
      return [middle];
    return [...this.hiddenInstants(from, middle), ...this.hiddenInstants(middle, to)];
  }
}
