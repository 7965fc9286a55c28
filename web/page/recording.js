// A patch played into memory, and that as a WAV file.

import { FracasNode } from "../lib/fracas.js";
import { phrase } from "./library.js";

const RATE_HZ = 48000;

/** The command plays at this velocity too. */
export const VELOCITY = 100 / 127;

/** The end of a sound is cut where it stays under this. */
const FLOOR = 1e-4;
const FADE_FRAMES = 2400;

/**
 * Plays a patch's phrase with its macros as they are now. Returns the left and the right channel.
 * @param {import("./library.js").Patch} patch
 * @param {number} tail The most seconds that it may ring on.
 */
export async function record(patch, tail) {
  const strokes = phrase(patch);
  const seconds = Math.max(...strokes.map(({ end }) => end)) + tail;
  const context = new OfflineAudioContext(2, seconds * RATE_HZ, RATE_HZ);
  const node = await FracasNode.create(context, patch.text);
  node.connect(context.destination);
  for (const { id, value } of patch.macros) node.set(id, value, 0);
  for (const { note, start, end } of strokes) {
    node.noteOn(note, VELOCITY, start);
    node.noteOff(note, end);
  }
  await node.delivered();
  const sound = await context.startRendering();
  node.close();
  const channels = [0, 1].map((side) => sound.getChannelData(side).subarray(Math.round(node.latency * RATE_HZ)));
  const end = Math.max(...channels.map((side) => side.findLastIndex((sample) => Math.abs(sample) > FLOOR)));
  return channels.map((side) => fadedOut(side.subarray(0, end + FADE_FRAMES)));
}

/** @param {Float32Array} samples */
function fadedOut(samples) {
  samples.subarray(-FADE_FRAMES).forEach((sample, at, end) => (end[at] = sample * (1 - (at + 1) / end.length)));
  return samples;
}

/**
 * A stereo file of 24 bits.
 * @param {Float32Array[]} channels
 */
export function wav(channels) {
  const FRAME_BYTES = 6;
  const HEADER_BYTES = 44;
  const bytes = channels[0].length * FRAME_BYTES;
  const file = new DataView(new ArrayBuffer(HEADER_BYTES + bytes));
  /** @type {[number, string][]} */
  const names = [[0, "RIFF"], [8, "WAVEfmt "], [36, "data"]];
  for (const [at, name] of names) new Uint8Array(file.buffer).set(new TextEncoder().encode(name), at);
  for (const [at, value] of [[4, 36 + bytes], [16, 16], [24, RATE_HZ], [28, RATE_HZ * FRAME_BYTES], [40, bytes]]) {
    file.setUint32(at, value, true);
  }
  for (const [at, value] of [[20, 1], [22, 2], [32, FRAME_BYTES], [34, 24]]) file.setUint16(at, value, true);
  channels.forEach((samples, side) =>
    samples.forEach((sample, frame) => {
      const value = Math.max(-(2 ** 23), Math.min(2 ** 23 - 1, Math.round(sample * 2 ** 23)));
      const at = HEADER_BYTES + frame * FRAME_BYTES + 3 * side;
      file.setUint16(at, value & 0xffff, true);
      file.setInt8(at + 2, value >> 16);
    }),
  );
  return new Blob([file.buffer], { type: "audio/wav" });
}

/**
 * A name with nothing in it that a file system would read as more than text.
 * @param {string} name
 */
export function fileName(name) {
  return `${name.replace(/[^\p{L}\p{N}_-]+/gu, "-").slice(0, 100) || "fracas"}.wav`;
}
