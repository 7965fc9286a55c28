// The module: its sound in the worklet, its errors, and its package.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";

import { byCommand, byWorklet, energy, errorDb, inFolder, launch, patchText } from "./browser.js";

const VELOCITY = 100 / 127;
let site, page;

before(async () => {
  site = await launch();
  ({ page } = await site.visit(""));
});
after(() => site.close());

for (const name of ["init", "campfire", "rainfall", "glass", "window-smash", "mountain-brook", "barrel-roll", "wind"]) {
  test(`${name} is within -80 dB of the command`, async (context) => {
    const calls = [["noteOn", 60, VELOCITY, 0], ["noteOff", 60, 1.23]];
    const { samples } = await byWorklet(page, patchText(name), calls, 2);
    const db = errorDb(samples, byCommand(name, "--hold", "1.23", "--seconds", "2"));
    context.diagnostic(`${db.toFixed(0)} dB`);
    assert.ok(db < -80, `${db} dB`);
  });
}

test("emitters, contacts and hits sound at their times and places", async () => {
  const calls = [
    ["set", "macro_4", 0, 0],
    ["startEmitter", { note: 36, position: [-2, 0, 0] }, 0],
    ["moveEmitter", 1, [2, 0, 0], 1],
    ["moveListener", [0, 0, 0], [0, -1, 0], [0, 0, 1], 2],
    ["silence", 3],
    ["startEmitter", { note: 72, position: [-2, 0, 0], speed: 0 }, 3],
    ["contact", 2, { mass: 1, closing: 5 }, 3.5],
    ["silence", 4],
    ["hitAt", { position: [2, 0, 0], part: 3 }, 4.5],
  ];
  const { samples, errors } = await byWorklet(page, patchText("junkyard"), calls, 5);
  const side = (second) => {
    const half = samples.subarray(96000 * second + 48000, 96000 * (second + 1));
    const [left, right] = [0, 1].map((own) => energy(half.filter((_, at) => at % 2 === own)));
    return left > 30 * right ? "left" : right > 30 * left ? "right" : "neither";
  };
  assert.deepEqual([0, 1, 2, 3, 4].map(side), ["left", "right", "left", "right", "left"]);
  assert.deepEqual(errors, []);
});

test("a bad patch is rejected, and a bad call says why and changes nothing", async () => {
  await assert.rejects(byWorklet(page, "format = 1\n[knobs]\n\"größe\" = 1", [], 1), /no knob "größe"/);
  await assert.rejects(byWorklet(page, "format = 1\0", [], 1), /zero byte/);
  const bad = [["set", "sise", 1], ["set", "é", 1], ["hit", NaN], ["hitAt", { position: [1, 2] }], ["stopEmitter", 9]];
  const { samples, errors } = await byWorklet(page, patchText("glass"), bad, 1);
  assert.equal(errors.length, 4);
  [/nearest is "size"/, /no knob "é"/, /note is NaN/, /position is NaN/].forEach((words, at) => assert.match(errors[at], words));
  assert.equal(energy(samples), 0);
});

test("npm packs the module with its WebAssembly and with types that are up to date", () => {
  const [{ files }] = JSON.parse(execSync("npm pack --dry-run --json --ignore-scripts", { encoding: "utf8" }));
  const packed = files.map(({ path }) => path);
  for (const path of ["lib/fracas.js", "lib/processor.js", "lib/fracas.wasm", "types/fracas.d.ts", "LICENSE-MIT"]) {
    assert.ok(packed.includes(path), path);
  }
  const texts = (folder) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]);
  inFolder((folder) => {
    execSync(`npm run types -- --outDir "${folder}"`);
    assert.deepEqual(texts("types"), texts(folder), "run `npm run types`");
  });
});
