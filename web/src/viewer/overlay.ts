import type { Client, ClientEvents, Frame } from "../client/index.ts";
import { baseIcons } from "../ui/base-icons.ts";
import { element, setText } from "../ui/dom.ts";
import type { Hud } from "../ui/hud.ts";
import { Trails } from "./trails.ts";

/** Rates are averaged over this many seconds. */
const averagingTime = 3;
/** How often the figures are updated, in seconds. */
const updateInterval = 0.5;

const rows = ["Received", "Keys", "Objects", "Error bound", "Delay"] as const;
const round = (value: number, digits = 0) =>
  value.toLocaleString("en", { maximumFractionDigits: digits });

/**
 * The keys overlay. It draws the received keys and curves in the scene, and shows network figures
 * in a panel.
 */
export class Overlay {
  readonly trails = new Trails();
  private readonly panel = element("section", "meter panel");
  private readonly cells = rows.map(() => element("dd"));
  private readonly button: HTMLElement;
  private pushes: { at: number; bytes: number; keys: number }[] = [];
  /** When counting began, in seconds. */
  private since = 0;
  /** When the figures were last updated, in seconds. */
  private updatedAt = 0;
  /** Whether the overlay has been opened or closed since the last frame. */
  private toggled = false;
  /** Stops listening to pushes. It is set only while the overlay is open. */
  private unsubscribe: (() => void) | undefined;

  constructor(
    hud: Hud,
    private readonly client: Client,
    open: boolean,
  ) {
    const table = rows.flatMap((row, i) => [element("dt", "", row), this.cells[i] ?? ""]);
    const legend = ["key", "curve", "ahead"].map((part) => element("span", `dot ${part}`, part));
    this.panel.ariaLabel = "Network figures";
    this.panel.append(element("dl", "", ...table), element("p", "legend", ...legend));
    hud.side.append(this.panel);
    this.button = hud.button("Keys", baseIcons.curve, () => this.setOpen(!this.unsubscribe));
    client.on("settings", () => this.trails.reset());
    this.setOpen(open);
  }

  /** Called for every frame. Returns whether the picture has changed. */
  update(frame: Frame): boolean {
    const { toggled } = this;
    this.toggled = false;
    if (!this.unsubscribe) return toggled;
    const now = performance.now() / 1000;
    if (now - this.updatedAt >= updateInterval) this.write(frame, now);
    const faded = this.trails.show(frame.time);
    return faded || toggled;
  }

  private setOpen(open: boolean): void {
    // Listen only while open: the client works out a push's keys and size only if it has a
    // listener.
    this.unsubscribe?.();
    this.unsubscribe = open ? this.client.on("push", (push) => this.record(push)) : undefined;
    this.button.ariaPressed = String(open);
    this.panel.hidden = !open;
    this.trails.visible = open;
    this.trails.reset();
    this.pushes = [];
    this.since = this.updatedAt = performance.now() / 1000;
    this.toggled = true;
  }

  private record({ bytes, strokes, full }: ClientEvents["push"]): void {
    const at = performance.now() / 1000;
    // A full state is far larger than other pushes and would distort the rates, so count afresh.
    this.pushes = full ? [] : this.pushes.filter((push) => push.at > at - averagingTime);
    if (full) this.since = at;
    else this.pushes.push({ at, bytes, keys: strokes.length });
    const frame = this.client.shown;
    for (const stroke of strokes) {
      const object = frame?.objects.get(stroke.id);
      if (object && object.client !== frame?.self && !object.look.hidden)
        this.trails.record(stroke);
    }
  }

  private write(frame: Frame, now: number): void {
    const { settings, delay } = this.client;
    const recent = this.pushes.filter(({ at }) => at > now - averagingTime);
    const seconds = Math.min(Math.max(now - this.since, updateInterval), averagingTime);
    const rate = (of: "bytes" | "keys") => recent.reduce((sum, p) => sum + p[of], 0) / seconds;
    const [tolerance, angle] = [settings?.tolerance ?? 0, settings?.angle ?? 0];
    const figures: Record<(typeof rows)[number], string> = {
      Received: `${round(rate("bytes"))} B/s`,
      Keys: `${round(rate("keys"))} /s`,
      Objects: round([...frame.objects.values()].filter(({ client }) => !client).length),
      "Error bound": `${round(1000 * tolerance, 2)} mm, ${round((180 * angle) / Math.PI, 2)}°`,
      Delay: this.client.status.state === "connected" ? `${round(1000 * delay)} ms` : "–",
    };
    rows.forEach((row, i) => void setText(this.cells[i] ?? this.panel, figures[row]));
    this.updatedAt = now;
  }
}
