import { Vector3 } from "three";
import { button, iconButton } from "../../ui/button.ts";
import { stroke } from "../../ui/canvas.ts";
import { element, setText } from "../../ui/dom.ts";
import { Form } from "../../ui/fields.ts";
import { icons } from "../../ui/icons.ts";
import type { Actions } from "../actions.ts";
import { metres } from "../format.ts";
import { errorCss, palette } from "../palette.ts";
import type { Player } from "../player.ts";
import type { Store } from "../store.ts";
import { Gizmo, type Tool } from "./gizmo.ts";
import { Handles } from "./handles.ts";
import { PathLayer } from "./path.ts";
import { type Layer, type Stage, viewpoints } from "./stage.ts";

const tools: [Tool, string, string, string][] = [
  ["keys", "Edit keys", icons.key, "V"],
  ["translate", "Move the path", icons.move, "G"],
  ["rotate", "Turn the path", icons.turn, "R"],
  ["scale", "Scale the path", icons.scale, "S"],
];

/** What the editor adds to the 3D view while a take is open: the path, its tools and its legend. */
export class PathView {
  readonly path: PathLayer;
  readonly handles: Handles;
  /** Called after the legend has been used to show or hide something. */
  onLegend = (): void => {};
  private readonly gizmo: Gizmo;
  private readonly layers: Layer[];
  private readonly form = new Form();
  private readonly hud: HTMLElement;
  private shown = false;

  constructor(
    private readonly stage: Stage,
    private readonly store: Store,
    player: Player,
    actions: Actions,
  ) {
    this.path = new PathLayer(stage, store, player);
    this.handles = new Handles(stage, this.path, store, player, actions);
    this.gizmo = new Gizmo(stage, this.path, store);
    this.layers = [this.path, this.gizmo, this.handles, { paint: (ctx) => this.paintAxes(ctx) }];
    const top = element("div", "row wrap", this.tools(), element("span", "spacer"), this.views());
    this.hud = element("div", "hud", top, this.problem(), element("span", "spacer"), this.legend());
    player.on("change", stage.invalidate);
    store.on("newPath", () => this.look(this.bestViewpoint()));
  }

  show(shown: boolean): void {
    const { stage } = this;
    this.shown = shown;
    for (const layer of this.layers) stage.layers[shown ? "add" : "delete"](layer);
    stage.scene[shown ? "add" : "remove"](this.path.root);
    if (shown) stage.root.append(this.hud);
    else this.hud.remove();
    this.use("keys");
    this.gizmo.update();
  }

  refresh(): void {
    this.handles.active = this.shown && this.gizmo.tool === "keys";
    this.form.refresh();
    this.stage.invalidate();
  }

  use(tool: Tool): void {
    this.gizmo.tool = tool;
    this.refresh();
  }

  /** Fits the view to the whole path, from a named viewpoint or else from the current direction. */
  look(from?: keyof typeof viewpoints): void {
    if (this.shown && this.store.result)
      this.stage.frame(this.path.outline(), from && viewpoints[from]);
  }

  /**
   * Chooses the side view for a path in a plane of constant X, which the usual view shows edge-on.
   */
  private bestViewpoint(): keyof typeof viewpoints {
    const points = this.path.outline();
    return points.every(({ x }) => Math.abs(x - (points[0]?.x ?? 0)) < 1e-4) ? "side" : "oblique";
  }

  private tools(): HTMLElement {
    const buttons = tools.map(([tool, label, iconPath, key]) => {
      const made = iconButton(label, () => this.use(tool), iconPath, key);
      this.form.watch(() => (made.ariaPressed = String(this.gizmo.tool === tool)));
      return made;
    });
    return element("div", "tray", ...buttons);
  }

  private views(): HTMLElement {
    const labels = { front: "Front", side: "Side", top: "Top", oblique: "3D" } as const;
    const buttons = Object.entries(labels).map(([name, label], i) => {
      const made = button(label, () => this.look(name as keyof typeof labels));
      made.classList.add("quiet");
      made.title = `${label} view (${i + 1})`;
      return made;
    });
    const all = iconButton("Show the whole path", () => this.look(), icons.fit, "F");
    return element("div", "tray", ...buttons, all);
  }

  private problem(): HTMLElement {
    const { store, stage, form } = this;
    const text = element("span");
    const retry = form.when(
      () => store.problem,
      button("Try again", () => store.retry()),
    );
    const banner = Object.assign(element("div", "banner", text, retry), { role: "alert" });
    form.watch(() => {
      setText(text, store.problem || stage.scenery.problem);
      banner.classList.toggle("mild", !store.problem);
    });
    return form.when(() => store.problem || stage.scenery.problem, banner);
  }

  /** Makes the legend. It explains each colour, and its buttons show or hide that part. */
  private legend(): HTMLElement {
    const { form, path, stage, store } = this;
    const swatch = (kind: string, color: string) => {
      const made = element("span", `swatch ${kind}`);
      made.style.background = color;
      return made;
    };
    const chip = <K extends string>(
      owner: Record<K, boolean>,
      name: K,
      ...content: (Node | string)[]
    ) => {
      const made = element("button", "chip", ...content);
      made.addEventListener("click", () => {
        owner[name] = !owner[name];
        this.refresh();
        this.onLegend();
      });
      form.watch(() => (made.ariaPressed = String(owner[name])));
      return made;
    };
    const dropped = element("span", "row", swatch("dot", palette.dropped), "Dropped");
    const limit = element("span");
    const ramp = `linear-gradient(to right, ${[0, 0.5, 1].map(errorCss).join()})`;
    form.watch(() => setText(limit, metres(store.settings.tolerance)));
    return element(
      "div",
      "tray legend",
      element("span", "chip", "Error 0", swatch("ramp", ramp), limit),
      chip(
        path.shown,
        "raw",
        swatch("dot", palette.raw),
        "Raw",
        form.when(() => store.result?.dropped.length, dropped),
      ),
      chip(path.shown, "cleaned", swatch("dash", palette.cleaned), "Cleaned"),
      chip(path.shown, "keys", swatch("diamond", palette.key), "Keys"),
      form.when(
        () => store.previous,
        chip(path.shown, "previous", swatch("dash", palette.previous), "Previous"),
      ),
      chip(stage.scenery, "shown", "Scene"),
    );
  }

  /** Draws the directions of the axes, below the view buttons. */
  private paintAxes(ctx: CanvasRenderingContext2D): void {
    const { camera, size } = this.stage;
    const centre = { x: size.x - 48, y: 100 };
    const back = camera.quaternion.clone().invert();
    Object.assign(ctx, { font: "600 10px system-ui", textAlign: "center", textBaseline: "middle" });
    for (const [i, color] of palette.axes.entries()) {
      const { x, y } = new Vector3().setComponent(i, 1).applyQuaternion(back);
      stroke(ctx, color, 1.5, [centre, { x: centre.x + 19 * x, y: centre.y - 19 * y }]);
      ctx.fillStyle = color;
      if (Math.hypot(x, y) > 0.2)
        ctx.fillText("XYZ".charAt(i), centre.x + 27 * x, centre.y - 27 * y);
    }
  }
}
