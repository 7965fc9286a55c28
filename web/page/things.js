// What can be dropped in the yard, and how it is drawn.

import { HEIGHT_M, WIDTH_M } from "./physics.js";

/**
 * @typedef {object} Material
 * @property {string} name
 * @property {number} key Its key in the patch `junkyard`, at the usual size.
 * @property {number} mass At the usual size.
 * @property {number} bounce
 * @property {number} strength It breaks if it is met at this speed.
 * @property {string} fill
 * @property {string} line
 */

/** @typedef {import("./physics.js").Disc & {material: Material, emitter: number}} Thing */
/** @typedef {{x: number, y: number, vx: number, vy: number, life: number, colour: string}} Spark */

/** @type {Material[]} */
export const MATERIALS = [
  { name: "Glass", key: 84, mass: 1, bounce: 0.45, strength: 6.5, fill: "#5cb8e040", line: "#a8e0f5" },
  { name: "Log", key: 60, mass: 2, bounce: 0.45, strength: Infinity, fill: "#b98a52", line: "#6e4a24" },
  { name: "Stone", key: 48, mass: 5, bounce: 0.25, strength: Infinity, fill: "#8a8f99", line: "#565b66" },
  { name: "Pipe", key: 72, mass: 3, bounce: 0.55, strength: Infinity, fill: "#16181d", line: "#c9d1de" },
];

export const FIRE = { key: 36, x: 0.8, y: 0.05 };

/**
 * @param {CanvasRenderingContext2D} painter
 * @param {Thing[]} things
 * @param {Spark[]} sparks
 * @param {{x: number, y: number}[]} aim The ends of a throw, if one is being made.
 */
export function draw(painter, things, sparks, aim) {
  const scale = painter.canvas.width / WIDTH_M;
  painter.setTransform(scale, 0, 0, -scale, 0, painter.canvas.height - 6);
  painter.clearRect(0, -1, WIDTH_M, HEIGHT_M + 1);
  painter.fillStyle = "#3a404c";
  painter.fillRect(0, -1, WIDTH_M, 1);
  painter.lineWidth = 0.03;
  for (const { x, y, radius, angle, material } of things) {
    painter.fillStyle = material.fill;
    painter.strokeStyle = material.line;
    painter.beginPath();
    painter.arc(x, y, radius - 0.015, 0, 2 * Math.PI);
    painter.fill();
    painter.stroke();
    painter.beginPath();
    painter.arc(x, y, 0.6 * radius, angle, angle + 1.6);
    painter.stroke();
  }
  for (const { x, y, life, colour } of sparks) {
    painter.globalAlpha = Math.min(1, 2 * life);
    painter.fillStyle = colour;
    painter.fillRect(x - 0.025, y, 0.05, 0.05);
  }
  painter.globalAlpha = 1;
  painter.strokeStyle = "#f5a84c";
  painter.beginPath();
  aim.forEach(({ x, y }) => painter.lineTo(x, y));
  painter.stroke();
}
