// Fails if the npm package has changed in a way that could break a program written against the
// released one. With --release it then records today's API as the released one.
//
// API Extractor reports each entry point's declarations. Its own check fails on any difference, but
// additions are allowed here, so report.mjs compares the reports.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";
import { breaks } from "./report.mjs";

const root = fileURLToPath(new URL("../..", import.meta.url));
const web = join(root, "web");
const records = join(root, "api/released");
// The declarations must lie under web/, to find its dependencies. Git ignores this folder.
const work = join(web, ".api");
const releasing = process.argv.includes("--release");

/** Writes the report of an entry point's declarations, and returns the file's path. */
function report(name, declarations) {
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(web, "package.json"),
    configObject: {
      projectFolder: web,
      mainEntryPointFilePath: declarations,
      newlineKind: "lf",
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            module: "nodenext",
            target: "es2022",
            strict: true,
            types: [],
            skipLibCheck: true,
          },
          files: [declarations],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: work,
        reportTempFolder: work,
        // A type that an exported one refers to is a part of the API too.
        includeForgottenExports: true,
      },
      messages: { compilerMessageReporting: { default: { logLevel: "error" } } },
    },
  });
  if (!Extractor.invoke(config, { localBuild: true }).succeeded) {
    throw new Error(`API Extractor cannot read ${declarations}`);
  }
  return join(work, `${name}.api.md`);
}

rmSync(work, { recursive: true, force: true });
mkdirSync(work);
const tsc = ["node_modules/typescript/bin/tsc", "-p", "tsconfig.library.json", "--outDir", work];
execFileSync(process.execPath, tsc, { cwd: web, stdio: "inherit" });

const { exports } = JSON.parse(readFileSync(join(web, "package.json"), "utf8"));
const accepted = readFileSync(join(records, "npm-accepted.txt"), "utf8").split("\n");
const reports = new Map();
for (const [entry, { types }] of Object.entries(exports)) {
  const name = entry === "." ? "npm" : entry.replace("./", "npm-");
  reports.set(`${name}.api.md`, report(name, types.replace("./lib/types", work)));
}

const found = readdirSync(records)
  .filter((file) => file.endsWith(".api.md"))
  .flatMap((file) => {
    if (!reports.has(file)) return [`${file}: the entry point is gone`];
    const [released, current] = [join(records, file), reports.get(file)].map((path) =>
      readFileSync(path, "utf8"),
    );
    return breaks(released, current).map((line) => `${file}: ${line}`);
  })
  .filter((line) => !accepted.includes(line));

if (found.length > 0) {
  console.error(`These changes may break the released npm package:\n${found.join("\n")}`);
  console.error("If one cannot, copy its line to api/released/npm-accepted.txt and say why there.");
  process.exit(1);
}
if (releasing) for (const [file, path] of reports) copyFileSync(path, join(records, file));
rmSync(work, { recursive: true });
