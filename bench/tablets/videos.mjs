// The videos that are measured. Each frame bears its number, so that a page can tell which it
// shows.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { folder, shared } from "../../web/test/support/paths.ts";
import { cameraPath, cubeFov } from "../../web/test/tablets/cube.ts";
import { fromGrey, render } from "../../web/test/tablets/video.ts";

/** The side of a bit of a frame's number, in pixels. Eight lie along the top left. */
export const bit = 8;
/** The point whose place in the picture is measured: 12 cm above the sheet. */
export const point = [0.06, 0.12, -0.04];

function numbered(path) {
  const bytes = readFileSync(path);
  const [width, height] = /W(\d+) H(\d+)/
    .exec(bytes.toString("latin1", 0, 80))
    .slice(1)
    .map(Number);
  const [first, stride] = [bytes.indexOf("FRAME\n") + 6, 6 + 1.5 * width * height];
  const grey = (index) => bytes.subarray(first + index * stride);
  const count = Math.round((bytes.length - first) / stride);
  for (let i = 0; i < count; i++) {
    for (let x = 0; x < 8 * bit; x++) {
      for (let y = 0; y < bit; y++)
        grey(i)[y * width + x] = (i >> Math.floor(x / bit)) & 1 ? 235 : 16;
    }
  }
  writeFileSync(path, bytes);
  return { path, width, height, count, picture: (i) => fromGrey(grey(i), width, height) };
}

function decoded(scope, source) {
  const path = join(folder(scope), "video.y4m");
  // Eight bits number no more frames than these.
  const options = ["-frames:v", "256", "-pix_fmt", "yuv420p"];
  execFileSync("ffmpeg", ["-v", "error", "-i", source, ...options, path]);
  return numbered(path);
}

/** Three seconds of walking to and fro by the sheet, 0.55 to 0.8 m from it, at up to 0.7 m/s. */
function walk(scope, width, height, side) {
  const cameras = Array.from({ length: 90 }, (_, i) => {
    const phase = (2 * Math.PI * i) / 90;
    const [angle, out] = [side + 0.6 * Math.sin(phase), 0.5 + 0.12 * Math.cos(phase)];
    const position = [out * Math.sin(angle), 0.45 + 0.05 * Math.cos(phase), out * Math.cos(angle)];
    return { position, lookAt: [0.05 * Math.sin(2 * phase), 0.03, 0] };
  });
  // Not the lens that the tracker expects of a tablet: it sees 72° along the long side.
  const fov = (360 / Math.PI) * Math.atan(width / 2 / 880);
  const { path, frames } = render(scope, { width, height, fov, cameras, points: [point] });
  return { ...numbered(path), fov, anchor: "", frames };
}

/** A cluttered wall, with the sheet behind the camera. */
function wall(scope) {
  const cameras = Array.from({ length: 40 }, () => ({ position: [0, 1, 1], lookAt: [0, 1, 2] }));
  const { path, frames } = render(scope, { width: 1280, height: 720, fov: 65, cameras });
  return { ...numbered(path), fov: 65, anchor: "", frames };
}

function cube(scope, data, name) {
  const anchor = readFileSync(`${data}/cube/cube.json`, "utf8");
  const frames = cameraPath(`${data}/cube/${name}.truth.csv`).map((at) => ({ position: [...at] }));
  return { ...decoded(scope, `${data}/cube/${name}.mp4`), fov: cubeFov, anchor, frames };
}

/** The start of a walk round a room, which leaves the sheet behind after about four seconds. */
function room(scope, data) {
  const rows = readFileSync(`${data}/room/walk.truth.csv`, "utf8").trim().split("\n").slice(1);
  const frames = rows.map((row) => ({ position: row.split(",").slice(1, 4).map(Number) }));
  const [imu, truth] = [`${data}/room/walk.imu.csv`, `${data}/room/walk.truth.csv`];
  return { ...decoded(scope, `${data}/room/walk.mp4`), fov: 61.93, anchor: "", frames, imu, truth };
}

function board(scope, data) {
  const dir = `${data}/photos/handheld-board`;
  const listed = readFileSync(`${dir}/chessboardinfo_meters.yml`, "utf8");
  const markers = [...listed.matchAll(/id:(\d+), corners:([^}]+)/g)].map(([, id, corners]) => {
    return { id: Number(id), corners: JSON.parse(corners.replace(/\.(?!\d)/g, "")) };
  });
  const anchor = JSON.stringify({ dictionary: "ARUCO_ORIGINAL", markers });
  return { ...decoded(scope, `${dir}/chessboard.avi`), fov: 52.2, anchor };
}

/** Yields the videos whose name holds some text. */
export function* videos(scope, text) {
  const makers = {
    "sheet, landscape": () => walk(scope, 1280, 720, -0.8),
    "sheet, portrait": () => walk(scope, 960, 1280, 2.4),
    "nothing in view": () => wall(scope),
  };
  const data = shared("data");
  if (data) {
    for (const name of ["circle", "tumble", "one-face", "hand-webcam", "hand-phone"]) {
      makers[`cube, ${name}`] = () => cube(scope, data, name);
    }
    makers["room, walk"] = () => room(scope, data);
    makers["real board"] = () => board(scope, data);
  } else {
    console.log("(../shared is absent, so its videos are left out)");
  }
  for (const [name, make] of Object.entries(makers)) {
    if (name.includes(text)) yield { ...make(), name };
  }
}
