import { clamp } from "../ui/values.ts";

/** The colours that the 3D view and the timeline share. */
export const palette = {
  raw: "#7a869b",
  dropped: "#ff5c7a",
  cleaned: "#eef1f6",
  previous: "#b197fc",
  key: "#eef1f6",
  selected: "#ffa94d",
  speed: "#6cc3ff",
  outline: "#101318",
  line: "#303744",
  muted: "#a3adbd",
  axes: ["#ff7b7b", "#7bdc8a", "#7ba7ff"] as const,
};

/** The colours for errors of 0, 0.5, 1 and 1.5 times the tolerance. */
const ramp = [
  [45, 200, 190],
  [140, 215, 110],
  [255, 209, 102],
  [255, 80, 90],
] as const;

/** Returns the sRGB colour, from 0 to 255, for an error given as a fraction of the tolerance. */
export function errorColor(share: number): [number, number, number] {
  const place = clamp(2 * share || 0, 0, ramp.length - 1);
  const [low, high] = [ramp[Math.floor(place)] ?? ramp[0], ramp[Math.ceil(place)] ?? ramp[0]];
  const mix = (i: 0 | 1 | 2) => low[i] + (high[i] - low[i]) * (place % 1);
  return [mix(0), mix(1), mix(2)];
}

export const errorCss = (share: number): string => `rgb(${errorColor(share).join(" ")})`;

/** Draws a key as a diamond, or as a square if it is a corner. */
export function drawKey(
  ctx: CanvasRenderingContext2D,
  x: number,
  y: number,
  radius: number,
  corner: boolean,
  color: string,
): void {
  ctx.beginPath();
  if (corner) ctx.rect(x - 0.8 * radius, y - 0.8 * radius, 1.6 * radius, 1.6 * radius);
  else {
    ctx.moveTo(x - radius, y);
    ctx.lineTo(x, y - radius);
    ctx.lineTo(x + radius, y);
    ctx.lineTo(x, y + radius);
    ctx.closePath();
  }
  Object.assign(ctx, { fillStyle: color, strokeStyle: palette.outline, lineWidth: 1.25 });
  ctx.fill();
  ctx.stroke();
}
