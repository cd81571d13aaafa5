import type { WebGLRenderer } from "three";
import type { Lens, Picture } from "../camera/tracker.ts";

/** A camera in WebXR's raw camera access, which the WebXR type definitions lack. */
interface Camera {
  readonly width: number;
  readonly height: number;
}

export const cameraOf = (view: XRView): Camera | undefined =>
  (view as { camera?: Camera | null }).camera ?? undefined;

/** Reads the camera's picture for a view. This works only during the view's own XR frame. */
export function readCamera(
  renderer: WebGLRenderer,
  view: XRView,
): { picture: Picture; lens: Lens } | undefined {
  const camera = cameraOf(view);
  const binding = renderer.xr.getBinding() as { getCameraImage?(of: Camera): WebGLTexture | null };
  const texture = camera && binding.getCameraImage?.(camera);
  if (!camera || !texture) return undefined;
  const { width, height } = camera;
  const gl = renderer.getContext() as WebGL2RenderingContext;
  const before = gl.getParameter(gl.READ_FRAMEBUFFER_BINDING);
  const framebuffer = gl.createFramebuffer();
  const upsideDown = new Uint8Array(4 * width * height);
  gl.bindFramebuffer(gl.READ_FRAMEBUFFER, framebuffer);
  gl.framebufferTexture2D(gl.READ_FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
  const readable = gl.checkFramebufferStatus(gl.READ_FRAMEBUFFER) === gl.FRAMEBUFFER_COMPLETE;
  if (readable) gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, upsideDown);
  gl.bindFramebuffer(gl.READ_FRAMEBUFFER, before);
  gl.deleteFramebuffer(framebuffer);
  if (!readable) return undefined;

  const data = new Uint8ClampedArray(upsideDown.length);
  const row = 4 * width;
  for (let y = 0; y < height; y++) {
    data.set(upsideDown.subarray(y * row, (y + 1) * row), (height - 1 - y) * row);
  }
  // The picture covers exactly the view, so the lens follows from the view's projection matrix.
  const { 0: sx = 1, 5: sy = 1, 8: ox = 0, 9: oy = 0 } = view.projectionMatrix;
  const [cx, cy] = [((1 - ox) * width - 1) / 2, ((1 + oy) * height - 1) / 2];
  const lens = { fx: (sx * width) / 2, fy: (sy * height) / 2, cx, cy };
  return { picture: { width, height, data }, lens };
}
