// Discs that fall, bounce, slide and roll in a box. x runs right and y up, in metres.

export const WIDTH_M = 6;
export const HEIGHT_M = 4;

const GRAVITY = 9.81;
const FRICTION = 0.45;
const ROLLING_LOSS_PER_S = 0.5;
const PASSES = 6;

/** Slower bodies do not bounce, or none would ever come to rest. */
const LEAST_BOUNCE = 0.4;

/**
 * @typedef {object} Disc
 * @property {number} x
 * @property {number} y
 * @property {number} vx
 * @property {number} vy
 * @property {number} angle
 * @property {number} spin In radians a second, against the clock.
 * @property {number} radius
 * @property {number} mass
 * @property {number} bounce The part of its speed that it keeps in a collision.
 */

/**
 * Two discs that touch, or one and a wall. The normal points from the first to the other.
 * @template {Disc} T
 * @typedef {object} Touch
 * @property {T} first
 * @property {T} [other]
 * @property {number} nx
 * @property {number} ny
 * @property {number} depth
 */

/** @type {Disc} */
const WALL = { x: 0, y: 0, vx: 0, vy: 0, angle: 0, spin: 0, radius: 1, mass: Infinity, bounce: 1 };

/**
 * Moves the discs on. Returns what touched, with the speeds at which it met.
 * @template {Disc} T
 * @param {T[]} discs
 * @param {number} seconds
 */
export function step(discs, seconds) {
  for (const disc of discs) disc.vy -= GRAVITY * seconds;
  const touches = findTouches(discs).map((touch) => ({ ...touch, ...speeds(touch) }));
  for (let pass = 0; pass < PASSES; pass++) {
    for (const touch of touches) resolve(touch, touch.closing);
  }
  touches.forEach(separate);
  for (const disc of discs) {
    disc.x += disc.vx * seconds;
    disc.y += disc.vy * seconds;
    disc.angle += disc.spin * seconds;
    disc.spin *= 1 - ROLLING_LOSS_PER_S * seconds;
  }
  return touches;
}

/**
 * @template {Disc} T
 * @param {T[]} discs
 */
function findTouches(discs) {
  /** @type {Touch<T>[]} */
  const touches = [];
  discs.forEach((first, index) => {
    for (const [nx, ny, gap] of [[0, -1, first.y], [-1, 0, first.x], [1, 0, WIDTH_M - first.x]]) {
      if (gap < first.radius) touches.push({ first, nx, ny, depth: first.radius - gap });
    }
    for (const other of discs.slice(index + 1)) {
      const distance = Math.hypot(other.x - first.x, other.y - first.y);
      const depth = first.radius + other.radius - distance;
      if (depth > 0 && distance > 0) {
        touches.push({ first, other, nx: (other.x - first.x) / distance, ny: (other.y - first.y) / distance, depth });
      }
    }
  });
  return touches;
}

/** @param {Touch<Disc>} touch */
function speeds({ first, other = WALL, nx, ny }) {
  const passing = (first.vy - other.vy) * nx - (first.vx - other.vx) * ny;
  const sliding = passing + first.spin * first.radius + other.spin * other.radius;
  const closing = (first.vx - other.vx) * nx + (first.vy - other.vy) * ny;
  return { closing, sliding, rolling: Math.max(0, Math.abs(passing) - Math.abs(sliding)) };
}

/**
 * Pushes the two apart, and rubs one on the other.
 * @param {Touch<Disc>} touch
 * @param {number} metAt
 */
function resolve(touch, metAt) {
  const { first, other = WALL, nx, ny } = touch;
  const { closing, sliding } = speeds(touch);
  const mobility = 1 / first.mass + 1 / other.mass;
  const rebound = metAt > LEAST_BOUNCE ? metAt * Math.min(first.bounce, other.bounce) : 0;
  const push = Math.max(0, closing + rebound) / mobility;
  // A disc gives way three times as easily at its rim as at its centre.
  const rub = Math.max(-FRICTION * push, Math.min(FRICTION * push, sliding / (3 * mobility)));
  for (const [disc, sign] of /** @type {const} */ ([[first, -1], [other, 1]])) {
    disc.vx += (sign * (push * nx - rub * ny)) / disc.mass;
    disc.vy += (sign * (push * ny + rub * nx)) / disc.mass;
    disc.spin -= (2 * rub) / (disc.mass * disc.radius);
  }
}

/**
 * They are left a little inside each other, so that a contact lasts from step to step.
 * @param {Touch<Disc>} touch
 */
function separate({ first, other = WALL, nx, ny, depth }) {
  const shift = (0.5 * Math.max(0, depth - 0.004)) / (1 / first.mass + 1 / other.mass);
  for (const [disc, sign] of /** @type {const} */ ([[first, -1], [other, 1]])) {
    disc.x += (sign * shift * nx) / disc.mass;
    disc.y += (sign * shift * ny) / disc.mass;
  }
}
