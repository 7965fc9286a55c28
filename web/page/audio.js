// The page's one audio context. A browser lets it sound only once the user has done something.

import { FracasNode } from "../lib/fracas.js";
import { analyserIn } from "./spectrogram.js";

export const context = new AudioContext({ latencyHint: "interactive" });

/** All sound passes through here. */
export const output = analyserIn(context);
output.connect(context.destination);

for (const name of ["pointerdown", "pointerup", "keydown"]) {
  addEventListener(name, () => context.resume(), { capture: true });
}

/** @param {import("./library.js").Patch} patch */
export async function open(patch) {
  const node = await FracasNode.create(context, patch.text);
  node.connect(output);
  return node;
}

/**
 * Fades an instrument out, and then ends it.
 * @param {FracasNode} node
 */
export function retire(node) {
  const FADE_S = 0.05;
  const fader = new GainNode(context);
  fader.gain.setValueAtTime(1, context.currentTime).linearRampToValueAtTime(0, context.currentTime + FADE_S);
  node.disconnect();
  node.connect(fader).connect(output);
  setTimeout(() => {
    node.close();
    fader.disconnect();
  }, 4000 * FADE_S);
}
