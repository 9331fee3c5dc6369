// The equilibration of Chaumont-Frelet and Vohralík (2023), for H ≈ χ curl u with curl H = J. docs/maxwell.md derives it.
//
//   J_a   in conductors, the flux nearest ψ (f - β u) that keeps its cells' means and makes J = Σ J_a divergence-free;
//   θ_a   the flux nearest ∇ψ × χ curl u that keeps its cells' means and has the divergence -∇ψ·J;
//   δ_a   the divergence-free share of δ = Σ θ_a;
//   H_a   the field nearest ψ χ curl u whose curl is ψ J + θ_a - δ_a. In conductors it may depart from that, at a price.

import type { Backend } from "../../backend/backend.ts";
import { type Element, elementOf } from "../../element/simplex/element.ts";
import { componentCount } from "../../element/simplex/forms.ts";
import { carryTable, hatTable, leadingTable, valueTable, wedgeTable } from "../../element/simplex/tables.ts";
import { addScaled } from "../../element/vectors.ts";
import type { PartSet } from "../../mesh/complex.ts";
import { metricsOf, plainDiameters, pullBack, pushForward } from "../../mesh/frames.ts";
import { meetDivergenceAndMeans } from "../../reconstruct/stars/divergence.ts";
import { ranksOf } from "../../reconstruct/stars/forest.ts";
import { chunkCells, closeGaps, gapTo } from "../../reconstruct/stars/minimise.ts";
import { Primitive } from "../../reconstruct/stars/primitive.ts";
import { addStars, byCorner, partsInStars, type Stars, starsOf } from "../../reconstruct/stars/stars.ts";
import { innerVariations, meanFreeVariations, plainVariations } from "../../reconstruct/stars/variations.ts";
import {
  averageRecords,
  carried,
  familyView,
  masked,
  maskOf,
  type Numbering,
  numberBasis,
  toRecords,
} from "../../space/numbering.ts";
import { applyTable, metricTraces, pick, scaleRecords } from "../../space/records.ts";
import type { Medium } from "./model.ts";
import { leadingForms, type MaxwellSetting } from "./setting.ts";
import type { MaxwellSolution } from "./solver.ts";

/** The stars' iterations stop at a residual of this part of their least norm. */
const TOLERANCE = 0.01;
/** In an average, an insulator outweighs any conductor. */
const DECISIVE = 1e100;

/** H in two parts: one whose curl is the current, and a change that has no curl in insulators. */
export interface ProposedField {
  readonly numbering: Numbering<Element>;
  readonly balanced: Float64Array;
  readonly change: Float64Array;
  /** In the fluxes of the same degree. */
  readonly current: Float64Array;
  readonly fluxes: Numbering<Element>;
}

/** The forms of χ curl u, of order dimension - 2. */
export function fieldForms(
  { frames, curlProxy, fieldProxy, mediumOf, mesh }: MaxwellSetting,
  { curls }: MaxwellSolution,
): Float64Array {
  return pullBack(
    frames,
    fieldProxy,
    scaleRecords(pushForward(frames, curlProxy, curls), mesh.cellCount, (cell) => mediumOf(cell).reluctivity),
  );
}

/** The modes of f - β u, with f as it was solved for. */
function totalCurrent({ frames, mediumOf, mesh, loads }: MaxwellSetting, { values }: MaxwellSolution): Float64Array {
  return addScaled(
    scaleRecords(pushForward(frames, "field", values), mesh.cellCount, (cell) => -mediumOf(cell).reaction),
    1,
    loads,
  );
}

/** Gives a field the curl of a flux, but for the lowest order. Returns the lowest-order change that would do the rest. */
export function meetCurl(
  numbering: Numbering,
  field: Float64Array,
  fluxes: Numbering,
  flux: Float64Array,
  primitive: Primitive,
): Float64Array {
  const { dimension } = numbering.incidence;
  for (const own of [dimension - 1, dimension])
    familyView(numbering, field, own, "lifting").set(familyView(fluxes, flux, own, "exact"));
  return primitive.solve(primitive.less(familyView(fluxes, flux, dimension - 1, "whitney"), field));
}

