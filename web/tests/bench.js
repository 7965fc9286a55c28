// Every factory patch in Chromium's AudioWorklet: how fast it renders, and how near it is to the command.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import { SITE, byCommand, byWorklet, errorDb, launch, patchText } from "./browser.js";

const SECONDS = 4;

// As in the benchmark of the patches: eight strokes a second on a kit, four on an instrument, and else one note.
function playing({ tags }) {
  const isInstrument = ["musical", "mallets", "bells", "drums"].some((tag) => tags.includes(tag));
  const [keys, step, held] = tags.includes("kit")
    ? [[36, 42, 38, 46, 49, 42, 38, 51], 0.125, 0.125]
    : tags.includes("one-shot")
      ? [[60], 2, 1.875]
      : isInstrument
        ? [[48, 60, 67, 55, 72, 64], 0.25, 1]
        : [[60], SECONDS, SECONDS];
  return Array.from({ length: SECONDS / step }, (_, at) => [
    ["noteOn", keys[at % keys.length], 1, at * step],
    ["noteOff", keys[at % keys.length], at * step + held],
  ]).flat();
}

const site = await launch();
const results = [];
const { page } = await site.visit("gallery.html", { viewport: { width: 200, height: 20 } });
// The browser is still starting up during its first rendering, so that one is not timed.
await byWorklet(page, patchText("init"), [["noteOn", 60, 1, 0]], SECONDS);
for (const patch of JSON.parse(readFileSync(join(SITE, "patches.json"), "utf8"))) {
  const { timesRealTime } = await byWorklet(page, patch.text, playing(patch), SECONDS);
  const { samples } = await byWorklet(page, patch.text, [["noteOn", 60, 100 / 127, 0], ["noteOff", 60, 1]], 2);
  results.push({ name: patch.name, timesRealTime, db: errorDb(samples, byCommand(patch.name, "--hold", "1", "--seconds", "2")) });
}
await site.close();

console.log("\nFactory patches in Chromium            x real time   dB from the command");
for (const { name, timesRealTime, db } of results.sort((a, b) => a.timesRealTime - b.timesRealTime)) {
  console.log(`  ${name.padEnd(37)}${timesRealTime.toFixed(1).padStart(11)}${db.toFixed(0).padStart(22)}`);
}
