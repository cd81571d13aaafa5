// What the painter draws, against what Chromium itself makes of SVG files.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, type TestContext, test } from "node:test";
import { launch, newPage } from "../support/browser.ts";
import { run } from "../support/commands.ts";
import { folder, root, shared } from "../support/paths.ts";
import { addVector, compare, type Difference, pack, packKeyframes, svg } from "./harness.ts";

const browser = await launch();
after(() => browser.close());

async function open(t: TestContext) {
  const page = await newPage(t, browser);
  await addVector(page);
  return page;
}

const alike = ({ mean, wrong, covered }: Difference) => mean < 0.3 && wrong <= 5 && covered > 0.01;

function assertAlike(name: string, difference: Difference): void {
  assert.ok(alike(difference), `${name}: ${JSON.stringify(difference)}`);
}

async function compareFolder(t: TestContext, dir: string): Promise<void> {
  const page = await open(t);
  const names = readdirSync(dir).filter((name) => name.endsWith(".svg"));
  assert.ok(names.length >= 4);
  for (const name of names) {
    const packed = await pack(t, join(dir, name));
    const difference = await compare(page, packed, readFileSync(join(dir, name)));
    t.diagnostic(
      `${name}: ${packed.length} bytes, mean ${difference.mean.toFixed(3)}, ${difference.wrong} wrong`,
    );
    assertAlike(name, difference);

    const scratch = folder(t, { "a.kvec": packed });
    await run("mrrecord", "unpack", join(scratch, "a.kvec"), "-o", join(scratch, "a.svg"));
    assertAlike(
      `${name}, unpacked`,
      await compare(page, packed, readFileSync(join(scratch, "a.svg"))),
    );
  }
}

test("each supported part of SVG looks as Chromium draws it", (t) =>
  compareFolder(t, join(root, "internal/content/svg/testdata")));

const real = shared("data/svg");
test("real files look as Chromium draws them", { skip: !real && "../shared is absent" }, (t) =>
  compareFolder(t, real ?? ""),
);

test("the comparison notices a small shape, a shade and half a unit", async (t) => {
  const page = await open(t);
  const disc = (attributes: string) => `<circle cy="50" r="30" ${attributes}/>`;
  const packed = await packKeyframes(t, disc('cx="50"'));
  for (const other of [
    `${disc('cx="50"')}<circle cx="5" cy="5" r=".6"/>`,
    disc('cx="50" fill="#050505"'),
    disc('cx="50.5"'),
  ]) {
    assert.ok(!alike(await compare(page, packed, svg(other))), other);
  }
});

test("frames between keyframes look like drawings made for those times", async (t) => {
  const page = await open(t);
  const ramp = (kind: string, ...colors: string[]) =>
    `<${kind}Gradient id="g">${colors.map((c, i) => `<stop offset="${i}" stop-color="${c}"/>`).join("")}</${kind}Gradient>`;
  const box = (attributes: string) =>
    `<rect id="a" x="20" y="40" width="60" height="20" ${attributes}/>`;
  const cases: Record<string, [from: string, to: string, quarter: string]> = {
    "points, colours and widths": [
      '<path d="M10 10h40v40z" fill="#000" stroke="#f00" stroke-width="2"/>',
      '<path d="M50 10h40v80z" fill="#0080c0" stroke="#f00" stroke-width="10" opacity=".2"/>',
      '<path d="M20 10h40v50z" fill="#002030" stroke="#f00" stroke-width="4" opacity=".8"/>',
    ],
    "a turn about a hinge": [
      box(""),
      box('transform="matrix(0 1 -1 0 70 30)"'),
      box('transform="rotate(22.5 20 50)"'),
    ],
    "appearing under a shape while another vanishes": [
      `<circle id="old" r="30"/>${box('fill="red"')}`,
      `<circle id="new" cx="50" cy="50" r="30"/>${box('fill="red"')}`,
      `<circle cx="50" cy="50" r="30" opacity=".25"/><circle r="30" opacity=".75"/>${box('fill="red"')}`,
    ],
    "a stroke that comes and a fill that goes": [
      box('fill="lime"'),
      box('fill="none" stroke="blue" stroke-width="8"'),
      box('fill="lime" fill-opacity=".75" stroke="blue" stroke-width="8" stroke-opacity=".25"'),
    ],
    "a colour into a gradient": [
      box('fill="#000"'),
      ramp("linear", "#800000", "#0000c0") + box('fill="url(#g)"'),
      ramp("linear", "#200000", "#000030") + box('fill="url(#g)"'),
    ],
    "a linear gradient into a radial one": [
      ramp("linear", "#000", "#808080") + box('fill="url(#g)"'),
      ramp("radial", "#000", "#808080") + box('fill="url(#g)"'),
      ramp("linear", "#202020", "#606060") + box('fill="url(#g)"'),
    ],
    "a triangle into a square, started elsewhere and drawn backwards": [
      '<path d="M10 10H90V90z"/>',
      '<path d="M90 90V10H10V90z"/>',
      '<path d="M10 10H90V90L40 60z"/>',
    ],
    "a curve into itself with more points": [
      '<path d="M10 50C10 10 90 10 90 50S10 90 10 50z"/>',
      '<path d="M10 50C10 30 30 20 50 20S90 30 90 50 70 80 50 80 10 70 10 50z"/>',
      '<path d="M10 50C10 30 30 20 50 20S90 30 90 50 70 80 50 80 10 70 10 50z"/>',
    ],
    "a hole that opens": [
      '<path d="M10 10H90V90H10z"/>',
      '<path d="M10 10H90V90H10zM30 30V70H70V30z"/>',
      '<path d="M10 10H90V90H10zM45 45V55H55V45z"/>',
    ],
    "a clip that moves": [
      `<clipPath id="c"><circle cx="20" cy="50" r="15"/></clipPath>${box('clip-path="url(#c)"')}`,
      `<clipPath id="c"><circle cx="80" cy="50" r="15"/></clipPath>${box('clip-path="url(#c)"')}`,
      `<clipPath id="c"><circle cx="35" cy="50" r="15"/></clipPath>${box('clip-path="url(#c)"')}`,
    ],
    "a shape that holds": [
      box('data-ease="hold"'),
      box('fill="red" transform="scale(2)"'),
      box(""),
    ],
  };
  for (const [name, [from, to, quarter]] of Object.entries(cases)) {
    const packed = await packKeyframes(t, from, to);
    assertAlike(name, await compare(page, packed, svg(quarter), 0.25));
    const end = from.includes("hold") ? 1 : 0.99999;
    assertAlike(`${name}, at its end`, await compare(page, packed, svg(to), end));
  }
});
