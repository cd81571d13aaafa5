import { Object3D } from "three";
import { TransformControls } from "three/addons/controls/TransformControls.js";
import { add, exp, log, sub } from "../../client/motion.ts";
import { clamp } from "../../ui/values.ts";
import { palette } from "../palette.ts";
import type { Store } from "../store.ts";
import type { PathLayer } from "./path.ts";
import type { Layer, Stage } from "./stage.ts";

export type Tool = "keys" | "translate" | "rotate" | "scale";

/** The handles at the path's start that move, rotate and scale the whole path. */
export class Gizmo implements Layer {
  tool: Tool = "keys";
  private readonly controls: TransformControls;
  /** The object that the controls drag. Its changes are copied into the settings. */
  private readonly proxy = new Object3D();

  constructor(
    stage: Stage,
    private readonly path: PathLayer,
    private readonly store: Store,
  ) {
    const controls = new TransformControls(stage.camera, stage.canvas);
    const { proxy } = this;
    this.controls = controls;
    controls.setColors(...palette.axes, palette.selected);
    path.root.add(proxy, controls.getHelper());
    let before = { ...store.settings, at: proxy.position.clone() };
    controls.addEventListener("change", stage.invalidate);
    controls.addEventListener("mouseDown", () => {
      stage.controls.enabled = false;
      before = { ...store.settings, at: proxy.position.clone() };
    });
    controls.addEventListener("mouseUp", () => {
      stage.controls.enabled = true;
      store.commit();
    });
    controls.addEventListener("objectChange", () => {
      if (this.tool === "translate") {
        store.place({ move: add(before.move, sub(proxy.position, before.at)) });
      } else if (this.tool === "rotate") store.place({ turn: log(proxy.quaternion) });
      else {
        // A path is scaled uniformly, so the factor of whichever axis is dragged applies to all.
        const factor = Math.abs([...proxy.scale].find((n) => n !== 1) ?? 1);
        store.place({ scale: clamp(Number((before.scale * factor).toPrecision(3)), 1e-3, 1e3) });
      }
    });
  }

  update(): void {
    const { controls, proxy, tool } = this;
    controls.enabled = tool !== "keys";
    if (tool === "keys") controls.detach();
    else controls.attach(proxy).setMode(tool);
    if (controls.dragging) return;
    proxy.position.copy(this.path.placed.position);
    proxy.quaternion.copy(exp(this.store.settings.turn));
    proxy.scale.setScalar(1);
  }
}
