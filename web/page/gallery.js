// Every factory patch with its spectrogram and its sound. Both are made here, so the site need not carry them.

import { byId, make, showProblems } from "./dom.js";
import { families, fetchPatches } from "./library.js";

const LONGEST_TAIL_S = 3;

showProblems();
if (!isSecureContext) throw new Error("a browser plays this only from https or from localhost");
const [patches, { record, wav }, { drawSound }] = await Promise.all([
  fetchPatches(),
  import("./recording.js"),
  import("./spectrogram.js"),
]);

/** @type {Map<Element, () => Promise<void>>} The cards that are still to be filled. */
const empty = new Map();

/** @type {Set<Element>} */
const inView = new Set();
let isFilling = false;

/** One at a time, and only those that are still in view. */
async function fillCards() {
  if (isFilling) return;
  isFilling = true;
  for (const card of inView) {
    const fill = empty.get(card);
    empty.delete(card);
    await fill?.().catch(reportError);
  }
  isFilling = false;
}

const watcher = new IntersectionObserver((changes) => {
  for (const { target, isIntersecting } of changes) {
    if (isIntersecting) inView.add(target);
    else inView.delete(target);
  }
  fillCards();
});

/** @param {import("./library.js").Patch} patch */
function cardOf(patch) {
  const link = make("a", { href: `index.html?${new URLSearchParams({ patch: patch.name })}` }, patch.name);
  const canvas = make("canvas", { width: 240, height: 100, role: "img", ariaLabel: `Spectrogram of ${patch.name}` });
  const audio = make("audio", { controls: true, preload: "metadata" });
  const card = make("article", {}, make("h3", {}, link), canvas, make("p", {}, patch.description), audio);
  empty.set(card, async () => {
    const [left, right] = await record(patch, LONGEST_TAIL_S);
    await drawSound(left.map((sample, frame) => (sample + right[frame]) / 2), canvas);
    audio.src = URL.createObjectURL(wav([left, right]));
  });
  watcher.observe(card);
  return card;
}

for (const [family, own] of families(patches)) {
  byId("gallery", HTMLElement).append(make("h2", {}, family), ...own.map(cardOf));
}
