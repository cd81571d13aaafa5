import { GridHelper, Plane, Vector3 } from "three";
import { button } from "../../ui/button.ts";
import { drag, type Point, pointOf, stroke } from "../../ui/canvas.ts";
import { toast } from "../../ui/dialog.ts";
import { element, setText } from "../../ui/dom.ts";
import { Form } from "../../ui/fields.ts";
import { icons } from "../../ui/icons.ts";
import { metres } from "../format.ts";
import { palette } from "../palette.ts";
import { type Layer, type Stage, viewpoints } from "../view/stage.ts";
import { type Mark, strokeToTake } from "./stroke.ts";

/** The axis that is normal to each drawing plane. */
const planes = { front: "z", top: "y", side: "x" } as const;
/** How far one press of an arrow key moves the pen, and how much time it adds to the take. */
const keyStep = { pixels: 16, seconds: 0.05 };

/** Lets the author draw a take on a plane, with a mouse, a pen, a finger or the arrow keys. */
export class Sketch implements Layer {
  private plane: keyof typeof planes = "front";
  private readonly offsets = { x: 0, y: 0, z: 0 };
  private drawing = true;
  private marks: Mark[] = [];
  /** The pen's place on the canvas, while it is steered by the keyboard. */
  private cursor: Point | undefined;
  private readonly grid = new GridHelper(40, 40, 0x59657a, 0x343c4b);
  private readonly spacing = element("span");
  private readonly form = new Form(() => this.refresh());
  private readonly hud: HTMLElement;

  constructor(
    private readonly stage: Stage,
    private readonly done: (take: string) => Promise<void>,
    leave: () => void,
  ) {
    const { form } = this;
    const choice = form.segments(
      "Plane",
      { front: "Upright", top: "Level", side: "Sideways" },
      {
        get: () => this.plane,
        set: (plane) => this.choosePlane(plane),
      },
    );
    const offsets = Object.values(planes).map((axis) => {
      const quantity = { get: () => this.offsets[axis], set: (at: number) => this.movePlane(at) };
      const box = form.number(
        `The plane's ${axis}`,
        { ...quantity, unit: "m", step: 0.05, digits: 3 },
        `at ${axis}`,
      );
      return form.when(() => planes[this.plane] === axis, box);
    });
    const pointerMode = form.segments(
      "Pointer",
      { draw: "Draw", look: "Move the view" },
      {
        get: () => (this.drawing ? "draw" : "look"),
        set: (use) => (this.drawing = use === "draw"),
      },
    );
    const back = button("Takes", leave, icons.back);
    back.classList.add("quiet");
    const trays = [[back], [choice, ...offsets], [pointerMode]].map((parts) =>
      element("div", "tray", ...parts),
    );
    const keys = element(
      "span",
      "muted keyboard",
      "Or steer with the arrow keys: Space lowers the pen, and lifts it.",
    );
    const hint = element(
      "p",
      "tray hint",
      element(
        "span",
        "",
        "Draw the path in one stroke, at the pace it should play. ",
        this.spacing,
      ),
      keys,
    );
    this.hud = element(
      "div",
      "hud",
      element("div", "row wrap", ...trays),
      element("span", "spacer"),
      hint,
    );
    const ours = (event: Event) =>
      this.hud.isConnected && this.drawing && event.target === stage.canvas;
    const onPointer = (event: PointerEvent) => {
      if (ours(event)) this.beginStroke(event);
    };
    const onKey = (event: KeyboardEvent) => {
      if (ours(event)) this.moveByKey(event);
    };
    stage.root.addEventListener("pointerdown", onPointer, true);
    stage.root.addEventListener("keydown", onKey, true);
  }

  show(shown: boolean): void {
    const { stage } = this;
    stage.layers[shown ? "add" : "delete"](this);
    stage.scene[shown ? "add" : "remove"](this.grid);
    [this.marks, this.cursor] = [[], undefined];
    if (shown) {
      stage.root.append(this.hud);
      this.choosePlane(this.plane);
      stage.canvas.focus({ focusVisible: false } as FocusOptions);
    } else this.hud.remove();
    this.refresh();
  }

