// The scene in which things are dropped and smashed. Each has an emitter, and its contacts make the sound.

import { context, open } from "./audio.js";
import { byId, make, painterOf, press } from "./dom.js";
import { HEIGHT_M, WIDTH_M, step } from "./physics.js";
import { FIRE, MATERIALS, draw } from "./things.js";

/** @typedef {import("./things.js").Thing} Thing */
/** @typedef {{x: number, y: number}} Point */

const STEP_S = 1 / 240;
const MOST_THINGS = 40;
const USUAL_RADIUS_M = 0.22;
const SMASH_KEY = 96;

/** A throw gains this speed for each metre that is dragged, and a tap hits with this one. */
const THROW_PER_S = 4;
const TAP_M_PER_S = 7;

/** Rubbing changes slowly, so it is sent only in every so many steps. */
const RUBBING_STEPS = 8;

/** The steps of a frame are heard this much later, so that each keeps its own time. */
const DELAY_S = 0.03;

/** @type {(least: number, most: number) => number} */
const random = (least, most) => least + (most - least) * Math.random();

/** @type {(point: Point) => [number, number, number]} */
const inWorld = ({ x, y }) => [x - WIDTH_M / 2, 1.5, y - 0.5];

export class Yard {
  /** @type {Thing[]} */
  #things = [];
  /** @type {import("./things.js").Spark[]} */
  #sparks = [];
  /** @type {Point[]} */
  #aim = [];
  /** @type {import("../lib/fracas.js").FracasNode | undefined} */
  #node;
  #material = MATERIALS[0];
  #fire = 0;
  #steps = 0;
  #canvas = byId("yard", HTMLCanvasElement);

  /** @param {import("./library.js").Patch[]} patches */
  constructor(patches) {
    const patch = patches.find(({ name }) => name === "junkyard");
    if (!patch) throw new Error("the patch junkyard is missing");
    open(patch).then((node) => {
      this.#node = node;
      this.#addButtons();
      this.#follow();
      this.#run(painterOf(this.#canvas));
    });
  }

