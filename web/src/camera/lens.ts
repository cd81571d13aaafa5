const key = (camera: string) => `kiseki.focal.1 ${camera}`;

/** Returns a camera's last estimated focal length, as a multiple of its picture's long side. */
export function rememberedFocal(camera: string): number | undefined {
  try {
    const focal = Number(localStorage.getItem(key(camera)));
    return focal > 0.1 && focal < 10 ? focal : undefined;
  } catch {
    return undefined; // storage is switched off
  }
}

export function rememberFocal(camera: string, focal: number): void {
  if (Math.abs(focal - (rememberedFocal(camera) ?? 0)) < 0.002) return;
  try {
    localStorage.setItem(key(camera), focal.toFixed(4));
  } catch {
    // Storage is switched off or full. The next visit estimates the focal length again.
  }
}

/** Parses the query parameter fov, in degrees. */
export function readFov(text: string | null): number | undefined {
  if (!text) return undefined;
  const degrees = Number(text.replace(/(deg|°)$/, ""));
  if (degrees >= 5 && degrees <= 150) return degrees;
  throw new Error(`fov=${text} is no field of view. Give degrees from 5 to 150, or leave it out.`);
}
