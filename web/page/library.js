// The factory patches, and what is played to show one.

/**
 * @typedef {object} Patch
 * @property {string} name
 * @property {string} description
 * @property {string[]} tags The first is its family.
 * @property {{id: string, name: string, value: number}[]} macros
 * @property {string} text
 */

/** @typedef {{note: number, start: number, end: number}} Stroke */

/** @returns {Promise<Patch[]>} */
export async function fetchPatches() {
  const response = await fetch(new URL("../patches.json", import.meta.url));
  if (!response.ok) throw new Error(`cannot fetch the patches (${response.status})`);
  return response.json();
}

/**
 * Each family with its patches. The classics, for which there are better ones, come last.
 * @param {Patch[]} patches
 */
export function families(patches) {
  /** @type {Map<string, Patch[]>} */
  const found = new Map();
  for (const patch of patches) found.set(patch.tags[0], [...(found.get(patch.tags[0]) ?? []), patch]);
  return found;
}

/** @param {Patch} patch */
export function lasts(patch) {
  return patch.tags.includes("loop");
}

/**
 * A bar for a kit, a run for an instrument, and one note for anything else. Times are in seconds.
 * @param {Patch} patch
 * @returns {Stroke[]}
 */
export function phrase(patch) {
  /** @type {(notes: number[], step: number) => Stroke[]} */
  const run = (notes, step) => notes.map((note, at) => ({ note, start: at * step, end: (at + 3) * step }));
  if (patch.tags.includes("kit")) return run([36, 42, 38, 42, 36, 36, 38, 46], 0.25);
  if (patch.tags.includes("pitched")) return run([60, 64, 67, 72], 0.3);
  return [{ note: 60, start: 0, end: lasts(patch) ? 5 : 1 }];
}
