import { button, iconButton } from "../../ui/button.ts";
import { clear, drag, hitRadiusOf, pointOf } from "../../ui/canvas.ts";
import { element, icon, setText } from "../../ui/dom.ts";
import { icons } from "../../ui/icons.ts";
import type { Actions } from "../actions.ts";
import { duration, keyBefore, retimeKey } from "../keys.ts";
import type { Player } from "../player.ts";
import { clipTime, takeTime } from "../result.ts";
import type { Store } from "../store.ts";
import { Axis } from "./axis.ts";
import { Graphs, lanes } from "./graphs.ts";

/** How far an arrow key moves the playhead or a trim handle, in seconds. */
export const frameTime = 1 / 30;

/** The graphs over time, with the playhead, the trim handles and the buttons that play and edit. */
export class Timeline {
  readonly root = element("section", "timeline");
  private readonly axis = new Axis();
  private readonly canvas = element("canvas");
  private readonly head = this.marker("playhead", "Playhead");
  private readonly ends = {
    from: this.marker("trim from", "Start"),
    to: this.marker("trim to", "End"),
  };
  private readonly clock = element("span", "clock");
  private readonly play = iconButton("Play", () => this.player.toggle(), icons.play, "Space");
  private readonly repeat = iconButton("Repeat", () => this.toggleRepeat(), icons.repeat);
  private readonly remove = button("Delete", () => this.actions.deleteKey(), icons.trash);
  private readonly zoomOut = iconButton("Zoom out", () => this.zoom(0.5), icons.minus);

  constructor(
    private readonly store: Store,
    private readonly player: Player,
    private readonly actions: Actions,
    private readonly showsPrevious: () => boolean,
  ) {
    const { canvas } = this;
    // This option makes the browser draw the canvas on the CPU. A weak GPU takes seconds to draw a
    // long take's jagged graphs.
    canvas.getContext("2d", { willReadFrequently: true });
    const plots = element("div", "plots", canvas, this.ends.from, this.ends.to, this.head);
    Object.assign(canvas, { role: "img", ariaLabel: "Keys, speed and error over time" });
    this.root.ariaLabel = "Timeline";
    this.root.append(this.transport(), plots);
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("dblclick", (event) => {
      if (this.keyAt(event) < 0) void actions.addKey();
    });
    plots.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    for (const end of ["from", "to"] as const) this.bindTrim(end);
    new ResizeObserver(() => this.refresh()).observe(plots);
    store.on("newPath", () => this.axis.reset());
    player.on("change", () => {
      const { result } = store;
      const scrolled = result ? this.axis.reveal(takeTime(result, player.time)) : false;
      if (scrolled) this.refresh();
      else this.showTime();
    });
  }

  refresh(): void {
    const { axis, store, canvas } = this;
    const { result, settings, keys } = store;
    this.repeat.ariaPressed = String(store.edit.look.loop);
    this.remove.disabled = store.selected <= 0 || store.selected >= keys.length - 1;
    this.zoomOut.disabled = !axis.zoomed;
    axis.width = canvas.clientWidth;
    if (result && axis.width > 0) {
      const whole = result.takeDuration;
      // Extend the axis if the last key lies past the take's end. Do not rescale it while a key is
      // being dragged, or the key would move away from the pointer.
      if (!store.history.open || !store.edit.keys)
        axis.duration = Math.max(whole, takeTime(result, duration(keys)));
      new Graphs(
        canvas,
        axis,
        store,
        result,
        this.showsPrevious() ? store.previous : undefined,
      ).draw();
      this.put(this.ends.from, settings.from, settings.from, whole);
      this.put(this.ends.to, settings.to || whole, settings.to || whole, whole);
    } else clear(canvas);
    this.showTime();
  }

  private showTime(): void {
    const { result, keys } = this.store;
    const { time, playing } = this.player;
    setText(this.clock, `${time.toFixed(2)} / ${duration(keys).toFixed(2)} s`);
    if (result) this.put(this.head, takeTime(result, time), time, duration(keys));
    const label = playing ? "Pause" : "Play";
    if (this.play.ariaLabel === label) return;
    Object.assign(this.play, { ariaLabel: label, title: `${label} (Space)` });
    this.play.replaceChildren(icon(playing ? icons.pause : icons.play));
  }

