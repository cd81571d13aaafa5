// Bundles the pages into dist/, which the Go package embeds.
//
//   src/PAGE/index.html    becomes PAGE.html, and the viewer's index.html
//   src/PAGE/main.ts       becomes app/PAGE.js, and the CSS that it imports app/PAGE.css
//   src/**/NAME.worker.ts  becomes app/NAME.worker.js
//   import("./x.ts")       becomes a chunk that is loaded on demand
//   internal/locator       becomes app/chunks/locator-HASH.wasm, unless --no-tracker is given
import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { locator } from "./locator.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const pages = readdirSync("src").filter((page) => existsSync(join("src", page, "index.html")));
const workers = readdirSync("src", { recursive: true }).filter((f) => f.endsWith(".worker.ts"));

const plugins = [locator({ without: process.argv.includes("--no-tracker") })];

mkdirSync("dist", { recursive: true });
for (const old of readdirSync("dist")) {
  if (old !== ".keep") rmSync(join("dist", old), { recursive: true });
}

await build({
  entryPoints: [
    ...pages.map((page) => ({ in: join("src", page, "main.ts"), out: page })),
    ...workers.map((file) => ({ in: join("src", file), out: basename(file, ".ts") })),
  ],
  outdir: "dist/app",
  chunkNames: "chunks/[name]-[hash]",
  assetNames: "chunks/[name]-[hash]",
  plugins,
  bundle: true,
  splitting: true,
  minify: true,
  format: "esm",
  target: ["es2022", "safari16"],
  loader: { ".svg": "dataurl" },
  logLevel: "warning",
});

for (const page of pages) {
  const name = page === "viewer" ? "index" : page;
  copyFileSync(join("src", page, "index.html"), join("dist", `${name}.html`));
}
