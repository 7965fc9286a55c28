// Fracas as a node of the Web Audio API.

import { Engine } from "./engine.js";

/**
 * Metres in the world. Until the listener moves, they are to its right, ahead and up.
 * @typedef {readonly [number, number, number]} Vector
 */

/**
 * @typedef {object} Hit
 * @property {number} [note] A MIDI note from 0 to 127, which may be fractional. The default is 60.
 * @property {number} [velocity] From 0 to 1. The default is 1.
 * @property {Vector} position
 * @property {number} [part] The one part that plays it, counted from 1. By default, every part that has the key.
 */

/**
 * @typedef {object} Drive
 * @property {number} [speed] A factor from 0 to 4 on its wind, flames, water or rubbing. At 0 it rests. The default is 1.
 * @property {number} [gain] A factor from 0 to 100 on its amplitude. The default is 1.
 */

/**
 * Two bodies that touch, in one step of your physics. Masses are in kilograms, and speeds in metres a second.
 * @typedef {object} Contact
 * @property {number} mass That of the body that is heard.
 * @property {number} [otherMass] Leave it out for the ground.
 * @property {number} [closing] How fast they came together, before they bounced.
 * @property {number} [sliding] How fast their surfaces slip on each other.
 * @property {number} [rolling] How fast one rolls along the other.
 */

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiling;

/** A server need not know the type of a .wasm file, so it is not compiled as it streams in. */
function compile() {
  compiling ??= fetch(new URL("./fracas.wasm", import.meta.url))
    .then(async (response) => {
      if (!response.ok) throw new Error(`cannot fetch ${response.url} (${response.status})`);
      return WebAssembly.compile(await response.arrayBuffer());
    })
    .catch((error) => {
      compiling = undefined;
      throw error;
    });
  return compiling;
}

/** @param {Vector} vector */
function floats(vector) {
  return [vector[0], vector[1], vector[2]];
}

/**
 * An instrument with one stereo output. Make it with `FracasNode.create`.
 *
 * A method's `time` is on the clock of the context, and is kept to the sample. Without one, it acts as soon as it can.
 * A call that the instrument refuses changes nothing, and fires an `error` event whose `message` says why.
 */
export class FracasNode extends AudioWorkletNode {
  #latency = 0;
  #lastNumber = 0;
  /** @type {Map<number, () => void>} */
  #receipts = new Map();

  /**
   * Builds the instrument on this thread, which can take 0.3 s, and then hands it to the audio thread.
   * @param {BaseAudioContext} context
   * @param {string} patch The text of a patch file. The promise is rejected if that cannot be played.
   * @returns {Promise<FracasNode>}
   */
  static async create(context, patch) {
    const [module] = await Promise.all([
      compile(),
      context.audioWorklet.addModule(new URL("./processor.js", import.meta.url)),
    ]);
    const engine = new Engine(await WebAssembly.instantiate(module));
    engine.build(patch, context.sampleRate);
    const node = new FracasNode(context, module);
    node.#latency = engine.latencyFrames() / context.sampleRate;
    const snapshot = engine.snapshot();
    node.port.postMessage({ snapshot }, snapshot.pages.map(([, page]) => page));
    return node;
  }

  /**
   * @private
   * @param {BaseAudioContext} context
   * @param {WebAssembly.Module} module
   */
  constructor(context, module) {
    super(context, "fracas", { numberOfInputs: 0, outputChannelCount: [2], processorOptions: { module } });
    this.port.onmessage = ({ data: { error, receipt } }) => {
      if (error && this.dispatchEvent(new ErrorEvent("error", { message: error, cancelable: true }))) {
        console.error(`Fracas: ${error}`);
      }
      this.#receipts.get(receipt)?.();
      this.#receipts.delete(receipt);
    };
  }

  /** The seconds from the time of a call to its sound. */
  get latency() {
    return this.#latency;
  }

  /**
   * Turns a knob, in its own unit. An id such as `part2.size` reaches a further part.
   * @param {string} knob
   * @param {number} value
   * @param {number} [time]
   */
  set(knob, value, time) {
    this.#call("set", [knob, value], time);
  }

  /**
   * Holds a key down.
   * @param {number} note
   * @param {number} [velocity] From 0 to 1.
   * @param {number} [time]
   */
  noteOn(note, velocity = 1, time) {
    this.#call("note_on", [note, velocity], time);
  }

  /**
   * Lets a key come up.
   * @param {number} note
   * @param {number} [time]
   */
  noteOff(note, time) {
    this.#call("note_off", [note], time);
  }