  #addButtons() {
    const buttons = MATERIALS.map((material) => {
      const button = make("button", {}, material.name);
      press(button, material === this.#material);
      button.addEventListener("click", () => {
        this.#material = material;
        buttons.forEach((each) => press(each, each === button));
        this.#drop({ x: random(1, WIDTH_M - 1), y: HEIGHT_M - 0.5 }, { x: random(-2, 2), y: 0 });
      });
      return button;
    });
    byId("things", HTMLElement).append(...buttons);
    byId("clear", HTMLButtonElement).addEventListener("click", () => this.#things.forEach((it) => this.#remove(it)));
    const fire = byId("fire", HTMLButtonElement);
    fire.addEventListener("click", () => {
      if (this.#fire) this.#node?.stopEmitter(this.#fire);
      this.#fire = this.#fire ? 0 : (this.#node?.startEmitter({ note: FIRE.key, position: inWorld(FIRE) }) ?? 0);
      press(fire, Boolean(this.#fire));
    });
  }

  #follow() {
    /** @param {PointerEvent} event */
    const pointOf = ({ offsetX, offsetY }) => ({
      x: (offsetX / this.#canvas.clientWidth) * WIDTH_M,
      y: (1 - offsetY / this.#canvas.clientHeight) * HEIGHT_M,
    });
    this.#canvas.addEventListener("pointerdown", (event) => {
      const point = pointOf(event);
      const tapped = this.#things.find(({ x, y, radius }) => Math.hypot(x - point.x, y - point.y) < radius + 0.1);
      if (tapped) return this.#tap(tapped);
      this.#aim = [point, point];
      this.#canvas.setPointerCapture(event.pointerId);
    });
    this.#canvas.addEventListener("pointermove", (event) => this.#aim.length && (this.#aim[1] = pointOf(event)));
    this.#canvas.addEventListener("pointercancel", () => (this.#aim = []));
    this.#canvas.addEventListener("pointerup", () => {
      const [from, to] = this.#aim.splice(0);
      if (from) this.#drop(from, { x: THROW_PER_S * (to.x - from.x), y: THROW_PER_S * (to.y - from.y) });
    });
  }

  /**
   * @param {Point} at
   * @param {Point} velocity
   */
  #drop({ x, y }, velocity) {
    const material = this.#material;
    const octaves = random(-0.4, 0.4);
    const note = material.key - 12 * octaves;
    this.#things.push({
      x: x + random(-0.01, 0.01),
      y,
      vx: velocity.x,
      vy: velocity.y,
      angle: random(0, 6),
      spin: 0,
      radius: USUAL_RADIUS_M * 2 ** octaves,
      mass: material.mass * 8 ** octaves,
      bounce: material.bounce,
      material,
      emitter: this.#node?.startEmitter({ note, position: inWorld({ x, y }), speed: 0 }) ?? 0,
    });
    if (this.#things.length > MOST_THINGS) this.#remove(this.#things[0]);
  }

  /** @param {Thing} thing */
  #tap(thing) {
    const time = context.currentTime;
    this.#node?.contact(thing.emitter, { mass: thing.mass, otherMass: 1, closing: TAP_M_PER_S }, time);
    if (TAP_M_PER_S > thing.material.strength) return this.#smash(thing, time);
    thing.vx += random(-4, 4);
    thing.vy += 4;
  }

  /**
   * @param {Thing} thing
   * @param {number} time
   */
  #smash(thing, time) {
    const shards = this.#node?.startEmitter({ note: SMASH_KEY, position: inWorld(thing), gain: 2 }, time) ?? 0;
    this.#node?.stopEmitter(shards, time + 0.3);
    for (let count = 0; count < 40; count++) {
      const { x, y, material } = thing;
      this.#sparks.push({ x, y, vx: random(-3, 3), vy: random(0, 4), life: random(0.5, 1.2), colour: material.line });
    }
    this.#remove(thing, time);
  }

  /**
   * @param {Thing} thing
   * @param {number} [time]
   */
  #remove(thing, time) {
    this.#node?.stopEmitter(thing.emitter, time);
    this.#things = this.#things.filter((other) => other !== thing);
  }

  /** @param {number} time When this step is heard. */
  #step(time) {
    const sendsRubbing = this.#steps++ % RUBBING_STEPS === 0;
    for (const { first, other, closing, sliding, rolling } of step(this.#things, STEP_S)) {
      if (closing < 0.25 && !(sendsRubbing && Math.abs(sliding) + rolling > 0.03)) continue;
      for (const [thing, met] of [[first, other], [other, first]]) {
        if (!thing || !this.#things.includes(thing)) continue;
        this.#node?.moveEmitter(thing.emitter, inWorld(thing), time);
        this.#node?.contact(thing.emitter, { mass: thing.mass, otherMass: met?.mass, closing, sliding, rolling }, time);
        if (closing > thing.material.strength) this.#smash(thing, time);
      }
    }
    if (this.#fire && Math.random() < 0.5) {
      const colour = Math.random() < 0.5 ? "#f5a84c" : "#ff7869";
      this.#sparks.push({ x: FIRE.x + random(-0.2, 0.2), y: FIRE.y, vx: random(-0.2, 0.2), vy: random(2, 4), life: 0.3, colour });
    }
    for (const spark of this.#sparks) {
      spark.vy = spark.y <= 0 ? 0.3 * Math.abs(spark.vy) : spark.vy - 9.81 * STEP_S;
      spark.x += spark.vx * STEP_S;
      spark.y += spark.vy * STEP_S;
      spark.life -= STEP_S;
    }
    this.#sparks = this.#sparks.filter(({ life }) => life > 0);
  }

  /**
   * The physics keeps time with the sound. After a long frame it leaves out what it has missed.
   * @param {CanvasRenderingContext2D} painter
   */
  #run(painter) {
    let done = 0;
    const frame = () => {
      for (done = Math.max(done, context.currentTime - 0.1); done < context.currentTime; done += STEP_S) {
        this.#step(done + DELAY_S);
      }
      draw(painter, this.#things, this.#sparks, this.#aim);
      requestAnimationFrame(frame);
    };
    frame();
  }
}
