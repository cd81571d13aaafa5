// Formats numbers for display, to two or three significant digits.
import { degree } from "./model.ts";

const round = (value: number): string => String(Number(value.toPrecision(value < 10 ? 2 : 3)));

export function metres(value: number): string {
  if (value < 5e-6) return "0 mm";
  return value < 1 ? `${round(value * 1000)} mm` : `${round(value)} m`;
}

export const degrees = (value: number): string => `${round(value < 1e-4 ? 0 : value / degree)}°`;
export const speed = (value: number): string => `${round(value)} m/s`;
export const count = (value: number): string => value.toLocaleString("en");

export function bytes(value: number): string {
  return value < 1e6 ? `${round(value / 1e3)} kB` : `${round(value / 1e6)} MB`;
}

/** Rounds up to 1, 2 or 5 times a power of ten. */
export function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((factor) => factor * power >= value) ?? 10);
}
