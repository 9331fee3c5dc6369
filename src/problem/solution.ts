import { InputError, showPoint } from "../errors.ts";
import { drawSolution } from "../io/picture/raster.ts";
import { writePng, writeSvg } from "../io/picture/write.ts";
import { writeVtu } from "../io/vtu.ts";
import { createLocator, type Location } from "../mesh/locate.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import { valuesAt } from "../space/evaluate.ts";

/** A computed solution. Point values and fluxes carry no bound. */
export class Solution {
  readonly #field: BrokenPolynomial;
  readonly #degrees: Uint8Array;
  readonly #indicators: Float64Array | null;
  readonly #makeFlux: () => Float64Array;
  #flux: Float64Array | null = null;
  #locator: ReturnType<typeof createLocator> | null = null;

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
  static fieldOf(solution: Solution): BrokenPolynomial {
    return solution.#field;
  }

  /** @internal For each cell, the modes of x and then of y. */
  static fluxOf(solution: Solution): Float64Array {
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

  valueAt(point: readonly number[]): number {
    return valuesAt(this.#field.modes, this.#field.degree, 1, this.#locate(point))[0];
  }

  /** -A grad u. On an edge it is that of one of the two cells. */
  fluxAt(point: readonly number[]): number[] {
    return valuesAt(Solution.fluxOf(this), this.#field.degree, 2, this.#locate(point));
  }

  /** The bytes of a VTU file, for ParaView or meshio. */
  toVtu(): Uint8Array<ArrayBuffer> {
    return writeVtu(this.#field, this.#degrees, this.#flux ?? this.#makeFlux(), this.#indicators);
  }

  /** The bytes of a picture of the solution and its mesh. */
  toPng(): Uint8Array<ArrayBuffer> {
    return writePng(drawSolution(this.#field));
  }

  /** The same picture as the text of an SVG file. */
  toSvg(): string {
    return writeSvg(drawSolution(this.#field), `The solution on ${this.mesh.name}`);
  }

  #find(point: readonly number[]): Location | null {
    const [x, y] = [point?.[0], point?.[1]];
    if (!Number.isFinite(x) || !Number.isFinite(y)) throw new InputError("A point must be two finite numbers, [x, y].");
    this.#locator ??= createLocator(this.mesh);
    return this.#locator(x, y);
  }

  #locate(point: readonly number[]): Location {
    const location = this.#find(point);
    if (!location) throw new InputError(`The point ${showPoint(point[0], point[1])} is outside ${this.mesh.name}.`);
    return location;
  }
}
