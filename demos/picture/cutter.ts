// The controls that choose between a solid's surface and a cut through it.

import type { Mesh } from "equiflux";
import type { Cut } from "equiflux/view";
import { byId, say } from "../dom.ts";
import { rangesOf } from "./faces.ts";

export class Cutter {
  /** Whether it is settled what to show: by the user, an example or a first solution. */
  private isChosen = false;
  private readonly axis = byId<HTMLSelectElement>("cut");
  /** In hundredths of the solid's extent. */
  private readonly slider = byId<HTMLInputElement>("cut-position");
  private readonly flip = byId<HTMLInputElement>("flip");

  constructor() {
    this.axis.oninput = (): void => {
      this.isChosen = true;
    };
  }

  /** For a new problem. The empty axis is the surface. */
  reset(axis: Cut["axis"] | "" | undefined): void {
    [this.isChosen, this.slider.value, this.flip.checked] = [axis !== undefined, "50", false];
    this.axis.value = axis ?? "";
  }

  /** Shows the controls that suit a mesh. A solution is cut open unasked, since its surface often has one value. */
  cutFor(mesh: Mesh | null, isSolved: boolean): Cut | null {
    if (!this.isChosen && isSolved && mesh?.dimension === 3) [this.axis.value, this.isChosen] = ["z", true];
    const axis = this.axis.value as Cut["axis"] | "";
    this.axis.hidden = mesh?.dimension !== 3;
    byId("cutting").hidden = this.axis.hidden || axis === "";
    if (mesh?.dimension !== 3 || axis === "") return null;
    const [low, high] = rangesOf(mesh.points, 3)["xyz".indexOf(axis)];
    const position = low + ((high - low) * this.slider.valueAsNumber) / 100;
    const unit = 10 ** Math.floor(Math.log10(high - low) - 3);
    this.slider.ariaValueText = `${axis} = ${Number((Math.round(position / unit) * unit).toPrecision(14))}`;
    say("cut-at", this.slider.ariaValueText);
    return { axis, position, flipped: this.flip.checked };
  }
}
