import assert from "node:assert/strict";
import { test } from "node:test";
import { breaks } from "./report.mjs";

const released = `
// @public
export class Client {
    close(): void;
    send(name: string): void;
}

export interface Options {
    // (undocumented)
    scene: string;
    token?: string;
}

export interface Stream {
    close(): void;
}

export type Shape = "box" | "cone";

export function connect(options: Options): Client;
`;

test("additions break nothing", () => {
  const grown = released
    .replace("    send(", "    ask(name: string): void;\n    send(")
    .replace("    // (undocumented)", "    room?: string;")
    .replace(`"box"`, `"box" | "image"`)
    .concat("export interface More {\n    name: string;\n}\n");
  assert.deepEqual(breaks(released, grown), []);
});

for (const [from, to, want] of [
  ["    close(): void;\n", "", "gone or changed: class Client > close(): void;"],
  ["name: string", "name: number", "gone or changed: class Client > send(name: string): void;"],
  [`"box" | `, "", `gone or changed: export type Shape = "box"`],
  ["export class", "class", "gone or changed: export class Client {"],
  [
    "    token?",
    "    key: string;\n    token?",
    "newly required: interface Options > key: string;",
  ],
]) {
  test(`it finds ${want}`, () =>
    assert.deepEqual(breaks(released, released.replace(from, to)), [want]));
}