/** How the cells weigh in an over-constrained problem. */
interface Weighing {
  readonly metrics: Float64Array;
  readonly votes: Float64Array;
  readonly ranks: Int32Array;
  readonly shares: Float64Array;
  readonly held: PartSet;
}

class Equilibrator {
  private readonly dimension: number;
  private readonly chunks: readonly Stars[];

  constructor(
    private readonly backend: Backend,
    private readonly setting: MaxwellSetting,
    /** Of H. */
    private readonly degree: number,
    private readonly pause: () => Promise<void>,
  ) {
    this.dimension = setting.mesh.dimension;
    this.chunks = [
      ...starsOf(
        setting.dual.complex,
        chunkCells(backend, elementOf(this.dimension, this.dimension - 1, setting.degree + 1)),
      ),
    ];
  }

  /** The sum of the J_a, for the forms of f - β u. */
  async solenoidalCurrent(numbering: Numbering<Element>, given: Float64Array): Promise<Float64Array> {
    const {
      dimension,
      setting: {
        degree,
        dual: { complex, natural, insulating },
      },
    } = this;
    const weighing = this.weighing(
      ({ reaction }) => reaction,
      natural.map((own, k) => own.map((isNatural, part) => isNatural | insulating[k][part])),
    );
    const total = new Float64Array(numbering.size);
    for (const stars of this.chunks) {
      const own = this.on(stars, given);
      const targets = byCorner(stars, (corner) => hatTable(dimension, dimension - 1, degree + 1, degree, corner), own);
      const densities = byCorner(stars, (corner) => wedgeTable(dimension, dimension, degree + 1, degree, corner), own);
      const local = numberBasis(stars, numbering.basis);
      addStars(stars, local, await this.overConstrained(local, targets, densities, weighing), complex, total);
    }
    return total;
  }

  /** The θ_a of each chunk, and the forms of their sum. `surplus` is J - (f - β u). */
  async turningFluxes(
    field: Float64Array,
    current: Float64Array,
    surplus: Float64Array | null,
  ): Promise<{ thetas: Float64Array[]; delta: Float64Array }> {
    const {
      dimension,
      setting: {
        degree,
        dual: { complex, natural },
      },
    } = this;
    const [own, weighing] = [this.thetaDegree, this.weighing(({ reluctivity }) => reluctivity, natural)];
    const whole = numberBasis(complex, elementOf(dimension, dimension - 1, own));
    const [thetas, total] = [[] as Float64Array[], new Float64Array(whole.size)];
    for (const stars of this.chunks) {
      const targets = byCorner(
        stars,
        (corner) => wedgeTable(dimension, dimension - 1, own, degree - 1, corner),
        this.on(stars, field),
      );
      if (surplus)
        addScaled(
          targets,
          -1,
          byCorner(stars, (corner) => hatTable(dimension, dimension - 1, own, degree, corner), this.on(stars, surplus)),
        );
      const densities = byCorner(
        stars,
        (corner) => wedgeTable(dimension, dimension, own, degree, corner),
        this.on(stars, current),
      ).map((value) => -value);
      const local = numberBasis(stars, whole.basis);
      thetas.push(await this.overConstrained(local, targets, densities, weighing));
      addStars(stars, local, thetas[thetas.length - 1], complex, total);
    }
    return { thetas, delta: leadingForms(whole, total) };
  }

