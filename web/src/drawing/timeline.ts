import { type Drawing, durationOf, type Keyframe } from "../content/vector/drawing.ts";
import { Painter } from "../content/vector/painter.ts";
import { button, iconButton } from "../ui/button.ts";
import { clear, drag, pointOf } from "../ui/canvas.ts";
import { element, pixelRatio, setText } from "../ui/dom.ts";
import type { Form } from "../ui/fields.ts";
import { icons } from "../ui/icons.ts";
import { clamp } from "../ui/values.ts";
import { addKeyframe, closeLoop, removeKeyframe, retime, togglePlay } from "./actions.ts";
import type { Store } from "./store.ts";

/** One keyframe's mark on the ruler and its picture in the strip. */
interface Entry {
  readonly mark: HTMLElement;
  readonly card: HTMLElement;
  readonly thumbnail: HTMLCanvasElement;
  readonly caption: HTMLElement;
  /** The values that the thumbnail was last drawn from. */
  shown?: unknown[];
}

/** The playback buttons, a ruler for scrubbing and moving keyframes, and a thumbnail of each. */
export class Timeline {
  readonly root: HTMLElement;
  private readonly ruler = element("div", "ruler");
  private readonly ticks = element("div", "ticks");
  private readonly head = element("div", "head");
  private readonly strip = element("div", "strip");
  private readonly entries: Entry[] = [];
  private readonly painter = new Painter();
  /**
   * The seconds that the ruler spans. This is fixed during a drag, or rescaling would move the mark
   * away from the pointer.
   */
  private span = 0;
  private dragging = false;
  private current = -1;

  /**
   * `finishShape` is called before each press, so that a shape that is being drawn ends up in the
   * keyframe in which it was begun.
   */
  constructor(
    private readonly store: Store,
    form: Form,
    finishShape: () => void,
  ) {
    const play = iconButton("Play", () => togglePlay(store), icons.play, "Space");
    const pause = iconButton("Pause", () => togglePlay(store), icons.pause, "Space");
    const clock = element("code", "clock");
    const transport = element(
      "div",
      "row wrap transport",
      iconButton("Previous keyframe", () => store.goTo(store.index - 1), icons.previous, ","),
      form.when(() => !store.playing, play),
      form.when(() => store.playing, pause),
      iconButton("Next keyframe", () => store.goTo(store.index + 1), icons.next, "."),
      clock,
      element("span", "spacer"),
      button("Copy to a new keyframe", () => addKeyframe(store), icons.copy),
      iconButton("End with a copy of the first keyframe", () => closeLoop(store), icons.repeat),
      iconButton("Delete the keyframe", () => removeKeyframe(store), icons.trash),
    );
    this.ruler.append(this.ticks, this.head);
    this.ruler.addEventListener("pointerdown", (event) => this.press(event));
    this.root = element("section", "timeline", transport, this.ruler, this.strip);
    for (const name of ["pointerdown", "click"])
      this.root.addEventListener(name, finishShape, true);
    form.watch(() => {
      setText(clock, `${store.time.toFixed(2)} / ${durationOf(store.drawing).toFixed(2)} s`);
      this.refresh();
    });
  }

  private press(event: PointerEvent): void {
    const { store, ruler } = this;
    const timeAt = (at: PointerEvent) => (pointOf(at, ruler).x / ruler.clientWidth) * this.span;
    const index = this.entries.findIndex(({ mark }) => mark === event.target);
    const snap = this.span > 40 ? 0.5 : 0.05;
    const move = (at: PointerEvent) => {
      if (index >= 0) retime(store, Math.round(timeAt(at) / snap) * snap);
      else store.preview(clamp(timeAt(at), 0, durationOf(store.drawing)));
    };
    [store.playing, this.dragging] = [false, true];
    if (index >= 0) store.goTo(index);
    else move(event);
    drag(event, ruler, 3, move, () => {
      this.dragging = false;
      store.commit();
    });
  }

  private refresh(): void {
    const { drawing, index, time } = this.store;
    if (!this.dragging) this.setSpan(Math.max(Math.ceil(durationOf(drawing) * 1.15), 3));
    for (const { mark, card } of this.entries.splice(drawing.keyframes.length)) {
      mark.remove();
      card.remove();
    }
    for (const [i, key] of drawing.keyframes.entries()) {
      const entry = this.entries[i] ?? this.add(i);
      this.put(entry.mark, key.time);
      entry.mark.classList.toggle("current", i === index);
      entry.card.ariaPressed = String(i === index);
      setText(entry.caption, `${Number(key.time.toFixed(2))} s`);
      this.drawThumbnail(entry, key, drawing);
    }
    this.put(this.head, time);
    if (index !== this.current) this.entries[index]?.card.scrollIntoView({ inline: "nearest" });
    this.current = index;
  }

  private put(target: HTMLElement, time: number): void {
    target.style.left = `${(100 * time) / this.span}%`;
  }

  private setSpan(span: number): void {
    if (span === this.span) return;
    this.span = span;
    const decade = 10 ** Math.floor(Math.log10(span / 8));
    const step = [1, 2, 5, 10].map((n) => n * decade).find((s) => span / s <= 8) ?? span;
    const ticks = Array.from({ length: Math.ceil(span / step) }, (_, i) => {
      const tick = element("span", "", `${Number((i * step).toFixed(1))} s`);
      this.put(tick, i * step);
      return tick;
    });
    this.ticks.replaceChildren(...ticks);
  }

  private add(index: number): Entry {
    const [mark, thumbnail, caption] = [element("div", "mark"), element("canvas"), element("span")];
    const card = element("button", "card", thumbnail, caption);
    card.ariaLabel = `Keyframe ${index + 1}`;
    card.addEventListener("click", () => this.store.goTo(index));
    this.ruler.append(mark);
    this.strip.append(card);
    this.entries.push({ mark, card, thumbnail, caption });
    return this.entries[index] as Entry;
  }

  private drawThumbnail(entry: Entry, { shapes }: Keyframe, { width, height }: Drawing): void {
    const { thumbnail } = entry;
    const state = [shapes, width, height];
    if (state.every((part, i) => part === entry.shown?.[i])) return;
    entry.shown = state;
    const scale = Math.min(110 / width, 56 / height);
    Object.assign(thumbnail.style, {
      width: `${Math.ceil(width * scale)}px`,
      height: `${Math.ceil(height * scale)}px`,
    });
    const zoom = scale * pixelRatio();
    this.painter.draw(clear(thumbnail), shapes, [zoom, 0, 0, zoom, 0, 0]);
  }
}
