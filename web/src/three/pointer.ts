import { type Camera, Matrix4, type Ray, Raycaster, Vector2 } from "three";
import type { Client } from "../client/index.ts";
import { Hand } from "./hand.ts";
import type { Mirror } from "./mirror.ts";

/** How far a press may move and still count as a tap, in CSS pixels. */
const slop = (event: PointerEvent) => (event.pointerType === "mouse" ? 4 : 10);

/**
 * Lets a mouse, pen or finger on an element tap and drag the objects that the camera shows there. A
 * press on a draggable object does not reach other listeners, such as orbit controls. With Shift
 * held, a drag moves the object vertically. It returns a function that detaches the listeners.
 */
export function attachPointer(
  element: HTMLElement,
  camera: Camera,
  client: Client,
  mirror: Mirror,
): () => void {
  const hand = new Hand(client, mirror);
  const detach = new AbortController();
  let press: { start: PointerEvent; moved: boolean } | undefined;
  let hovered = 0;

  function rayOf({ clientX, clientY }: PointerEvent): Ray {
    const { left, top, width, height } = element.getBoundingClientRect();
    const at = new Vector2((2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height);
    const caster = new Raycaster();
    caster.setFromCamera(at, camera);
    return caster.ray.applyMatrix4(new Matrix4().copy(mirror.group.matrixWorld).invert());
  }

  function down(event: PointerEvent): void {
    if (!event.isPrimary || event.button !== 0) {
      // A second finger starts a pinch, so cancel the press unless it is already a drag.
      if (press?.moved === false) hand.cancel();
      return;
    }
    press = { start: event, moved: false };
    const draggable = hand.press(rayOf(event));
    if (!draggable) return;
    event.stopImmediatePropagation();
    element.setPointerCapture(event.pointerId);
    element.style.cursor = "grabbing";
  }

  function move(event: PointerEvent): void {
    if (press?.start.pointerId === event.pointerId) {
      const { clientX, clientY } = press.start;
      press.moved ||= Math.hypot(event.clientX - clientX, event.clientY - clientY) > slop(event);
      if (press.moved) hand.move(rayOf(event), event.shiftKey ? "upright" : "level");
    } else if (event.buttons === 0 && event.timeStamp - hovered > 80) {
      hovered = event.timeStamp;
      element.style.cursor = hand.aim(rayOf(event)) ? "grab" : "";
    }
  }

  function up(event: PointerEvent): void {
    if (press?.start.pointerId !== event.pointerId) return;
    if (event.type === "pointerup") hand.release();
    else hand.cancel();
    press = undefined;
    element.style.cursor = "";
  }

  const options = { capture: true, signal: detach.signal };
  element.style.touchAction = "none";
  element.addEventListener("pointerdown", down, options);
  element.addEventListener("pointermove", move, options);
  element.addEventListener("pointerup", up, options);
  element.addEventListener("pointercancel", up, options);
  return () => {
    hand.cancel();
    element.style.cursor = "";
    detach.abort();
  };
}
