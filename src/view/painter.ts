import type { Scene } from "./scene.ts";

/** What a painter needs of a camera. */
export interface Lens {
  readonly centre: readonly number[];
  readonly pixel: number;
  readonly width: number;
  readonly height: number;
  readonly isTilted: boolean;
  /** To the right, up and away, from x, y and either z or the solution's level. */
  readonly rows: readonly (readonly number[])[];
}

export interface Style {
  /** In CSS pixels; 0 leaves the edges out. */
  readonly edgeWidth: number;
  readonly hasContours: boolean;
}

/** Draws scenes on a canvas of its own. The page shows through where there is no mesh. */
export interface Painter {
  readonly canvas: HTMLCanvasElement;
  /** The camera may have moved since the scene was built. `density` is in pixels to a CSS pixel. */
  paint(scene: Scene | null, camera: Lens, style: Style, density: number): void;
  destroy(): void;
}

/** A scene's point p is at scale × p + shift, in pixels from the camera's centre. */
export function placement({ window }: Scene, { centre, pixel }: Lens): { scale: number; shift: number[] } {
  return { scale: window.pixel / pixel, shift: centre.map((own, axis) => (window.centre[axis] - own) / pixel) };
}

export function sizeCanvas(canvas: HTMLCanvasElement, camera: Lens, density: number): void {
  const [width, height] = [camera.width, camera.height].map((length) => Math.max(1, Math.round(length * density)));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
}
