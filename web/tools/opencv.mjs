// An esbuild plugin that provides OpenCV.js as two imports, "opencv:runtime" and "opencv:binary".
//
// The npm package is one script with its WebAssembly embedded as Base64. Splitting the two makes
// the download a quarter smaller, and lets a browser compile the WebAssembly while it downloads and
// cache the compiled code.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

/** Cuts the package's script into the runtime, as an ES module, and the WebAssembly's bytes. */
function split() {
  const path = createRequire(import.meta.url).resolve("@techstark/opencv-js");
  const script = readFileSync(path, "utf8");
  const after = (text, from = 0) => {
    const at = script.indexOf(text, from);
    if (at < 0) throw new Error(`${path} lacks ${text}: adapt tools/opencv.mjs to this version`);
    return at + text.length;
  };
  const start = after("var cv = ");
  const binary = after('var wasmBinaryFile="data:application/octet-stream;base64,', start);
  const binaryEnd = after('"', binary) - 1;
  const end = after("})();", after("return cv", after('Module["matFromImageData"]', binaryEnd)));
  return {
    runtime: `export default ${script.slice(start, binary)}${script.slice(binaryEnd, end)}`,
    binary: Buffer.from(script.slice(binary, binaryEnd), "base64"),
  };
}

export const opencv = {
  name: "opencv",
  setup(build) {
    const { runtime, binary } = split();
    // OpenCV's runtime triggers this warning. In our own code, the type checker finds the mistake.
    build.initialOptions.logOverride = { "suspicious-boolean-not": "silent" };
    build.onResolve({ filter: /^opencv:/ }, ({ path }) => ({
      path: path === "opencv:binary" ? "opencv.wasm" : "opencv.js",
      namespace: "opencv",
    }));
    // The runtime requires modules only when it runs under Node, so leave them out of the bundle.
    build.onResolve({ filter: /./, namespace: "opencv" }, () => ({ external: true }));
    build.onLoad({ filter: /./, namespace: "opencv" }, ({ path }) =>
      path === "opencv.wasm" ? { contents: binary, loader: "file" } : { contents: runtime },
    );
  },
};
