// What a slice of a room looks like: amber where the air is pressed, blue where it is drawn out, and clear at rest.

import { enlarge } from "./enlarge.js";
import { SOLID, levelOf } from "./motion.js";
import { INK, mix } from "./palette.js";

/** @import { Snapshot } from "./motion.js" */

const ZOOM = 3;
/** Shades from rest to the strongest, for each sign. */
const SHADES = 255;
/** The power of the pressure that gives the opacity. Below 1, it shows a wave that has spread beside its source. */
const CONTRAST = 0.8;

/** Red, green, blue and opacity, from the lowest pressure to the highest. Only crests grow pale. */
const COLOURS = Uint8ClampedArray.from(
  Array.from({ length: 2 * SHADES + 1 }, (_, index) => {
    const strength = Math.abs(index / SHADES - 1);
    const colour = mix(index < SHADES ? INK.cold : INK.glow, INK.hot, 0.55 * strength ** 4);
    return [...colour, 245 * strength ** CONTRAST];
  }).flat(),
);

/** @type {WeakMap<Snapshot, HTMLCanvasElement>} */
const images = new WeakMap();

/**
 * The centres of its corner pixels are the room's corners, and its first row is at y = 0.
 * @param {Snapshot[]} snapshots Newest first.
 */
export function pressureImage(snapshots) {
  const [latest] = snapshots;
  const done = images.get(latest);
  if (done) return done;
  const [width, height] = [(latest.columns - 1) * ZOOM + 1, (latest.rows - 1) * ZOOM + 1];
  const scale = (SHADES * levelOf(latest.peak)) / 127;
  const pixels = new ImageData(width, height);
  enlarge(soften(latest), latest, ZOOM).forEach((pressure, index) => {
    const shade = SHADES + Math.max(-SHADES, Math.min(SHADES, Math.round(pressure * scale)));
    for (let part = 0; part < 4; part++) pixels.data[4 * index + part] = COLOURS[4 * shade + part];
  });
  const earlier = snapshots.map((snapshot) => images.get(snapshot)).find(Boolean);
  const image = earlier ?? Object.assign(document.createElement("canvas"), { width, height });
  image.getContext("2d")?.putImageData(pixels, 0, 0);
  images.set(latest, image);
  return image;
}

/**
 * Each point is the room's nearest node, so a coarse room comes in steps, which this evens out. A solid point takes
 * after the air beside it, so that the field runs right up to a wall.
 * @param {Snapshot} snapshot
 */
function soften({ columns, rows, cells }) {
  return Float32Array.from(cells, (_, at) => {
    const [column, row] = [at % columns, Math.floor(at / columns)];
    let [sum, weights] = [0, 0];
    for (let y = Math.max(0, row - 1); y <= Math.min(rows - 1, row + 1); y++) {
      for (let x = Math.max(0, column - 1); x <= Math.min(columns - 1, column + 1); x++) {
        const cell = cells[y * columns + x];
        const weight = cell === SOLID ? 0 : (x === column ? 2 : 1) * (y === row ? 2 : 1);
        sum += weight * cell;
        weights += weight;
      }
    }
    return weights && sum / weights;
  });
}