  update(): void {
    const { grid, stage } = this;
    const axis = planes[this.plane];
    const { target } = stage.controls;
    const cell = 10 ** Math.round(Math.log10(stage.camera.position.distanceTo(target) / 12));
    grid.rotation.set(axis === "z" ? Math.PI / 2 : 0, 0, axis === "x" ? Math.PI / 2 : 0);
    grid.scale.setScalar(cell);
    grid.position
      .copy(target)
      .divideScalar(20 * cell)
      .round()
      .multiplyScalar(20 * cell);
    grid.position[axis] = this.offsets[axis];
    setText(this.spacing, `A square is ${metres(cell)}.`);
    stage.scenery.poseActor();
  }

  paint(pen: CanvasRenderingContext2D): void {
    stroke(
      pen,
      palette.selected,
      3,
      this.marks.flatMap(({ p }) => this.stage.project(p) ?? []),
    );
    if (!this.cursor) return;
    pen.beginPath();
    pen.arc(this.cursor.x, this.cursor.y, 6, 0, 2 * Math.PI);
    pen.stroke();
  }

  private refresh(): void {
    this.form.refresh();
    this.stage.canvas.classList.toggle("drawing", this.drawing && this.hud.isConnected);
    this.stage.invalidate();
  }

  /**
   * Chooses a plane, and points the camera straight at it. The view takes in a table-sized area
   * round the anchor, and the objects nearby.
   */
  private choosePlane(plane: keyof typeof planes): void {
    this.plane = plane;
    const near = this.stage.scenery.positions().filter((place) => place.length() < 5);
    const points = [new Vector3(-0.35, 0, -0.25), new Vector3(0.35, 0.5, 0.25), ...near];
    for (const point of points) point[planes[plane]] = this.offsets[planes[plane]];
    this.stage.frame(points, viewpoints[plane]);
  }

  /** Moves the plane along its axis, and the camera with it. */
  private movePlane(at: number): void {
    const { camera, controls } = this.stage;
    const axis = planes[this.plane];
    for (const point of [camera.position, controls.target]) point[axis] += at - this.offsets[axis];
    this.offsets[axis] = at;
  }

  private mark(point: Point, t: number): void {
    const axis = planes[this.plane];
    const normal = Object.assign(new Vector3(), { [axis]: 1 });
    const p = this.stage.unproject(point, new Plane(normal, -this.offsets[axis]));
    if (p) this.marks.push({ t, p });
    this.stage.repaint();
  }

  private beginStroke(press: PointerEvent): void {
    if (press.button !== 0) return;
    press.stopPropagation();
    // Ignore a palm or a second finger during a stroke.
    if (this.marks.length > 0 && !this.cursor) return;
    const { canvas } = this.stage;
    const follow = (event: PointerEvent) => {
      const fine = event.getCoalescedEvents?.() ?? [];
      for (const each of fine.length > 0 ? fine : [event]) {
        this.mark(pointOf(each, canvas), each.timeStamp / 1000);
      }
    };
    [this.marks, this.cursor] = [[], undefined];
    follow(press);
    drag(press, canvas, 0, follow, () => this.finishStroke());
  }

  private moveByKey(event: KeyboardEvent): void {
    const x = Number(event.key === "ArrowRight") - Number(event.key === "ArrowLeft");
    const y = Number(event.key === "ArrowDown") - Number(event.key === "ArrowUp");
    const toggle = event.key === " " || event.key === "Enter";
    if (!(x || y || toggle) || event.altKey || event.metaKey) return;
    event.preventDefault();
    const from = this.cursor ?? this.stage.size.clone().divideScalar(2);
    this.cursor = { x: from.x + x * keyStep.pixels, y: from.y + y * keyStep.pixels };
    const down = this.marks.length > 0;
    if (toggle && down) void this.finishStroke();
    else if (toggle || down) this.mark(this.cursor, this.marks.length * keyStep.seconds);
    this.stage.repaint();
  }

  private async finishStroke(): Promise<void> {
    const [first, last] = [this.marks[0], this.marks.at(-1)];
    if (first && last && this.marks.length > 3 && last.t - first.t > 0.05) {
      await this.done(strokeToTake(this.marks));
    } else toast("That was only a dot. Keep the pen down, and draw a line.");
    this.marks = [];
    this.stage.repaint();
  }
}
