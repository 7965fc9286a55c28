// Spectrograms, of what is playing and of a recording. Frequency runs up, from 40 Hz to 20 kHz, in even octaves.

import { painterOf } from "./dom.js";

const LOWEST_HZ = 40;
const HIGHEST_HZ = 20000;
const FFT_SIZE = 2048;

/** From silence to the loudest. */
const COLOURS = [[12, 13, 17], [30, 52, 96], [60, 140, 196], [245, 168, 76], [255, 246, 224]];

/** @param {BaseAudioContext} context */
export function analyserIn(context) {
  return new AnalyserNode(context, { fftSize: FFT_SIZE, minDecibels: -105, maxDecibels: -25, smoothingTimeConstant: 0 });
}

/**
 * Draws what an analyser hears now, as one column of pixels.
 * @param {AnalyserNode} analyser
 * @param {CanvasRenderingContext2D} painter
 * @param {number} x
 */
function drawColumn(analyser, painter, x) {
  const { height } = painter.canvas;
  const levels = new Uint8Array(analyser.frequencyBinCount);
  analyser.getByteFrequencyData(levels);
  /** @param {number} row */
  const binAt = (row) =>
    Math.round((LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ) ** (1 - row / height) * FFT_SIZE) / analyser.context.sampleRate);
  const column = painter.createImageData(1, height);
  for (let row = 0; row < height; row++) {
    const place = (Math.max(0, ...levels.subarray(binAt(row + 1), binAt(row) + 1)) / 256) * (COLOURS.length - 1);
    const [below, above] = COLOURS.slice(Math.floor(place));
    column.data.set([...below.map((part, at) => part + (above[at] - part) * (place % 1)), 255], 4 * row);
  }
  painter.putImageData(column, x, 0);
}

/**
 * Lets what an analyser hears run across a canvas from the right.
 * @param {AnalyserNode} analyser
 * @param {HTMLCanvasElement} canvas
 */
export function scroll(analyser, canvas) {
  const PIXELS_PER_S = 120;
  const painter = painterOf(canvas);
  let drawn = 0;
  const draw = () => {
    const due = Math.floor(analyser.context.currentTime * PIXELS_PER_S);
    const step = Math.min(due - drawn, canvas.width);
    drawn = due;
    if (step > 0) {
      painter.drawImage(canvas, -step, 0);
      drawColumn(analyser, painter, canvas.width - 1);
      painter.drawImage(canvas, canvas.width - 1, 0, 1, canvas.height, canvas.width - step, 0, step, canvas.height);
    }
    requestAnimationFrame(draw);
  };
  painter.imageSmoothingEnabled = false;
  draw();
}

/**
 * Draws a whole sound. Only some browsers can pause an offline context, so each column has an analyser of its own, which
 * hears the sound up to that moment as the context ends.
 * @param {Float32Array} samples At 48 kHz.
 * @param {HTMLCanvasElement} canvas
 */
export async function drawSound(samples, canvas) {
  const context = new OfflineAudioContext(1, FFT_SIZE, 48000);
  const padded = context.createBuffer(1, samples.length + FFT_SIZE, context.sampleRate);
  padded.getChannelData(0).set(samples, FFT_SIZE / 2);
  const analysers = Array.from({ length: canvas.width }, (_, x) => {
    const source = new AudioBufferSourceNode(context, { buffer: padded });
    const analyser = analyserIn(context);
    source.connect(analyser).connect(context.destination);
    source.start(0, Math.floor((x / canvas.width) * samples.length) / context.sampleRate);
    return analyser;
  });
  await context.startRendering();
  const painter = painterOf(canvas);
  analysers.forEach((analyser, x) => drawColumn(analyser, painter, x));
}
