// A finger bends its string down to the board by more than the string swings. The stage looks from above, so it takes
// that bend out of the pictures, and leaves what moves between the finger and the bridge.

import { stopOf } from "../core/necks.js";

/** @import { Handle } from "./handles.js" */
/** @import { Snapshot } from "./motion.js" */

/** Of a picture's 127 steps: less at the finger is a light touch, and less left over is only rounding. */
const LEAST_BEND = 20;
const LEAST_SWING = 2;

/**
 * For each string that has a finger down, the x at which it is stopped.
 * @param {Handle[]} handles
 */
export function findStops(handles) {
  /** @type {Map<string, number>} */
  const stops = new Map();
  for (const { object: { type, values }, place } of handles) {
    if (type !== "finger" || place.form !== "wire" || !values.x || !values.force) continue;
    const { name } = place.module;
    stops.set(name, Math.max(stops.get(name) ?? 0, stopOf(place.neck, Number(values.x))));
  }
  return stops;
}

/**
 * @param {Snapshot} snapshot
 * @param {number | undefined} stop
 * @returns {Snapshot} One with no cells if the string is still.
 */
export function straighten(snapshot, stop) {
  const { cells, peak } = snapshot;
  const last = cells.length - 1;
  const first = Math.ceil((stop ?? 1) * last + 0.3);
  if (first >= last || Math.abs(cells[first]) < LEAST_BEND) return snapshot;
  const slope = cells[first] / (last - first);
  const rough = Array.from(cells, (cell, index) => (index > first ? cell - slope * (last - index) : 0));
  // Smoothed, since a small swing has few steps.
  const swings = rough.map((own, at) => (at > first && at < last ? (rough[at - 1] + 2 * own + rough[at + 1]) / 4 : 0));
  const most = Math.max(...swings.map(Math.abs));
  if (most < LEAST_SWING) return { columns: 0, rows: 0, peak: 0, cells: new Int8Array() };
  return { ...snapshot, peak: (peak * most) / 127, cells: Int8Array.from(swings, (swing) => (127 * swing) / most) };
}