  private transport(): HTMLElement {
    const { actions } = this;
    const edits = [
      [button("Add key", () => actions.addKey(), icons.key), "Add a key at the playhead (K)"],
      [
        button("Corner", () => actions.corner(), icons.corner),
        "Mark or unmark a corner at the playhead (C)",
      ],
      [this.remove, "Delete the selected key (Delete)"],
    ] as const;
    for (const [made, title] of edits) Object.assign(made, { title }).classList.add("quiet");
    return element(
      "div",
      "transport",
      iconButton("Previous key", () => actions.step(-1), icons.previous, ","),
      this.play,
      iconButton("Next key", () => actions.step(1), icons.next, "."),
      this.repeat,
      this.clock,
      element("span", "spacer"),
      ...edits.map(([made]) => made),
      this.zoomOut,
      iconButton("Zoom in", () => this.zoom(2), icons.plus),
    );
  }

  private marker(className: string, ariaLabel: string): HTMLElement {
    return Object.assign(element("div", className), { role: "slider", ariaLabel, tabIndex: 0 });
  }

  /** Moves a marker to a time in the take, and sets the values that a screen reader announces. */
  private put(marker: HTMLElement, time: number, value: number, most: number): void {
    const x = this.axis.x(time);
    marker.style.translate = `${x}px`;
    marker.classList.toggle("away", !this.axis.contains(x));
    Object.assign(marker, { ariaValueNow: value.toFixed(2), ariaValueMax: most.toFixed(2) });
  }

  private toggleRepeat(): void {
    this.store.setLook({ loop: !this.store.edit.look.loop });
    this.store.commit();
  }

  private zoom(factor: number, about?: number): void {
    const { result } = this.store;
    if (result) this.axis.zoom(factor, about ?? takeTime(result, this.player.time));
    this.refresh();
  }

  private wheel(event: WheelEvent): void {
    event.preventDefault();
    const pixels = event.deltaMode === 0 ? 1 : 16;
    const [across, down] = event.shiftKey
      ? [event.deltaX + event.deltaY, 0]
      : [event.deltaX, event.deltaY];
    this.axis.pan(across * pixels);
    this.zoom(1.003 ** (-down * pixels), this.timeAt(event));
  }

  /** The time in the take under the pointer. */
  private timeAt(event: MouseEvent): number {
    return this.axis.time(pointOf(event, this.canvas).x);
  }

  /** Returns the index of the key under the pointer, or -1. */
  private keyAt(event: MouseEvent): number {
    const { result, keys } = this.store;
    const { y } = pointOf(event, this.canvas);
    if (!result || y < lanes.ruler || y > lanes.keys) return -1;
    const t = clipTime(result, this.timeAt(event));
    const off = (i: number) => Math.abs((keys[i]?.t ?? Number.POSITIVE_INFINITY) - t);
    const before = keyBefore(keys, t);
    const nearest = off(before + 1) < off(before) ? before + 1 : before;
    return off(nearest) * result.speed * this.axis.pixelsPerSecond <= hitRadiusOf(event)
      ? nearest
      : -1;
  }

  private press(press: PointerEvent): void {
    const { store, player, canvas } = this;
    const { result, keys } = store;
    if (!result || press.button !== 0) return;
    const timeOf = (event: MouseEvent) => clipTime(result, this.timeAt(event));
    const index = this.keyAt(press);
    if (index < 0) {
      store.select(-1);
      player.pause();
      player.seek(timeOf(press));
      drag(press, canvas, 0, (event) => player.seek(timeOf(event)));
      return;
    }
    const offset = (keys[index]?.t ?? 0) - timeOf(press);
    this.actions.goTo(index);
    const move = (event: PointerEvent) => {
      store.setKeys(retimeKey(keys, index, timeOf(event) + offset));
      this.actions.goTo(index);
    };
    if (store.resultIsCurrent) drag(press, canvas, 3, move, store.commit);
  }

  private bindTrim(end: "from" | "to"): void {
    const { store, actions } = this;
    const grip = this.ends[end];
    const value = () =>
      store.settings[end] || (end === "to" ? (store.result?.takeDuration ?? 0) : 0);
    grip.title =
      end === "from" ? "Trim the start (I, at the playhead)" : "Trim the end (O, at the playhead)";
    grip.addEventListener("pointerdown", (press) => {
      const offset = value() - this.timeAt(press);
      drag(press, grip, 2, (event) => actions.trim(end, this.timeAt(event) + offset), store.commit);
    });
    grip.addEventListener("keydown", (event) => {
      const sign = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!sign) return;
      event.preventDefault();
      actions.trim(end, value() + sign * (event.shiftKey ? 1 : frameTime));
      store.commit();
    });
  }
}
