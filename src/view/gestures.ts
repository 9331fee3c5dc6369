// Mouse, touch and keyboard on the picture.

import type { Point } from "./camera.ts";
import type { Stage } from "./stage.ts";

/** Places are in CSS pixels from the top left. */
export interface Listener {
  stage(): Stage;
  moved(): void;
  hovered(place: Point | null): void;
  picked(place: Point): void;
}

/** A press that travels further is a drag. */
const CLICK_PIXELS = 5;
const KEY_PIXELS = 30;
const ARROWS: ReadonlyMap<string, Point> = new Map([
  ["ArrowLeft", [1, 0]],
  ["ArrowRight", [-1, 0]],
  ["ArrowUp", [0, 1]],
  ["ArrowDown", [0, -1]],
]);
const ZOOMS: ReadonlyMap<string, number> = new Map([
  ["+", 2],
  ["=", 2],
  ["-", 0.5],
]);

export function listen(element: HTMLElement, listener: Listener, signal: AbortSignal): void {
  const pointers = new Map<number, Point>();
  let travel = 0;
  const on = <Kind extends keyof HTMLElementEventMap>(
    kind: Kind,
    handle: (event: HTMLElementEventMap[Kind]) => void,
  ): void => element.addEventListener(kind, handle, { signal, passive: false });
  const placeOf = ({ clientX, clientY }: MouseEvent): Point => {
    const { left, top } = element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const drag = (dx: number, dy: number, pans: boolean): void => {
    const { camera } = listener.stage();
    if (camera.isTilted && !pans) camera.orbit(dx, dy);
    else camera.pan(dx, dy);
  };

  on("pointerdown", (event) => {
    if (event.button > 1) return;
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, placeOf(event));
    travel = pointers.size > 1 ? Infinity : 0;
  });
  on("pointermove", (event) => {
    const [from, to] = [pointers.get(event.pointerId), placeOf(event)];
    if (!from) return listener.hovered(to);
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    travel += Math.hypot(dx, dy);
    pointers.set(event.pointerId, to);
    if (travel <= CLICK_PIXELS) return;
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const gap = ([x, y]: Point): number => Math.max(1, Math.hypot(x - other[0], y - other[1]));
      drag(dx / 2, dy / 2, true);
      listener.stage().zoomAt(gap(to) / gap(from), [(to[0] + other[0]) / 2, (to[1] + other[1]) / 2], false);
    } else drag(dx, dy, event.shiftKey || event.buttons === 4);
    listener.moved();
  });
  on("pointerup", (event) => {
    if (!pointers.delete(event.pointerId) || travel > CLICK_PIXELS) return;
    listener.hovered(placeOf(event));
    listener.picked(placeOf(event));
  });
  on("pointercancel", (event) => void pointers.delete(event.pointerId));
  on("pointerleave", ({ pointerType }) => pointerType === "touch" || listener.hovered(null));
  on("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    listener.stage().zoomAt(2 ** Math.max(-2, Math.min(2, -pixels / 200)), placeOf(event), true);
    listener.moved();
    listener.hovered(placeOf(event));
  });
  on("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { camera } = listener.stage();
    const middle: Point = [camera.width / 2, camera.height / 2];
    const [arrow, factor] = [ARROWS.get(event.key), ZOOMS.get(event.key)];
    if (arrow) drag(KEY_PIXELS * arrow[0], KEY_PIXELS * arrow[1], event.shiftKey);
    else if (factor) listener.stage().zoomAt(factor, middle, true);
    else if (event.key === "0") camera.fit();
    else if (event.key === "Enter" || event.key === " ") listener.picked(middle);
    else return;
    event.preventDefault();
    listener.moved();
    listener.hovered(middle);
  });
}
