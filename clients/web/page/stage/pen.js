// Small strokes that the painters share.

/** @import { Box, Point } from "./places.js" */
/** @typedef {CanvasRenderingContext2D} Pen */

/**
 * @param {Pen} pen
 * @param {Point[]} points
 */
export function trace(pen, points) {
  pen.beginPath();
  for (const { x, y } of points) pen.lineTo(x, y);
}

/** @type {(pen: Pen, ...numbers: number[]) => void} Adds a run of x, y pairs to the path. */
export function run(pen, ...numbers) {
  pen.moveTo(numbers[0], numbers[1]);
  for (let index = 2; index < numbers.length; index += 2) pen.lineTo(numbers[index], numbers[index + 1]);
}

/**
 * Safari 15 has no `roundRect`.
 * @param {Pen} pen
 * @param {Box} box
 * @param {number} radius
 */
export function rounded(pen, { x, y, width, height }, radius) {
  const [right, bottom, bend] = [x + width, y + height, Math.max(0, Math.min(radius, width / 2, height / 2))];
  pen.beginPath();
  pen.moveTo(x + bend, y);
  pen.arcTo(right, y, right, bottom, bend);
  pen.arcTo(right, bottom, x, bottom, bend);
  pen.arcTo(x, bottom, x, y, bend);
  pen.arcTo(x, y, right, y, bend);
  pen.closePath();
}

/**
 * @param {Pen} pen
 * @param {Point} centre
 * @param {number} radius
 */
export function circle(pen, { x, y }, radius) {
  pen.beginPath();
  pen.arc(x, y, Math.max(0, radius), 0, 2 * Math.PI);
}

/**
 * @param {Pen} pen
 * @param {string | CanvasGradient} style
 * @param {number} width
 */
export function stroke(pen, style, width) {
  pen.strokeStyle = style;
  pen.lineWidth = width;
  pen.stroke();
}

/**
 * @param {Pen} pen
 * @param {string | CanvasGradient} style
 */
export function fill(pen, style) {
  pen.fillStyle = style;
  pen.fill();
}

/**
 * Gives a gradient evenly spaced colours.
 * @param {CanvasGradient} gradient
 * @param {string[]} colours
 */
export function blend(gradient, colours) {
  colours.forEach((colour, index) => gradient.addColorStop(index / (colours.length - 1), colour));
  return gradient;
}
