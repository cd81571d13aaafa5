// tools/opencv.mjs makes these modules from @techstark/opencv-js.

declare module "opencv:binary" {
  /** The address of the WebAssembly file, relative to the script that imports it. */
  const path: string;
  export default path;
}

declare module "opencv:runtime" {
  export default function start(settings: {
    instantiateWasm(imports: WebAssembly.Imports, take: (made: WebAssembly.Instance) => void): void;
    onRuntimeInitialized(): void;
    onAbort(reason: unknown): void;
  }): import("./track/detector.ts").OpenCV;
}
