import { sequence } from "../element/vectors.ts";
import { InputError, showPoint } from "../errors.ts";
import {
  type FieldShape,
  findField,
  type OutputField,
  outputFields,
  polynomialsOfField,
  scalarOf,
} from "../io/fields.ts";
import { drawSolution, type Picture } from "../io/picture/raster.ts";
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
  #outputs: readonly OutputField[] | null = null;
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

  /** @internal */
  static outputsOf(solution: Solution<unknown>): readonly OutputField[] {
    solution.#outputs ??= outputFields(solution.#field, () => Solution.fluxOf(solution));
    return solution.#outputs;
  }

  /** @internal Of any field of the solution's mesh and degree. */
  static sample(solution: Solution<unknown>, modes: Float64Array, point: readonly number[]): number[] {
    return valuesAtSite(solution.mesh, solution.#field.degree, modes, solution.#locate(point));
  }

  /** What `fieldAt` knows: the solution, its flux, and any others. */
  get fields(): readonly FieldShape[] {
    return Solution.outputsOf(this).map(({ name, components }) => ({ name, components: [...components] }));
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
    const { modes, components } = this.#field;
    const values = Solution.sample(this, modes, point);
    return (components ? values : values[0]) as Sample;
  }

  /** The second of `fields`: -A grad u, curl u, the stress or the moment. Between cells it is that of one of them. */
  fluxAt(point: readonly number[]): number[] {
    return Solution.sample(this, Solution.fluxOf(this), point);
  }

  /** The components of one of `fields`, in its order. A scalar is a list of one. */
  fieldAt(name: string, point: readonly number[]): number[] {
    const field = findField(Solution.outputsOf(this), { field: name });
    const values = Solution.sample(this, field.modes(), point);
    return field.lengthOf ? [scalarOf(field, values)] : values;
  }

  /** The bytes of a VTU file, for ParaView or meshio. */
  toVtu(): Uint8Array<ArrayBuffer> {
    // A flux that is made only for the file is not kept.
    const fields = outputFields(this.#field, () => this.#flux ?? this.#makeFlux());
    return writeVtu(this.#field, this.#degrees, fields, this.#indicators);
  }

  /** The bytes of a picture of the mesh with von Mises' stress, or else the solution or its length. A solid is cut open. */
  toPng(): Uint8Array<ArrayBuffer> {
    return writePng(this.#draw());
  }

  /** The same picture as the text of an SVG file. */
  toSvg(): string {
    const { name } = this.#pictured();
    const subject = name === "u" ? "solution" : name === "vonMises" ? "von Mises stress" : name;
    return writeSvg(this.#draw(), `The ${subject} on ${this.mesh.name}`);
  }

  #pictured(): OutputField {
    const fields = Solution.outputsOf(this);
    return fields.find(({ name }) => name === "vonMises") ?? fields[0];
  }

  #draw(): Picture {
    const { modes, components } = polynomialsOfField(this.#field, this.#pictured());
    return drawSolution({ ...this.#field, modes, components: components || undefined });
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
