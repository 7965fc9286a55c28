// Keys for the pointer, for fingers and for the computer's keyboard.

import { make, press } from "./dom.js";

const NAMES = ["C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"];

/** By where they lie, so that any layout works. */
const TYPED = ["A", "W", "S", "E", "D", "F", "T", "G", "Y", "H", "U", "J", "K"].map((letter) => `Key${letter}`);

const NARROW = matchMedia("(max-width: 36rem)");

export class Keys {
  #lowest = 60;
  /** @type {Map<number | string, number>} The note that each finger or typed key holds. */
  #held = new Map();
  #element;
  #play;

  /**
   * @param {HTMLElement} element
   * @param {(note: number, isDown: boolean) => void} play
   */
  constructor(element, play) {
    this.#element = element;
    this.#play = play;
    this.#draw();
    NARROW.addEventListener("change", () => this.#draw());

    /** @param {PointerEvent} event */
    const follow = ({ pointerId, clientX, clientY }) =>
      this.#hold(pointerId, noteOf(document.elementFromPoint(clientX, clientY)));
    element.addEventListener("pointerdown", follow);
    element.addEventListener("pointermove", (event) => this.#held.has(event.pointerId) && follow(event));
    element.addEventListener("contextmenu", (event) => event.preventDefault());
    addEventListener("pointerup", ({ pointerId }) => this.#hold(pointerId));
    addEventListener("pointercancel", ({ pointerId }) => this.#hold(pointerId));
    addEventListener("keydown", (event) => this.#type(event));
    addEventListener("keyup", ({ code }) => this.#hold(code));
    addEventListener("blur", () => [...this.#held.keys()].forEach((holder) => this.#hold(holder)));
  }

  get lowest() {
    return this.#lowest;
  }

  set lowest(note) {
    this.#lowest = Math.max(12, Math.min(96, note));
    this.#draw();
  }

  /** @param {KeyboardEvent} event */
  #type(event) {
    const typed = TYPED.indexOf(event.code);
    const focused = ["Enter", "Space"].includes(event.code) ? noteOf(event.target) : undefined;
    const note = typed >= 0 ? this.#lowest + typed : focused;
    if (note !== undefined && !(event.ctrlKey || event.metaKey || event.altKey)) {
      event.preventDefault();
      this.#hold(event.code, this.#held.get(event.code) ?? note);
    }
  }

  /**
   * @param {number | string} holder
   * @param {number} [note] Without one, it lets go.
   */
  #hold(holder, note) {
    const before = this.#held.get(holder);
    if (before === note) return;
    this.#held.delete(holder);
    if (before !== undefined) this.#play(before, false);
    if (note !== undefined) {
      this.#held.set(holder, note);
      this.#play(note, true);
    }
    const down = [...this.#held.values()];
    this.#element.querySelectorAll("button").forEach((key) => press(key, down.includes(Number(key.value))));
  }

  #draw() {
    const octaves = NARROW.matches ? 1 : 2;
    const width = 100 / (7 * octaves + 1);
    let whites = 0;
    const keys = Array.from({ length: 12 * octaves + 1 }, (_, step) => {
      const note = this.#lowest + step;
      const name = NAMES[note % 12];
      const key = make("button", { value: String(note), ariaLabel: `${name}, key ${note}` }, name === "C" ? String(note) : "");
      if (name.length > 1) {
        key.className = "black";
        Object.assign(key.style, { left: `${(whites - 0.33) * width}%`, width: `${0.66 * width}%` });
      } else {
        whites++;
      }
      return key;
    });
    this.#element.replaceChildren(...keys);
  }
}

/** @param {EventTarget | null} target */
function noteOf(target) {
  return target instanceof HTMLButtonElement && target.closest("#keys") ? Number(target.value) : undefined;
}
