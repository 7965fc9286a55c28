// The built site on a plain server, in Chromium.

import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join } from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

const built = (path) => fileURLToPath(new URL(`../../target/${path}`, import.meta.url));
export const SITE = process.env.FRACAS_SITE ?? built("web");
const COMMAND = process.env.FRACAS_COMMAND ?? built("bundled/fracas");

// As on a server that knows nothing of WebAssembly. The site lies in a folder, as on a project's pages.
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };
const FOLDER = "/fracas/";

export async function launch() {
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url, "http://localhost");
    const file = join(SITE, pathname.slice(FOLDER.length) || "index.html");
    if (!pathname.startsWith(FOLDER) || !existsSync(file)) return response.writeHead(404).end();
    response.writeHead(200, { "Content-Type": TYPES[extname(file)] ?? "application/octet-stream" }).end(readFileSync(file));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const address = `http://127.0.0.1:${server.address().port}${FOLDER}`;
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const browser = await chromium.launch({ executablePath: process.env.FRACAS_CHROMIUM ?? onPath.find(existsSync) });
  return {
    // `faults` gets every error, and every request that fails or leaves the site.
    async visit(path, { prepare, ...options } = {}) {
      const page = await browser.newPage(options);
      const faults = [];
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("console", (line) => line.type() === "error" && faults.push(line.text()));
      page.on("request", (request) => request.url().replace("blob:", "").startsWith(new URL(address).origin) || request.url().startsWith("data:") || faults.push(request.url()));
      await prepare?.(page);
      await page.goto(address + path);
      return { page, faults };
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}

export function patchText(name) {
  return JSON.parse(readFileSync(join(SITE, "patches.json"), "utf8")).find((patch) => patch.name === name).text;
}

export function inFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), "fracas-"));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

// The samples of a stereo WAV file of floats or of 24 bits, left and right in turn.
export function samplesOf(file) {
  const bytes = file.readUInt16LE(34) / 8;
  let at = 12;
  while (file.toString("latin1", at, at + 4) !== "data") at += 8 + file.readUInt32LE(at + 4);
  const read = (start) => (bytes === 4 ? file.readFloatLE(start) : file.readIntLE(start, 3) / 2 ** 23);
  return Array.from({ length: file.readUInt32LE(at + 4) / bytes }, (_, index) => read(at + 8 + index * bytes));
}

export function byCommand(...options) {
  return inFolder((folder) => {
    execFileSync(COMMAND, ["render", ...options, "-o", join(folder, "out.wav")]);
    return samplesOf(readFileSync(join(folder, "out.wav")));
  });
}

// Plays calls such as ["noteOn", 60, 1, 0] through the worklet. The samples are without the latency.
export async function byWorklet(page, patch, calls, seconds) {
  const { encoded, ...rest } = await page.evaluate(
    async ({ patch, calls, seconds }) => {
      const { FracasNode } = await import("./lib/fracas.js");
      const frames = 48000 * seconds;
      const context = new OfflineAudioContext(2, frames + 2048, 48000);
      const node = await FracasNode.create(context, patch);
      const errors = [];
      node.addEventListener("error", (event) => (errors.push(event.message), event.preventDefault()));
      node.connect(context.destination);
      for (const [name, ...values] of calls) node[name](...values);
      await node.delivered();
      const start = performance.now();
      const sound = await context.startRendering();
      const timesRealTime = sound.duration / ((performance.now() - start) / 1000);
      await node.delivered();
      node.close();
      const [left, right] = [0, 1].map((side) => sound.getChannelData(side).subarray(Math.round(node.latency * 48000)));
      const samples = Float32Array.from({ length: 2 * frames }, (_, at) => (at % 2 ? right : left)[at >> 1]);
      return { encoded: new Uint8Array(samples.buffer).toBase64(), errors, timesRealTime };
    },
    { patch, calls, seconds },
  );
  return { samples: new Float32Array(Uint8Array.from(Buffer.from(encoded, "base64")).buffer), ...rest };
}

export const energy = (samples) => samples.reduce((sum, sample) => sum + sample * sample, 0);

export function errorDb(got, wanted) {
  return 10 * Math.log10(energy(wanted.map((sample, at) => sample - got[at])) / energy(wanted));
}