  /** The sum of the H_a. */
  async fields(
    whole: Numbering<Element>,
    field: Float64Array,
    current: Float64Array,
    surplus: Float64Array | null,
  ): Promise<Pick<ProposedField, "balanced" | "change">> {
    const { backend, dimension, degree, setting, pause } = this;
    const {
      frames,
      fieldProxy,
      mediumOf,
      dual: { complex, natural, insulating },
    } = setting;
    const { thetas, delta } = await this.turningFluxes(field, current, surplus);
    const [metrics, fluxMetrics] = [fieldProxy, "flux" as const].map((proxy) =>
      metricsOf(frames, proxy, (cell) => 1 / mediumOf(cell).reluctivity),
    );
    const slack =
      surplus && metricsOf(frames, "flux", (cell) => (mediumOf(cell).reaction > 0 ? 1 / mediumOf(cell).reaction : 0));
    const [votes, variations] = [
      metricTraces(metrics, componentCount(whole.basis)),
      plainVariations(dimension, dimension - 2, degree, surplus !== null),
    ];
    const [balanced, change] = [new Float64Array(whole.size), new Float64Array(whole.size)];
    for (const [k, stars] of this.chunks.entries()) {
      const [fluxes, local, held] = [
        numberBasis(stars, elementOf(dimension, dimension - 1, degree)),
        numberBasis(stars, whole.basis),
        partsInStars(stars, natural),
      ];
      const timesHat = (forms: Float64Array, given: number): Float64Array =>
        byCorner(stars, (corner) => hatTable(dimension, dimension - 1, degree, given, corner), this.on(stars, forms));
      const theta = toRecords(numberBasis(stars, elementOf(dimension, dimension - 1, this.thetaDegree)), thetas[k]);
      const curls = addScaled(
        timesHat(current, setting.degree),
        1,
        applyTable(carryTable(dimension, dimension - 1, this.thetaDegree, degree), theta),
      );
      addScaled(
        curls,
        -1,
        await this.withoutDivergence(fluxes, timesHat(delta, this.thetaDegree - 1), this.on(stars, fluxMetrics), held),
      );

      const targets = byCorner(
        stars,
        (corner) => hatTable(dimension, dimension - 2, degree, setting.degree - 1, corner),
        this.on(stars, field),
      );
      const own = this.average(local, targets, votes, held);
      addScaled(
        own,
        1,
        meetCurl(local, own, fluxes, averageRecords(fluxes, curls), new Primitive(stars, held[dimension - 2], null)),
      );
      addStars(stars, local, own, complex, balanced);

      const [terms, gaps] = [[{ isSlope: false, metrics: this.on(stars, metrics) }], [gapTo(targets, local, own)]];
      if (surplus && slack) {
        terms.push({ isSlope: true, metrics: this.on(stars, slack) });
        gaps.push({
          records: timesHat(surplus, setting.degree).map((value) => -value),
          table: leadingTable(fluxes.basis),
        });
      }
      const problem = { numbering: local, variations, terms, held, rigid: partsInStars(stars, insulating) };
      addStars(stars, local, await closeGaps(backend, problem, gaps, TOLERANCE, pause), complex, change);
      await pause();
    }
    return { balanced, change };
  }

  /** The cells' means need a flux of degree 2 at least. */
  private get thetaDegree(): number {
    return Math.max(2, this.setting.degree);
  }

  private on({ cells }: Stars, records: Float64Array): Float64Array {
    return pick(records, this.setting.mesh.cellCount, cells);
  }

  /** A flux costs the reciprocal of a medium's `ease`. None passes where that is zero. */
  private weighing(ease: (medium: Medium) => number, held: PartSet): Weighing {
    const { frames, mediumOf, mesh, model } = this.setting;
    const metrics = metricsOf(frames, "flux", (cell) => (ease(mediumOf(cell)) > 0 ? 1 / ease(mediumOf(cell)) : 0));
    const [ranks, diameters] = [ranksOf(model.media.map(ease)), plainDiameters(frames)];
    return {
      metrics,
      votes: metricTraces(metrics, mesh.dimension).map((own) => own || DECISIVE),
      ranks: mesh.regions.labels.map((label) => ranks[label]),
      shares: frames.volumes.map((volume, cell) => (ease(mediumOf(cell)) * volume) / diameters[cell] ** 2),
      held,
    };
  }

