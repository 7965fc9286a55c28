// The pages, as a visitor uses them.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { gzipSync } from "node:zlib";

import { SITE, byCommand, errorDb, launch, samplesOf } from "./browser.js";

const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };
let site;

before(async () => (site = await launch()));
after(() => site.close());

// Keeps the last 0.7 s of the page's output, so that a busy machine misses no short sound.
function listen(page) {
  return page.evaluate(async () => {
    const { context, output } = await import("./page/audio.js");
    window.ear = output.connect(new AnalyserNode(context, { fftSize: 32768 }));
  });
}

// Waits until that is loud, or silent.
function hear(page, isWanted = true) {
  return page.waitForFunction((isWanted) => {
    const samples = new Float32Array(window.ear.fftSize);
    window.ear.getFloatTimeDomainData(samples);
    return isWanted ? samples.some((sample) => sample > 3e-3) : samples.every((sample) => sample < 1e-4);
  }, isWanted);
}

// Waits until a canvas has bright pixels.
function see(page, selector) {
  return page.waitForFunction((selector) => {
    const canvas = document.querySelector(selector);
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.some((value, at) => at % 4 < 3 && value > 150);
  }, selector);
}

test("the whole site is under 1.5 MB compressed", (context) => {
  const files = readdirSync(SITE, { recursive: true, withFileTypes: true }).filter((file) => file.isFile());
  const bytes = files.reduce((sum, file) => sum + gzipSync(readFileSync(join(file.parentPath, file.name))).length, 0);
  context.diagnostic(`${bytes} bytes`);
  assert.ok(bytes > 1e5 && bytes < 1.5e6, `${bytes} bytes`);
});

test("on a phone, everything fits and a finger plays, draws the spectrogram and smashes glass", async () => {
  const { page, faults } = await site.visit("?patch=knock", PHONE);
  await page.getByRole("button", { name: "Stone" }).waitFor();
  const edges = await page.$$eval("button, select, canvas, input", (all) => all.map((it) => it.getBoundingClientRect().right));
  assert.ok(Math.max(...edges) <= 360 && (await page.evaluate(() => innerWidth)) === 360);
  await listen(page);
  await page.getByRole("button", { name: "D, key 62" }).tap();
  await hear(page);
  await see(page, "#spectrogram");
  await hear(page, false);
  await page.locator("#yard").tap({ position: { x: 150, y: 10 } });
  await see(page, "#yard");
  await hear(page);
  await hear(page, false);
  await assert.rejects(page.waitForFunction(() => {
    const { data } = document.querySelector("#yard").getContext("2d").getImageData(0, 0, 720, 470);
    return data.some((value) => value > 150);
  }, null, { timeout: 500 }), "the glass has not broken");
  assert.deepEqual(faults, []);
  await page.close();
});

test("typed keys, the Play button and MIDI hold a fire, and another patch ends it", async () => {
  // A headless browser has no MIDI ports, so the page gets one that behaves as the Web MIDI API says.
  const prepare = (page) =>
    page.addInitScript(() => {
      window.port = { name: "Pads", state: "connected" };
      navigator.requestMIDIAccess = async () => ({ inputs: new Map([["1", window.port]]) });
    });
  const { page, faults } = await site.visit("", { prepare });
  const send = (...bytes) => page.evaluate((bytes) => window.port.onmidimessage({ data: Uint8Array.from(bytes) }), bytes);
  await page.selectOption("#patch", "campfire");
  await page.getByRole("button", { name: "Use MIDI" }).click();
  await page.getByText("Listening to Pads.").waitFor();
  await send(0xf8);
  await listen(page);
  for (const [start, stop] of [
    [() => page.keyboard.down("a"), () => page.keyboard.up("a")],
    [() => send(0x90, 60, 100), () => send(0x80, 60, 0)],
    [() => page.click("#play"), () => page.click("#play")],
    [() => page.click("#play"), () => page.click("#next")],
  ]) {
    await start();
    await hear(page);
    await stop();
    await hear(page, false);
  }
  assert.deepEqual(faults, []);
  await page.close();
});

test("the download is what the command renders with the same macro", async () => {
  const { page, faults } = await site.visit("?patch=window-smash");
  await page.locator("#macros input").nth(1).fill("0.8");
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  assert.equal(download.suggestedFilename(), "window-smash.wav");
  const samples = samplesOf(readFileSync(await download.path()));
  const wanted = byCommand("window-smash", "--set", "macro_2=0.8", "--seconds", String(samples.length / 96000));
  assert.ok(samples.length > 96000 && errorDb(samples, wanted) < -70, `${errorDb(samples, wanted)} dB`);
  assert.deepEqual(faults, []);
  await page.close();
});

test("the gallery has every patch, and makes the sound and the picture of those in view", async () => {
  const { page, faults } = await site.visit("gallery.html", PHONE);
  const last = page.locator("article").last();
  await last.scrollIntoViewIfNeeded();
  await see(page, "article:last-child canvas");
  await page.waitForFunction(() => document.querySelector("article:last-child audio").duration > 0.5);
  assert.equal(await page.locator("article").count(), readdirSync("../assets/patches").length);
  assert.deepEqual(faults, []);
  await page.close();
});

test("a patch's name and description stay text, also in a file's name", async () => {
  const name = "../<img src=x onerror=alert(1)>";
  const macros = [{ id: "macro_1", name, value: 0 }];
  const prepare = (page) =>
    page.route("**/patches.json", async (route) => {
      const patches = await (await route.fetch()).json();
      await route.fulfill({ json: [{ ...patches[0], name, description: name, tags: [name], macros }, ...patches] });
    });
  for (const path of ["gallery.html", `?${new URLSearchParams({ patch: name })}`]) {
    const { page, faults } = await site.visit(path, { prepare });
    await page.locator("p", { hasText: name }).waitFor();
    assert.equal(await page.locator("img").count(), 0);
    if (path.startsWith("?")) {
      const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
      assert.equal(download.suggestedFilename(), "-img-src-x-onerror-alert-1-.wav");
    }
    assert.deepEqual(faults, []);
    await page.close();
  }
});