  /**
   * Plays a MIDI 1.0 message, such as the `data` of a Web MIDI event.
   * @param {ArrayLike<number>} bytes
   * @param {number} [time]
   */
  midi(bytes, time) {
    if (bytes[0] < 0xf0) this.#call("midi", [bytes[0], bytes[1] ?? 0, bytes[2] ?? 0], time);
  }

  /**
   * Strikes the object that is on a key, where the patch's knobs place it.
   * @param {number} note
   * @param {number} [velocity] From 0 to 1.
   * @param {number} [time]
   */
  hit(note, velocity = 1, time) {
    this.#call("hit", [note, velocity], time);
  }

  /**
   * Strikes an object at a place.
   * @param {Hit} hit
   * @param {number} [time]
   */
  hitAt({ note = 60, velocity = 1, part = 0, position }, time) {
    this.#call("hit_at", [{ fields: [note, velocity, part, ...floats(position)], integerAt: 2 }], time);
  }

  /**
   * Moves and turns the listener. Any right-handed axes will do.
   * @param {Vector} position
   * @param {Vector} ahead The way that the nose points.
   * @param {Vector} up The way that the top of the head points.
   * @param {number} [time]
   */
  moveListener(position, ahead, up, time) {
    this.#call("move_listener", [position, ahead, up].map(floats), time);
  }

  /**
   * Starts a lasting sound at a place. Up to 4,096 can run, and the loudest 32 are heard.
   * @param {Hit & Drive} emitter
   * @param {number} [time]
   * @returns {number} Its id. Once it has been stopped, a call with that does nothing.
   */
  startEmitter({ note = 60, velocity = 1, part = 0, position, speed = 1, gain = 1 }, time) {
    const fields = [note, velocity, part, ...floats(position), speed, gain];
    this.#call("emitter_start", [{ fields, integerAt: 2 }], time, ++this.#lastNumber);
    return this.#lastNumber;
  }

  /**
   * @param {number} id
   * @param {Vector} position
   * @param {number} [time]
   */
  moveEmitter(id, position, time) {
    this.#call("emitter_move", [floats(position)], time, id);
  }

  /**
   * Lets an emitter glide to another speed and gain.
   * @param {number} id
   * @param {Drive} drive
   * @param {number} [time]
   */
  steerEmitter(id, { speed = 1, gain = 1 }, time) {
    this.#call("emitter_steer", [speed, gain], time, id);
  }

  /**
   * Moves a knob for one emitter alone.
   * @param {number} id
   * @param {string} knob
   * @param {number} share Of the knob's range, from -1 to 1.
   * @param {number} [time]
   */
  offsetEmitter(id, knob, share, time) {
    this.#call("emitter_offset", [knob, share], time, id);
  }

  /**
   * Plays a contact on an emitter whose speed is 0. Call it in every step for as long as the bodies touch.
   * @param {number} id
   * @param {Contact} contact
   * @param {number} [time]
   */
  contact(id, { mass, otherMass = 0, closing = 0, sliding = 0, rolling = 0 }, time) {
    this.#call("emitter_contact", [{ fields: [mass, otherMass, closing, sliding, rolling, 0] }], time, id);
  }

  /**
   * Releases an emitter, which rings out where it is.
   * @param {number} id
   * @param {number} [time]
   */
  stopEmitter(id, time) {
    this.#call("emitter_stop", [], time, id);
  }

  /**
   * Fades out all sound within a few milliseconds, and ends every note and emitter.
   * @param {number} [time]
   */
  silence(time) {
    this.#call("silence", [], time);
  }

  /**
   * Waits until the audio thread has every call so far. Do that before an OfflineAudioContext starts to render.
   * @returns {Promise<void>}
   */
  delivered() {
    return new Promise((resolve) => {
      this.#receipts.set(++this.#lastNumber, resolve);
      this.port.postMessage({ receipt: this.#lastNumber });
    });
  }

  /** Ends the instrument at once, and lets its memory go. */
  close() {
    this.disconnect();
    this.port.postMessage({ close: true });
  }

  /**
   * @param {string} name
   * @param {(number | import("./engine.js").Pointee)[]} values
   * @param {number} [time]
   * @param {number} [emitter]
   */
  #call(name, values, time = this.context.currentTime, emitter) {
    if (!Number.isFinite(time)) throw new RangeError(`the time is ${time}; it must be a number of seconds`);
    this.port.postMessage({ call: { name, values, time, emitter } });
  }
}