  /** The mean of the targets, and zero on the natural boundary. */
  private average(local: Numbering, targets: Float64Array, votes: Float64Array, natural: PartSet): Float64Array {
    const isFree = maskOf(local.incidence, local.basis, ({ dimension }, part) => !natural[dimension][part]);
    return masked(averageRecords(local, targets, this.on(local.incidence as Stars, votes)), isFree);
  }

  private async overConstrained(
    local: Numbering<Element>,
    targets: Float64Array,
    densities: Float64Array,
    weighing: Weighing,
  ): Promise<Float64Array> {
    const [{ backend, dimension, pause }, stars] = [this, local.incidence as Stars];
    const held = partsInStars(stars, weighing.held);
    const flux = this.average(local, targets, weighing.votes, partsInStars(stars, this.setting.dual.natural));
    meetDivergenceAndMeans(
      local,
      flux,
      densities,
      targets,
      held[dimension - 1],
      stars.cells.map((cell) => weighing.ranks[cell]),
      this.on(stars, weighing.shares),
    );
    const problem = {
      numbering: local,
      variations: meanFreeVariations(dimension, local.basis.degree),
      terms: [{ isSlope: false, metrics: this.on(stars, weighing.metrics) }],
      held,
    };
    const change = await closeGaps(backend, problem, [gapTo(targets, local, flux)], TOLERANCE, pause);
    await pause();
    return addScaled(flux, 1, change);
  }

  /** On each cell, the nearest flux with the same normal traces and no divergence above the mean. */
  private async withoutDivergence(
    fluxes: Numbering<Element>,
    targets: Float64Array,
    metrics: Float64Array,
    held: PartSet,
  ): Promise<Float64Array> {
    const { slots, families, degree } = fluxes.basis;
    const dropped = new Float64Array(targets.length);
    for (const [slot, { family }] of slots.entries()) {
      for (let at = slot; families[family].role === "lifting" && at < targets.length; at += slots.length) {
        dropped[at] = targets[at];
        targets[at] = 0;
      }
    }
    const problem = {
      numbering: fluxes,
      variations: innerVariations(this.dimension, degree),
      terms: [{ isSlope: false, metrics }],
      held,
    };
    if (problem.variations.slots.length === 0) return targets;
    const change = await closeGaps(
      this.backend,
      problem,
      [{ records: dropped, table: valueTable(fluxes.basis) }],
      TOLERANCE,
      this.pause,
    );
    return addScaled(targets, 1, toRecords(fluxes, change));
  }
}

/** `degree` is that of H: one above the solution's, or in the cheaper variant the same. */
export async function proposeField(
  backend: Backend,
  setting: MaxwellSetting,
  solution: MaxwellSolution,
  degree: number,
  pause: () => Promise<void>,
): Promise<ProposedField> {
  const {
    frames,
    mesh: { dimension },
    dual: { complex },
    hasConductors,
    current: known,
  } = setting;
  const equilibrator = new Equilibrator(backend, setting, degree, pause);
  const given = pullBack(frames, "flux", totalCurrent(setting, solution));
  const above = known?.numbering ?? numberBasis(complex, elementOf(dimension, dimension - 1, setting.degree + 1));
  const vector = hasConductors || !known ? await equilibrator.solenoidalCurrent(above, given) : known.vector;
  const forms = hasConductors ? leadingForms(above, vector) : given;
  const surplus = hasConductors ? addScaled(forms.slice(), -1, given) : null;
  const numbering = numberBasis(complex, elementOf(dimension, dimension - 2, degree));
  const parts = await equilibrator.fields(numbering, fieldForms(setting, solution), forms, surplus);
  if (degree === above.basis.degree) return { numbering, ...parts, current: vector, fluxes: above };
  // The check then reads off what the cheaper variant leaves of the current.
  const raised = numberBasis(complex, elementOf(dimension, dimension - 2, above.basis.degree));
  return {
    numbering: raised,
    balanced: carried(numbering, parts.balanced, raised),
    change: carried(numbering, parts.change, raised),
    current: vector,
    fluxes: above,
  };
}
