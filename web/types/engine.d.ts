/** The most frames that one call of `process` makes. */
export const MAX_FRAMES: 4096;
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
    /** @param {WebAssembly.Instance} instance */
    constructor({ exports }: WebAssembly.Instance);
    /**
     * Reads the patch and designs the tables, which takes too long for an audio thread.
     * @param {string} patch
     * @param {number} sampleRate
     */
    build(patch: string, sampleRate: number): void;
    /** @returns {Snapshot} */
    snapshot(): Snapshot;
    /**
     * Becomes the instrument that another instance has built. Threads can share no memory without special headers.
     * @param {Snapshot} snapshot
     */
    restore({ pageCount, pages, addresses }: Snapshot): void;
    /**
     * Calls `fracas_NAME` on the instrument, and throws its error.
     * @param {string} name
     * @param {(number | bigint | Pointee)[]} values
     */
    call(name: string, ...values: (number | bigint | Pointee)[]): void;
    /** @returns {number} */
    latencyFrames(): number;
    /**
     * @param {Pointee} emitter
     * @returns {bigint} Its id.
     */
    startEmitter(emitter: Pointee): bigint;
    /**
     * Writes the next frames into the left and the right channel, from `start` up to `end`.
     * @param {Float32Array[]} channels
     * @param {number} start
     * @param {number} end
     */
    process(channels: Float32Array[], start: number, end: number): void;
    #private;
}
/**
 * An instrument's memory, less the pages that hold only zeros.
 */
export type Snapshot = {
    pageCount: number;
    /**
     * Each with its index.
     */
    pages: [number, ArrayBuffer][];
    addresses: Addresses;
};
export type Addresses = {
    instrument: number;
    scratch: number;
    left: number;
    right: number;
};
/**
 * What is passed for a pointer: text, floats, or the fields of a struct after its size.
 */
export type Pointee = string | number[] | {
    fields: number[];
    integerAt?: number;
};
