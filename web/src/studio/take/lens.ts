import { ask, saveAsking, toast } from "../../ui/dialog.ts";
import { element, plural } from "../../ui/dom.ts";
import { call, sentence } from "../../ui/request.ts";
import { degrees } from "../format.ts";

/** A calibration's image size in pixels, and its horizontal field of view in radians. */
export interface Lens {
  readonly width: number;
  readonly height: number;
  readonly fov: number;
}

/**
 * The folder's calibration. error says what is wrong with its file, and unavailable says why no
 * video file can be read. Each is "" if all is well.
 */
export interface CameraState {
  readonly lens: Lens | null;
  readonly error: string;
  readonly unavailable: string;
}

/** A calibration that is not saved yet. */
export interface Calibration {
  readonly file: string;
  readonly lens: Lens;
  readonly views: number;
  readonly error: number;
  readonly advice: readonly string[];
}

/**
 * Fetches the camera's state. It also has the server run the scene's script, because the scene may
 * name an anchor of its own, which the tracker must know.
 */
export async function cameraState(): Promise<CameraState> {
  const state = await call<CameraState>("GET", "camera");
  await call("POST", "scene");
  return state;
}

export function describe({ width, height, fov }: Lens): string {
  return `${width ? `${width} × ${height}, ` : ""}${degrees(fov)} wide`;
}

/** Stores a camera file as the folder's camera.yml, and returns whether it did. */
export async function saveCamera(file: Blob): Promise<boolean> {
  const state = await saveAsking({}, (replace) =>
    call<CameraState>("PUT", `camera?replace=${encodeURIComponent(JSON.stringify(replace))}`, file),
  );
  if (state?.lens) toast(`Saved camera.yml: ${describe(state.lens)}.`);
  return !!state;
}

/** Shows how good a calibration is, and saves it if the author agrees. It returns whether it did. */
export async function offerCalibration({
  file,
  lens,
  views,
  error,
  advice,
}: Calibration): Promise<boolean> {
  const summary = `${describe(lens)}, from ${plural(views, "view")}, with an error of ${error.toFixed(2)} pixels.`;
  const notes = element("ul", "notes", ...advice.map((text) => element("li", "", sentence(text))));
  const answer = await ask("The camera is measured", [summary, notes], "Try again", "Use it");
  return answer === "Use it" && saveCamera(new Blob([file]));
}
