// The audio thread's side of a FracasNode.

import { Engine } from "./engine.js";

/**
 * A function of the C interface with its arguments. `emitter` is the node's own number for an emitter.
 * @typedef {object} Call
 * @property {string} name
 * @property {(number | import("./engine.js").Pointee)[]} values
 * @property {number} [emitter]
 * @property {number} time
 */

class FracasProcessor extends AudioWorkletProcessor {
  /** @type {Engine | undefined} */
  #engine;
  #isBuilt = false;
  /** @type {Call[]} In the order of their times. */
  #waiting = [];
  /** @type {Map<number, bigint>} */
  #emitters = new Map();

  /** @param {{processorOptions: {module: WebAssembly.Module}}} options */
  constructor({ processorOptions: { module } }) {
    super();
    const engine = new Engine(new WebAssembly.Instance(module));
    this.#engine = engine;
    this.port.onmessage = ({ data }) => {
      if (data.snapshot) engine.restore(data.snapshot);
      if (data.call) this.#schedule(data.call);
      if (data.receipt) this.port.postMessage({ receipt: data.receipt });
      if (data.close) this.#close();
      this.#isBuilt ||= Boolean(data.snapshot);
    };
  }

  /**
   * @param {Float32Array[][]} _inputs
   * @param {Float32Array[][]} outputs
   */
  process(_inputs, outputs) {
    const engine = this.#engine;
    if (!engine || !this.#isBuilt) return Boolean(engine);
    const channels = outputs[0];
    const length = channels[0].length;
    let done = 0;
    while (this.#waiting.length > 0) {
      const due = Math.max(done, Math.round(this.#waiting[0].time * sampleRate) - currentFrame);
      if (due >= length) break;
      engine.process(channels, done, due);
      done = due;
      this.#make(engine, /** @type {Call} */ (this.#waiting.shift()));
    }
    engine.process(channels, done, length);
    return true;
  }

  /** @param {Call} call */
  #schedule(call) {
    this.#waiting.splice(this.#waiting.findLastIndex((other) => other.time <= call.time) + 1, 0, call);
  }

  /**
   * @param {Engine} engine
   * @param {Call} call
   */
  #make(engine, { name, values, emitter }) {
    try {
      if (emitter === undefined) {
        engine.call(name, ...values);
      } else if (name === "emitter_start") {
        this.#emitters.set(emitter, engine.startEmitter(/** @type {import("./engine.js").Pointee} */ (values[0])));
      } else {
        engine.call(name, this.#emitters.get(emitter) ?? 0n, ...values);
        if (name === "emitter_stop") this.#emitters.delete(emitter);
      }
      if (name === "silence") this.#emitters.clear();
    } catch (error) {
      this.port.postMessage({ error: error instanceof Error ? error.message : String(error) });
    }
  }

  #close() {
    this.#engine = undefined;
    this.port.onmessage = null;
    this.port.close();
  }
}

registerProcessor("fracas", FracasProcessor);
