// Runs the test files named, or else all of test/**/*.test.ts, by default one after another. Options
// such as --test-name-pattern=TEXT and --test-concurrency=2 go to Node.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";

const args = process.argv.slice(2);
const options = args.filter((arg) => arg.startsWith("--"));
const named = args.filter((arg) => !arg.startsWith("--"));
const all = readdirSync("test", { recursive: true })
  .filter((file) => file.endsWith(".test.ts"))
  .map((file) => join("test", file));

const { status } = spawnSync(
  process.execPath,
  [
    "--import=./tools/typescript.mjs",
    "--enable-source-maps",
    "--test",
    "--test-concurrency=1",
    "--test-reporter=spec",
    ...options,
    ...(named.length > 0 ? named : all),
  ],
  { stdio: "inherit" },
);
process.exit(status ?? 1);
