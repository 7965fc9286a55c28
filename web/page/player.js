// The panel that plays the factory patches.

import { context, open, output, retire } from "./audio.js";
import { byId, make, press } from "./dom.js";
import { Keys } from "./keys.js";
import { families, lasts, phrase } from "./library.js";
import { VELOCITY, fileName, record, wav } from "./recording.js";
import { scroll } from "./spectrogram.js";

/** @typedef {import("./library.js").Patch} Patch */

const FIRST = "window-smash";
const LONGEST_TAIL_S = 12;

export class Player {
  #patches;
  #patch;
  /** @type {Promise<import("../lib/fracas.js").FracasNode> | undefined} */
  #node;
  #menu = byId("patch", HTMLSelectElement);
  #playButton = byId("play", HTMLButtonElement);
  #status = byId("status", HTMLElement);
  #keys = new Keys(byId("keys", HTMLElement), (note, isDown) =>
    this.#node?.then((node) => (isDown ? node.noteOn(note, VELOCITY) : node.noteOff(note))),
  );

  /** @param {Patch[]} patches */
  constructor(patches) {
    this.#patches = patches;
    this.#patch = patches[0];
    for (const [label, own] of families(patches)) {
      this.#menu.append(make("optgroup", { label }, ...own.map(({ name }) => make("option", { value: name }, name))));
    }
    const { length } = patches;
    /** @type {Record<string, () => unknown>} */
    const actions = {
      previous: () => this.#choose(this.#menu.options[(this.#menu.selectedIndex + length - 1) % length].value),
      next: () => this.#choose(this.#menu.options[(this.#menu.selectedIndex + 1) % length].value),
      lower: () => (this.#keys.lowest -= 12),
      higher: () => (this.#keys.lowest += 12),
      play: () => this.#play(),
      midi: () => this.#useMidi(),
      download: () => this.#download(),
    };
    for (const [id, action] of Object.entries(actions)) byId(id, HTMLButtonElement).addEventListener("click", action);
    this.#menu.addEventListener("change", () => this.#choose(this.#menu.value));
    scroll(output, byId("spectrogram", HTMLCanvasElement));
    const linked = new URLSearchParams(location.search).get("patch");
    this.#choose(patches.find(({ name }) => name === linked)?.name ?? FIRST);
  }

  /** @param {string} wanted */
  #choose(wanted) {
    const patch = structuredClone(this.#patches.find(({ name }) => name === wanted) ?? this.#patches[0]);
    this.#patch = patch;
    this.#node?.then(retire);
    this.#node = open(patch);
    this.#menu.value = patch.name;
    this.#keys.lowest = patch.tags.includes("kit") ? 36 : 60;
    this.#showHeld(false);
    byId("description", HTMLElement).textContent = patch.description;
    byId("macros", HTMLElement).replaceChildren(...patch.macros.map((macro) => this.#slider(macro)));
    history.replaceState(null, "", `?${new URLSearchParams({ patch: patch.name })}`);
  }

  /** @param {Patch["macros"][number]} macro */
  #slider(macro) {
    const slider = make("input", { type: "range", min: "0", max: "1", step: "0.005", value: String(macro.value) });
    slider.addEventListener("input", () => {
      macro.value = slider.valueAsNumber;
      this.#node?.then((node) => node.set(macro.id, macro.value));
    });
    return make("label", {}, macro.name, slider);
  }

  /** @param {boolean} isHeld */
  #showHeld(isHeld) {
    press(this.#playButton, isHeld);
    this.#playButton.textContent = isHeld ? "Stop" : "Play";
  }

  /** A sound that lasts is held until the next press. */
  async #play() {
    const patch = this.#patch;
    const wasHeld = this.#playButton.getAttribute("aria-pressed") === "true";
    this.#showHeld(lasts(patch) && !wasHeld);
    const node = await this.#node;
    const now = context.currentTime;
    for (const { note, start, end } of phrase(patch)) {
      if (!wasHeld) node?.noteOn(note, VELOCITY, now + start);
      if (wasHeld || !lasts(patch)) node?.noteOff(note, wasHeld ? now : now + end);
    }
  }

  async #useMidi() {
    const access = await navigator.requestMIDIAccess?.().catch(() => undefined);
    if (!access) {
      this.#status.textContent = "This browser gives the page no MIDI.";
      return;
    }
    const listen = () => {
      const inputs = [...access.inputs.values()].filter(({ state }) => state === "connected");
      for (const input of inputs) input.onmidimessage = ({ data }) => data && this.#node?.then((node) => node.midi(data));
      const names = inputs.map(({ name }) => name).join(", ");
      this.#status.textContent = names ? `Listening to ${names}.` : "Plug in a MIDI keyboard.";
    };
    access.onstatechange = listen;
    listen();
  }

  async #download() {
    const button = byId("download", HTMLButtonElement);
    const patch = this.#patch;
    button.disabled = true;
    try {
      const href = URL.createObjectURL(wav(await record(patch, LONGEST_TAIL_S)));
      make("a", { href, download: fileName(patch.name) }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    } finally {
      button.disabled = false;
    }
  }
}
