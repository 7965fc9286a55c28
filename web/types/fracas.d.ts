/**
 * An instrument with one stereo output. Make it with `FracasNode.create`.
 *
 * A method's `time` is on the clock of the context, and is kept to the sample. Without one, it acts as soon as it can.
 * A call that the instrument refuses changes nothing, and fires an `error` event whose `message` says why.
 */
export class FracasNode extends AudioWorkletNode {
    /**
     * Builds the instrument on this thread, which can take 0.3 s, and then hands it to the audio thread.
     * @param {BaseAudioContext} context
     * @param {string} patch The text of a patch file. The promise is rejected if that cannot be played.
     * @returns {Promise<FracasNode>}
     */
    static create(context: BaseAudioContext, patch: string): Promise<FracasNode>;
    /**
     * @private
     * @param {BaseAudioContext} context
     * @param {WebAssembly.Module} module
     */
    private constructor();
    /** The seconds from the time of a call to its sound. */
    get latency(): number;
    /**
     * Turns a knob, in its own unit. An id such as `part2.size` reaches a further part.
     * @param {string} knob
     * @param {number} value
     * @param {number} [time]
     */
    set(knob: string, value: number, time?: number): void;
    /**
     * Holds a key down.
     * @param {number} note
     * @param {number} [velocity] From 0 to 1.
     * @param {number} [time]
     */
    noteOn(note: number, velocity?: number, time?: number): void;
    /**
     * Lets a key come up.
     * @param {number} note
     * @param {number} [time]
     */
    noteOff(note: number, time?: number): void;
    /**
     * Plays a MIDI 1.0 message, such as the `data` of a Web MIDI event.
     * @param {ArrayLike<number>} bytes
     * @param {number} [time]
     */
    midi(bytes: ArrayLike<number>, time?: number): void;
    /**
     * Strikes the object that is on a key, where the patch's knobs place it.
     * @param {number} note
     * @param {number} [velocity] From 0 to 1.
     * @param {number} [time]
     */
    hit(note: number, velocity?: number, time?: number): void;
    /**
     * Strikes an object at a place.
     * @param {Hit} hit
     * @param {number} [time]
     */
    hitAt({ note, velocity, part, position }: Hit, time?: number): void;
    /**
     * Moves and turns the listener. Any right-handed axes will do.
     * @param {Vector} position
     * @param {Vector} ahead The way that the nose points.
     * @param {Vector} up The way that the top of the head points.
     * @param {number} [time]
     */
    moveListener(position: Vector, ahead: Vector, up: Vector, time?: number): void;
    /**
     * Starts a lasting sound at a place. Up to 4,096 can run, and the loudest 32 are heard.
     * @param {Hit & Drive} emitter
     * @param {number} [time]
     * @returns {number} Its id. Once it has been stopped, a call with that does nothing.
     */
    startEmitter({ note, velocity, part, position, speed, gain }: Hit & Drive, time?: number): number;
    /**
     * @param {number} id
     * @param {Vector} position
     * @param {number} [time]
     */
    moveEmitter(id: number, position: Vector, time?: number): void;
    /**
     * Lets an emitter glide to another speed and gain.
     * @param {number} id
     * @param {Drive} drive
     * @param {number} [time]
     */
    steerEmitter(id: number, { speed, gain }: Drive, time?: number): void;
    /**
     * Moves a knob for one emitter alone.
     * @param {number} id
     * @param {string} knob
     * @param {number} share Of the knob's range, from -1 to 1.
     * @param {number} [time]
     */
    offsetEmitter(id: number, knob: string, share: number, time?: number): void;
    /**
     * Plays a contact on an emitter whose speed is 0. Call it in every step for as long as the bodies touch.
     * @param {number} id
     * @param {Contact} contact
     * @param {number} [time]
     */
    contact(id: number, { mass, otherMass, closing, sliding, rolling }: Contact, time?: number): void;
    /**
     * Releases an emitter, which rings out where it is.
     * @param {number} id
     * @param {number} [time]
     */
    stopEmitter(id: number, time?: number): void;
    /**
     * Fades out all sound within a few milliseconds, and ends every note and emitter.
     * @param {number} [time]
     */
    silence(time?: number): void;
    /**
     * Waits until the audio thread has every call so far. Do that before an OfflineAudioContext starts to render.
     * @returns {Promise<void>}
     */
    delivered(): Promise<void>;
    /** Ends the instrument at once, and lets its memory go. */
    close(): void;
    #private;
}
/**
 * Metres in the world. Until the listener moves, they are to its right, ahead and up.
 */
export type Vector = readonly [number, number, number];
export type Hit = {
    /**
     * A MIDI note from 0 to 127, which may be fractional. The default is 60.
     */
    note?: number | undefined;
    /**
     * From 0 to 1. The default is 1.
     */
    velocity?: number | undefined;
    position: Vector;
    /**
     * The one part that plays it, counted from 1. By default, every part that has the key.
     */
    part?: number | undefined;
};
export type Drive = {
    /**
     * A factor from 0 to 4 on its wind, flames, water or rubbing. At 0 it rests. The default is 1.
     */
    speed?: number | undefined;
    /**
     * A factor from 0 to 100 on its amplitude. The default is 1.
     */
    gain?: number | undefined;
};
/**
 * Two bodies that touch, in one step of your physics. Masses are in kilograms, and speeds in metres a second.
 */
export type Contact = {
    /**
     * That of the body that is heard.
     */
    mass: number;
    /**
     * Leave it out for the ground.
     */
    otherMass?: number | undefined;
    /**
     * How fast they came together, before they bounced.
     */
    closing?: number | undefined;
    /**
     * How fast their surfaces slip on each other.
     */
    sliding?: number | undefined;
    /**
     * How fast one rolls along the other.
     */
    rolling?: number | undefined;
};
