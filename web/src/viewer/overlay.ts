import type { Client, ClientEvents, Frame } from "../client/index.ts";
import { element, icons, setText } from "../ui/dom.ts";
import type { Hud } from "../ui/hud.ts";
import { Trails } from "./trails.ts";

/** Rates are means over this many seconds, and are written this often. */
const span = 3;
const refresh = 0.5;

const rows = ["Received", "Keys", "Objects", "Error bound", "Delay"] as const;
const round = (value: number, digits = 0) =>
  value.toLocaleString("en", { maximumFractionDigits: digits });

/** Shows what comes over the network: keys and curves in the scene, and figures beside it. */
export class Overlay {
  readonly trails = new Trails();
  private readonly panel = element("section", "meter panel");
  private readonly cells = rows.map(() => element("dd"));
  private readonly button: HTMLElement;
  private pushes: { at: number; bytes: number; keys: number }[] = [];
  /** When counting began, and when the figures were last written. */
  private since = 0;
  private written = 0;
  private toggled = false;
  private stop: (() => void) | undefined;

  constructor(
    hud: Hud,
    private readonly client: Client,
    open: boolean,
  ) {
    const table = rows.flatMap((row, i) => [element("dt", "", row), this.cells[i] ?? ""]);
    const legend = ["key", "curve", "ahead"].map((part) => element("span", part, part));
    this.panel.ariaLabel = "Network figures";
    this.panel.append(element("dl", "", ...table), element("p", "legend", ...legend));
    hud.side.append(this.panel);
    this.button = hud.button("Keys", icons.curve, () => this.setOpen(!this.stop));
    client.on("settings", () => this.trails.empty());
    this.setOpen(open);
  }

  /** Is called for every frame, and returns whether the picture has changed. */
  update(frame: Frame): boolean {
    const { toggled } = this;
    this.toggled = false;
    if (!this.stop) return toggled;
    const now = performance.now() / 1000;
    if (now - this.written >= refresh) this.write(frame, now);
    return this.trails.show(frame.time) || toggled;
  }

  private setOpen(open: boolean): void {
    // A client works out keys and sizes only while someone listens.
    this.stop?.();
    this.stop = open ? this.client.on("push", (push) => this.record(push)) : undefined;
    this.button.ariaPressed = String(open);
    this.panel.hidden = !open;
    this.trails.visible = open;
    this.trails.empty();
    this.pushes = [];
    this.since = this.written = performance.now() / 1000;
    this.toggled = true;
  }

  private record({ bytes, strokes, full }: ClientEvents["push"]): void {
    const at = performance.now() / 1000;
    this.pushes = full ? [] : this.pushes.filter((push) => push.at > at - span);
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
    const recent = this.pushes.filter(({ at }) => at > now - span);
    const seconds = Math.min(Math.max(now - this.since, refresh), span);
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
    this.written = now;
  }
}
