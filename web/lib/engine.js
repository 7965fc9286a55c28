// One instrument in one instance of the WebAssembly module, whose exports are the C interface.

/** The most frames that one call of `process` makes. */
export const MAX_FRAMES = 4096;

const PAGE_BYTES = 65536;

/** The arguments of one call have so much room. */
const SCRATCH_BYTES = 256;

/**
 * An instrument's memory, less the pages that hold only zeros.
 * @typedef {object} Snapshot
 * @property {number} pageCount
 * @property {[number, ArrayBuffer][]} pages Each with its index.
 * @property {Addresses} addresses
 */

/** @typedef {{instrument: number, scratch: number, left: number, right: number}} Addresses */

/**
 * What is passed for a pointer: text, floats, or the fields of a struct after its size.
 * @typedef {string | number[] | {fields: number[], integerAt?: number}} Pointee
 */

export class Engine {
  /** @type {Record<string, (...values: (number | bigint)[]) => number>} */
  #functions;
  /** @type {WebAssembly.Memory} */
  #memory;
  /** @type {number} */
  #firstPages;
  /** @type {Addresses} */
  #addresses = { instrument: 0, scratch: 0, left: 0, right: 0 };
  /** @type {Float32Array[]} */
  #channels = [];

  /** @param {WebAssembly.Instance} instance */
  constructor({ exports }) {
    this.#functions = /** @type {never} */ (exports);
    this.#memory = /** @type {WebAssembly.Memory} */ (exports.memory);
    this.#firstPages = this.#memory.buffer.byteLength / PAGE_BYTES;
  }

  /**
   * Reads the patch and designs the tables, which takes too long for an audio thread.
   * @param {string} patch
   * @param {number} sampleRate
   */
  build(patch, sampleRate) {
    if (patch.includes("\0")) throw new Error("the patch is not text: it has a zero byte");
    const bytes = new TextEncoder().encode(patch);
    const [text, scratch, left, right] = [bytes.length + 1, SCRATCH_BYTES, 4 * MAX_FRAMES, 4 * MAX_FRAMES].map((size) =>
      this.#functions.fracas_reserve(size),
    );
    if (!(text && scratch && left && right)) throw new Error("there is no memory for the patch");
    new Uint8Array(this.#memory.buffer).set(bytes, text);
    this.#check(this.#functions.fracas_new(text, sampleRate, scratch));
    this.#addresses = { instrument: this.#view().getUint32(scratch, true), scratch, left, right };
  }

  /** @returns {Snapshot} */
  snapshot() {
    const { buffer } = this.#memory;
    const pageCount = buffer.byteLength / PAGE_BYTES;
    /** @type {Snapshot["pages"]} */
    const pages = [];
    for (let index = 0; index < pageCount; index++) {
      const start = index * PAGE_BYTES;
      // A new instance has data of its own in its first pages, so those are copied whatever they hold.
      if (index < this.#firstPages || !isZero(new Int32Array(buffer, start, PAGE_BYTES / 4))) {
        pages.push([index, buffer.slice(start, start + PAGE_BYTES)]);
      }
    }
    return { pageCount, pages, addresses: this.#addresses };
  }

  /**
   * Becomes the instrument that another instance has built. Threads can share no memory without special headers.
   * @param {Snapshot} snapshot
   */
  restore({ pageCount, pages, addresses }) {
    this.#memory.grow(pageCount - this.#firstPages);
    const bytes = new Uint8Array(this.#memory.buffer);
    for (const [index, page] of pages) bytes.set(new Uint8Array(page), index * PAGE_BYTES);
    this.#addresses = addresses;
  }

  /**
   * Calls `fracas_NAME` on the instrument, and throws its error.
   * @param {string} name
   * @param {(number | bigint | Pointee)[]} values
   */
  call(name, ...values) {
    let free = this.#addresses.scratch + 8;
    const numbers = values.map((value) => {
      if (typeof value === "number" || typeof value === "bigint") return value;
      const address = free;
      free += this.#write(value, address);
      return address;
    });
    this.#check(this.#functions[`fracas_${name}`](this.#addresses.instrument, ...numbers));
  }

  /** @returns {number} */
  latencyFrames() {
    this.call("latency", this.#addresses.scratch);
    return this.#view().getUint32(this.#addresses.scratch, true);
  }

  /**
   * @param {Pointee} emitter
   * @returns {bigint} Its id.
   */
  startEmitter(emitter) {
    this.call("emitter_start", emitter, this.#addresses.scratch);
    return this.#view().getBigUint64(this.#addresses.scratch, true);
  }

  /**
   * Writes the next frames into the left and the right channel, from `start` up to `end`.
   * @param {Float32Array[]} channels
   * @param {number} start
   * @param {number} end
   */
  process(channels, start, end) {
    const { instrument, left, right } = this.#addresses;
    // A view is empty once its memory has grown.
    if (!this.#channels[0]?.length) {
      this.#channels = [left, right].map((address) => new Float32Array(this.#memory.buffer, address, MAX_FRAMES));
    }
    for (let done = start; done < end; done += MAX_FRAMES) {
      const frames = Math.min(MAX_FRAMES, end - done);
      this.#check(this.#functions.fracas_process(instrument, left, right, frames));
      // Plain loops leave no garbage for the audio thread to collect.
      for (let side = 0; side < 2; side++) {
        const from = this.#channels[side];
        const to = channels[side];
        for (let frame = 0; frame < frames; frame++) to[done + frame] = from[frame];
      }
    }
  }

  #view() {
    return new DataView(this.#memory.buffer);
  }

  /**
   * @param {Pointee} value
   * @param {number} address
   * @returns {number} The bytes that it takes.
   */
  #write(value, address) {
    const view = this.#view();
    if (typeof value === "string") {
      // A worklet has no TextEncoder, and an id needs none.
      if (!/^[ -~]{0,63}$/.test(value)) throw new Error(`there is no knob ${JSON.stringify(value)}`);
      [...value, "\0"].forEach((letter, at) => view.setUint8(address + at, letter.charCodeAt(0)));
      return 64;
    }
    if (Array.isArray(value)) {
      value.forEach((number, at) => view.setFloat32(address + 4 * at, number, true));
      return 4 * value.length;
    }
    const size = 4 + this.#write(value.fields, address + 4);
    view.setUint32(address, size, true);
    if (value.integerAt !== undefined) {
      view.setUint32(address + 4 + 4 * value.integerAt, value.fields[value.integerAt], true);
    }
    return size;
  }

  /** @param {number} code */
  #check(code) {
    if (code === 0) return;
    const bytes = new Uint8Array(this.#memory.buffer, this.#functions.fracas_last_error());
    const escaped = Array.from(bytes.subarray(0, bytes.indexOf(0)), (byte) => `%${byte.toString(16).padStart(2, "0")}`);
    throw new Error(decodeURIComponent(escaped.join("")));
  }
}

/** @param {Int32Array} words */
function isZero(words) {
  for (let at = 0; at < words.length; at++) {
    if (words[at] !== 0) return false;
  }
  return true;
}
