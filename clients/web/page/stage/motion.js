// The last few pictures of each module that is moving.

import { isPose } from "./poses.js";
import { straighten } from "./straighten.js";

/**
 * @typedef {object} Snapshot
 * @property {number} columns
 * @property {number} rows
 * @property {number} peak
 * @property {Int8Array} cells
 */

/**
 * @typedef {object} Trace
 * @property {Snapshot[]} snapshots Newest first.
 * @property {number} peak The highest among them.
 * @property {number} level How large to draw that peak: 1 for a default strike.
 */

/** The cell that stands for a place in a room that has no air. */
export const SOLID = -128;

const KEPT = 7;
const DEFAULT_PEAK = 0.25;
/** The eye is shown about what the ear hears: 40 dB down is still a sixth of the size. */
const COMPRESSION = 0.4;
const MOST_LEVEL = 1.3;
const LEAST_LEVEL = 0.03;

export class Motion {
  /** @type {Map<string, Trace>} */
  traces = new Map();
  /** @type {Map<string, number>} Where each string that has a finger down is stopped. */
  stops = new Map();
  #decoder = new TextDecoder();

  /**
   * Takes a binary frame, and returns whether anything needs drawing again.
   * @param {ArrayBuffer} frame
   * @param {(name: string, snapshot: Snapshot) => boolean} see Gets every picture, however faint, and answers likewise.
   */
  read(frame, see) {
    const view = new DataView(frame);
    let changed = false;
    for (let at = 0; at < frame.byteLength;) {
      const length = view.getUint8(at);
      const name = this.#decoder.decode(new Uint8Array(frame, at + 1, length));
      at += 1 + length;
      const [columns, rows, peak] = [view.getUint8(at), view.getUint8(at + 1), view.getFloat32(at + 2, true)];
      const cells = new Int8Array(frame, at + 6, columns * rows);
      at += 6 + cells.length;
      const snapshot = straighten({ columns, rows, peak, cells }, this.stops.get(name));
      changed = [see(name, snapshot), !isPose(snapshot) && this.#add(name, snapshot), changed].includes(true);
    }
    return changed;
  }

  /**
   * @param {string} name
   * @param {Snapshot} snapshot
   */
  #add(name, snapshot) {
    const alike = (/** @type {Snapshot} */ other) => other.columns === snapshot.columns && other.rows === snapshot.rows;
    const snapshots = [snapshot, ...(this.traces.get(name)?.snapshots.filter(alike) ?? [])].slice(0, KEPT);
    const peak = Math.max(...snapshots.map((each) => each.peak));
    const level = levelOf(peak);
    if (snapshot.cells.length === 0 || !(level >= LEAST_LEVEL)) return this.traces.delete(name);
    this.traces.set(name, { snapshots, peak, level });
    return true;
  }
}

/**
 * How large to draw a peak: 1 for a default strike.
 * @param {number} peak
 */
export function levelOf(peak) {
  return Math.min(MOST_LEVEL, (peak / DEFAULT_PEAK) ** COMPRESSION);
}

/**
 * What to multiply a snapshot's cells by, for a default strike to reach 1.
 * @param {Trace} trace
 * @param {Snapshot} snapshot
 */
export function scaleOf(trace, snapshot) {
  return (trace.level * snapshot.peak) / (trace.peak * 127);
}
