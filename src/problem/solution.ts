import { sequence } from "../element/vectors.ts";
import { InputError, showPoint } from "../errors.ts";
import { drawSolution } from "../io/picture/raster.ts";
import { writePng, writeSvg } from "../io/picture/write.ts";
import { writeVtu } from "../io/vtu.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Site } from "../mesh/solid/locate.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import { createSiteFinder, type SiteFinder, valuesAtSite } from "../space/sample.ts";

/** A computed solution, whose value at a point is a `Sample`: a number, or a vector's components. Those carry no bound. */
export class Solution<Sample = number> {
  readonly #field: BrokenPolynomial;
  readonly #degrees: Uint8Array;
  readonly #indicators: Float64Array | null;
  readonly #makeFlux: () => Float64Array;
  #flux: Float64Array | null = null;
  #locator: SiteFinder | null = null;

  /** @internal */
  constructor(
    field: BrokenPolynomial,
    degrees: Uint8Array,
    makeFlux: () => Float64Array,
    indicators: Float64Array | null,
  ) {
    this.#field = field;
    this.#degrees = degrees;
    this.#makeFlux = makeFlux;
    this.#indicators = indicators;
  }

  /** @internal */
  static fieldOf(solution: Solution<unknown>): BrokenPolynomial {
    return solution.#field;
  }

  /** @internal For each cell, the modes of each component in turn. */
  static fluxOf(solution: Solution<unknown>): Float64Array {
    solution.#flux ??= solution.#makeFlux();
    return solution.#flux;
  }

  get mesh(): Mesh {
    return this.#field.mesh;
  }

  /** Each cell's degree. */
  get degrees(): Uint8Array {
    return this.#degrees;
  }

  /** Each cell's share of the estimate, or null before there is one. */
  get indicators(): Float64Array | null {
    return this.#indicators;
  }

  /** The cell that holds a point, or null if it is outside the mesh. */
  cellAt(point: readonly number[]): number | null {
    return this.#find(point)?.cell ?? null;
  }

  valueAt(point: readonly number[]): Sample {
    const { mesh, degree, modes, components } = this.#field;
    const values = valuesAtSite(mesh, degree, modes, this.#locate(point));
    return (components ? values : values[0]) as Sample;
  }

  /** -A grad u, or for Maxwell's equations curl u. Between cells it is that of one of them. */
  fluxAt(point: readonly number[]): number[] {
    return valuesAtSite(this.mesh, this.#field.degree, Solution.fluxOf(this), this.#locate(point));
  }

  /** The bytes of a VTU file, for ParaView or meshio. */
  toVtu(): Uint8Array<ArrayBuffer> {
    return writeVtu(this.#field, this.#degrees, this.#flux ?? this.#makeFlux(), this.#indicators);
  }

  /** The bytes of a picture of the solution, or of its length, and its mesh. A solid has one octant cut away. */
  toPng(): Uint8Array<ArrayBuffer> {
    return writePng(drawSolution(this.#field));
  }

  /** The same picture as the text of an SVG file. */
  toSvg(): string {
    return writeSvg(drawSolution(this.#field), `The solution on ${this.mesh.name}`);
  }

  #find(point: readonly number[]): Site | null {
    const place = sequence(this.mesh.dimension, (axis) => point?.[axis]);
    if (!place.every(Number.isFinite))
      throw new InputError(
        `A point must be ${place.length === 3 ? "three finite numbers, [x, y, z]" : "two finite numbers, [x, y]"}.`,
      );
    this.#locator ??= createSiteFinder(this.mesh);
    return this.#locator(place);
  }

  #locate(point: readonly number[]): Site {
    const location = this.#find(point);
    if (!location)
      throw new InputError(
        `The point ${showPoint(...Array.from(point).slice(0, this.mesh.dimension))} is outside ${this.mesh.name}.`,
      );
    return location;
  }
}
