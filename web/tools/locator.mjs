// Compiles the Go tracker to WebAssembly, and provides it to esbuild as two imports: "locator:binary"
// is the file's address, and "locator:runtime" is Go's wasm_exec.js. That script must be from the
// very toolchain that compiled the binary, so it is taken from there at each build.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));

/** Runs Go for the browser, whatever platform, tags or workspace the environment is set up for. */
function go(...args) {
  const settings = { GOOS: "js", GOARCH: "wasm", GOWASM: "", CGO_ENABLED: "0", GOWORK: "off" };
  const env = { ...process.env, ...settings, GOFLAGS: "-trimpath -buildvcs=false" };
  try {
    return execFileSync("go", args, { cwd: root, env, encoding: "utf8", stdio: "pipe" }).trim();
  } catch (error) {
    const cause = error.code === "ENOENT" ? "Go is not on the PATH" : error.stderr || error.message;
    throw new Error(`cannot compile the tracker to WebAssembly: ${cause}`);
  }
}

/** Returns the paths of the two files. Go leaves the binary alone while it is current. */
export function compile() {
  const binary = join(root, "web/node_modules/.cache/locator.wasm");
  go("build", "-ldflags=-s -w", "-o", binary, "./web/internal/locator");
  return { binary, runtime: join(go("env", "GOROOT"), "lib/wasm/wasm_exec.js") };
}

/** Returns the esbuild plugin. `without` is for where there is no Go: the address is then empty. */
export function locator({ without }) {
  const files = without ? undefined : compile();
  return {
    name: "locator",
    setup(build) {
      build.onResolve({ filter: /^locator:/ }, ({ path }) => ({
        path: path === "locator:binary" ? "locator.wasm" : "wasm_exec.js",
        namespace: "locator",
      }));
      build.onLoad({ filter: /./, namespace: "locator" }, ({ path }) => {
        if (!files) return { contents: "", loader: "text" };
        if (path === "wasm_exec.js") return { contents: readFileSync(files.runtime) };
        return { contents: readFileSync(files.binary), loader: "file" };
      });
    },
  };
}
