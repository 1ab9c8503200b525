// What a surface's motion looks like. It glows where it has lately moved most, which leaves its nodal lines dark as in
// a Chladni figure, and the latest picture lies over that as contour lines.

import { enlarge } from "./enlarge.js";
import { scaleOf } from "./motion.js";

/** @import { Snapshot, Trace } from "./motion.js" */

/**
 * The contours are in the image's pixels, counted from the centre of the first.
 * @typedef {{image: HTMLCanvasElement, contours: Path2D}} Relief
 */

/** About how many pixels the image has along its longer side. The canvas smooths the rest of the way. */
const DETAIL = 72;
const SIDELIGHT = 0.012;
/** Contours from rest to the peak of a default strike. They thin out as it dies away. */
const CONTOURS = 10;
const FEWEST_CONTOURS = 5;

/** @type {WeakMap<Snapshot, Relief>} */
const reliefs = new WeakMap();

/**
 * @param {Trace} motion
 * @returns {Relief}
 */
export function reliefOf(motion) {
  const [latest] = motion.snapshots;
  const done = reliefs.get(latest);
  if (done) return done;
  const { columns, rows } = latest;
  const zoom = Math.max(1, Math.round(DETAIL / Math.max(columns, rows)));
  const [width, height] = [(columns - 1) * zoom + 1, (rows - 1) * zoom + 1];

  const power = new Float32Array(columns * rows);
  for (const snapshot of motion.snapshots) {
    const weight = (2 * scaleOf(motion, snapshot) ** 2) / motion.snapshots.length;
    for (let index = 0; index < power.length; index++) power[index] += weight * snapshot.cells[index] ** 2;
  }
  const scale = scaleOf(motion, latest);
  const heights = enlarge(Float32Array.from(latest.cells, (cell) => cell * scale), latest, zoom);

  const earlier = motion.snapshots.map((snapshot) => reliefs.get(snapshot)).find(Boolean);
  const image = earlier?.image ?? Object.assign(document.createElement("canvas"), { width, height });
  image.getContext("2d")?.putImageData(shade(enlarge(power, latest, zoom), heights, width, height), 0, 0);
  const interval = Math.min(1 / CONTOURS, motion.level / FEWEST_CONTOURS);
  const relief = { image, contours: contoursOf(heights, width, height, interval) };
  reliefs.set(latest, relief);
  return relief;
}

/**
 * @param {Float32Array} powers
 * @param {Float32Array} heights
 * @param {number} width
 * @param {number} height
 */
function shade(powers, heights, width, height) {
  const image = new ImageData(width, height);
  const { data } = image;
  const light = SIDELIGHT * Math.max(width, height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const at = row * width + column;
      const across = heights[column < width - 1 ? at + 1 : at] - heights[column > 0 ? at - 1 : at];
      const down = heights[row > 0 ? at - width : at] - heights[row < height - 1 ? at + width : at];
      const strength = Math.max(0, Math.sqrt(Math.max(0, powers[at])) + light * (across + down));
      const glow = (1.9 * strength) / (1 + strength);
      // From ember to amber.
      const pixel = 4 * at;
      data[pixel] = 200 + 80 * glow;
      data[pixel + 1] = 56 + 125 * glow;
      data[pixel + 2] = 28 + 50 * glow * glow;
      data[pixel + 3] = 270 * glow;
    }
  }
  return image;
}

/**
 * Marching squares. The levels lie half way between multiples of the interval, so that what is at rest has none.
 * @param {Float32Array} heights
 * @param {number} width
 * @param {number} height
 * @param {number} interval
 */
function contoursOf(heights, width, height, interval) {
  const path = new Path2D();
  let drawing = false;
  const reach = (/** @type {number} */ x, /** @type {number} */ y) => {
    if (drawing) path.lineTo(x, y);
    else path.moveTo(x, y);
    drawing = !drawing;
  };
  for (let y = 0; y < height - 1; y++) {
    for (let x = 0; x < width - 1; x++) {
      const at = y * width + x;
      const a = heights[at] / interval + 0.5;
      const b = heights[at + 1] / interval + 0.5;
      const c = heights[at + width + 1] / interval + 0.5;
      const d = heights[at + width] / interval + 0.5;
      for (let level = Math.floor(Math.min(a, b, c, d)) + 1; level <= Math.max(a, b, c, d); level++) {
        if (a < level !== b < level) reach(x + (level - a) / (b - a), y);
        if (b < level !== c < level) reach(x + 1, y + (level - b) / (c - b));
        if (d < level !== c < level) reach(x + (level - d) / (c - d), y + 1);
        if (a < level !== d < level) reach(x, y + (level - a) / (d - a));
      }
    }
  }
  return path;
}
