import { MathUtils, Quaternion, Vector3 } from "three";
import type { Notice } from "../ui/hud.ts";
import type { Sheet } from "./room.ts";
import type { Shown, Sight } from "./sight.ts";

/** Within this many metres, the person is at a sheet. */
const near = 1.2;
/** Advice stays for at least this many seconds, so that it can be read. */
const readingTime = 1.5;
/** A fault that has just been found is told for this many seconds, wherever the camera points. */
const faultTime = 6;

const step = (title: string, text: string): Notice => ({ tone: "info", title, text });
const warn = (title: string, text: string): Notice => ({ tone: "warning", title, text });

const start = step("Start at sheet 1", "Point the camera at it from an arm's length, at a slant.");
const walking = "Walk slowly, and keep furniture or pictures in view rather than a bare wall.";

/** Tells the person what to do next: start at sheet 1, go up to each other sheet, and come back. */
export class Guide {
  notice = start;
  /** Whether the person has been at sheet 1 since they were last at another. That ends the drift. */
  cameBack = false;
  private hasLeft = false;
  /** When each faulty sheet was found to be so, by its number. */
  private readonly faulty = new Map<number, number>();
  private since = Number.NEGATIVE_INFINITY;

  /** Takes each picture, with the sheets in it. */
  update(shown: Shown, sights: readonly Sight[]): void {
    const [nearest] = sights;
    if (nearest && nearest.distance < near) {
      this.hasLeft ||= nearest.sheet.number !== 1;
      this.cameBack = this.hasLeft && nearest.sheet.number === 1;
    }
    const notice = this.advise(shown, nearest);
    const { time } = shown.moment;
    if (notice.title === this.notice.title || time - this.since < readingTime) return;
    this.notice = notice;
    this.since = time;
  }

  private advise({ sheets = [], lost, moment }: Shown, nearest: Sight | undefined): Notice {
    if (lost) {
      const text = "Point the camera at a sheet that is done, or at somewhere you have been.";
      return warn("The survey has lost its place", text);
    }
    // A second copy is not where the survey has the sheet, so it is never among the sights.
    for (const sheet of sheets) {
      const notice = faultOf(sheet);
      if (!notice) continue;
      const found = this.faulty.get(sheet.number) ?? moment.time;
      this.faulty.set(sheet.number, found);
      if (moment.time - found < faultTime) return notice;
    }
    if (!sheets.some(({ number }) => number === 1)) return start;
    const atHand = nearest && adviceFor(nearest);
    if (atHand) return atHand;
    const wanting = sheets.find(({ state }) => state === "seenTooLittle");
    if (wanting) return goUpTo(wanting);
    if (sheets.length === 1) return step("Walk to the next sheet", walking);
    if (!this.cameBack) {
      return step("Walk to the next sheet, or back to sheet 1 after the last", walking);
    }
    return step("Press Finish", "Or go on, if a sheet is missing from the list.");
  }
}

const goUpTo = ({ number }: Sheet) =>
  step(`Go up to sheet ${number}`, "Come within an arm's length, with all of it in view.");

function adviceFor({ sheet, distance }: Sight): Notice | undefined {
  if (sheet.state !== "seenTooLittle") return faultOf(sheet);
  if (distance >= near) return goUpTo(sheet);
  return step(`Look at sheet ${sheet.number} from both sides`, "Step left and right, close to it.");
}

function faultOf({ number, state }: Sheet): Notice | undefined {
  if (state !== "moved" && state !== "hangsTwice") return undefined;
  const fault = state === "moved" ? "has moved" : "hangs twice";
  return warn(`Sheet ${number} ${fault}`, `${remedies[state]} Or go on without it.`);
}

/** Sheet 1 gives the scene its up. This warns if the device's sensors find that over 20° off. */
export function leanNotice(first: Sheet, { seen, moment }: Shown): Notice | undefined {
  if (!seen || !moment.attitude) return undefined;
  const normal = new Vector3(0, 1, 0)
    .applyQuaternion(new Quaternion().fromArray(first.rotation))
    .applyQuaternion(new Quaternion().fromArray(seen.rotation).invert())
    .applyQuaternion(new Quaternion().fromArray(moment.attitude));
  if (normal.y > Math.cos(MathUtils.degToRad(20))) return undefined;
  const text = "The scene will lean with it. Unless you want that, lay it flat and start again.";
  return { ...warn("Sheet 1 does not lie flat", text), seconds: 15 };
}

/** What to do about a sheet that cannot be relied on. */
export const remedies = {
  seenTooLittle: "Look at it from nearer and from both sides.",
  moved: "Tape it down, and survey again.",
  hangsTwice: "Take one copy down, and survey again.",
} as const;
