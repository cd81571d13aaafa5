import { ask, saveAsking } from "../../ui/dialog.ts";
import { element } from "../../ui/dom.ts";
import { call, Refusal, sentence } from "../../ui/request.ts";
import type { Draft, ReadOptions } from "../model.ts";
import { type Calibration, cameraState, describe, offerCalibration } from "./lens.ts";
import { askHowToRead } from "./reading.ts";
import { upload } from "./upload.ts";

export const isVideo = (file: { name: string; type?: string }): boolean =>
  !!file.type?.startsWith("video/") ||
  /\.(mp4|m4v|mov|webm|mkv|avi|y4m|mts|mpg|3gp)$/i.test(file.name);

/** Lets the author pick a file. */
export function chooseFile(use: (file: File) => unknown, accept = ""): void {
  const input = Object.assign(element("input"), { type: "file", accept });
  input.addEventListener("change", () => {
    const file = input.files?.[0];
    if (file) use(file);
  });
  input.click();
}

/** Calls use with the files that are dropped anywhere on the page, unless a dialog is open. */
export function acceptDrops(use: (files: File[]) => unknown): void {
  const dropOverlay = element(
    "div",
    "veil",
    element("p", "", "Drop a video, a motion file or a model"),
  );
  const carriesFiles = (event: DragEvent) => event.dataTransfer?.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    if (!dropOverlay.isConnected) document.body.append(dropOverlay);
  });
  addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) dropOverlay.remove();
  });
  addEventListener("drop", (event) => {
    dropOverlay.remove();
    if (!carriesFiles(event)) return;
    event.preventDefault();
    if (!document.querySelector("dialog[open]")) use([...(event.dataTransfer?.files ?? [])]);
  });
}

/**
 * Makes a take from a motion file. If the file is ambiguous, it asks the author for the missing
 * options and tries again. It resolves with undefined if no take was made.
 */
export async function readMotion(file: File): Promise<Draft | undefined> {
  for (let read: ReadOptions | undefined = {}; read; ) {
    const query = new URLSearchParams({ name: file.name, read: JSON.stringify(read) });
    try {
      return await upload<Draft>(`takes?${query}`, file);
    } catch (error) {
      if (!(error instanceof Refusal) || error.status !== 422) throw error;
      if (error.options.length > 0) read = await askHowToRead(file.name, read, error);
      else {
        const remedy =
          "A motion file is a table with a time and x, y, z in each row: CSV, TUM or EuRoC.";
        await ask(
          "This file cannot be read",
          [sentence(error), element("p", "muted", remedy)],
          "OK",
        );
        return undefined;
      }
    }
  }
  return undefined;
}

/** Makes a take by tracking the cube in a video. It offers to retry a video that is mirrored. */
export async function trackVideo(file: File): Promise<Draft | undefined> {
  const { lens, unavailable } = await cameraState();
  if (unavailable) throw new Error(unavailable);
  const query = new URLSearchParams({ name: file.name });
  if (lens) {
    // Another camera's calibration would silently scale every distance.
    const content = [`This folder's camera.yml describes a camera of ${describe(lens)}.`];
    const answer = await ask(`Which camera recorded ${file.name}?`, content, "Another", "That one");
    if (!answer) return undefined;
    if (answer === "That one") query.set("calibrated", "");
  }
  return upload<Draft>(`films?${query}`, file, "With the cube").catch(async (error) => {
    if (!(error instanceof Refusal && error.action === "mirror")) throw error;
    const content = ["Left and right are exchanged in it, as by a phone's front camera."];
    const answer = await ask("The video is mirrored", content, "Cancel", "Track it mirrored");
    if (answer !== "Track it mirrored") return undefined;
    return upload<Draft>(`films?${query}&mirror`, file, "With the cube");
  });
}

/** Calibrates from a video of the board, and returns whether the result was saved. */
export async function calibrateFromVideo(file: File): Promise<boolean> {
  const { unavailable } = await cameraState();
  if (unavailable) throw new Error(unavailable);
  const path = `films?calibrate&name=${encodeURIComponent(file.name)}`;
  const result = await upload<Calibration>(path, file, "Views of the board");
  return !!result && offerCalibration(result);
}

/** Copies a model into the folder, and returns its name there. */
export async function addModel(file: File): Promise<string | undefined> {
  const answer = await saveAsking({}, (replace) => {
    const query = new URLSearchParams({ replace: JSON.stringify(replace) });
    return call<{ asset: string }>(
      "POST",
      `models/${encodeURIComponent(file.name)}?${query}`,
      file,
    );
  });
  return answer?.asset;
}
