// What lies under each string: frets, a board, or a barrier. Places are the string's own x.

import { rowsOf } from "./numbers.js";
import { modulesOf } from "./scene.js";

/** @import { SceneObject } from "./types.js" */

/**
 * @typedef {object} Neck
 * @property {string} name
 * @property {number[]} frets
 * @property {number} end Where it stops being a fingerboard.
 */

/** @typedef {{name: string, corners: number[][]}} Barrier Each corner is an x and a clearance. */

/** However long a board is, the string past this is left for plucking and bowing. */
const LONGEST = 0.85;

/**
 * Where an ideal string is stopped to sound so many semitones higher.
 * @param {number} semitones
 */
export const placeOf = (semitones) => 1 - 2 ** (-semitones / 12);

/** @param {number} x */
export const semitonesAt = (x) => -12 * Math.log2(1 - x);

/**
 * The fret, from 1, that a finger at x is behind. Past the last it is the last.
 * @param {Neck} neck
 * @param {number} x
 */
export const fretAt = ({ frets }, x) => Math.min(frets.length, 1 + frets.filter((fret) => fret < x).length);

/**
 * Where the sounding length starts, with a finger at x.
 * @param {Neck | undefined} neck
 * @param {number} x
 */
export const stopOf = (neck, x) => neck?.frets.find((fret) => fret >= x) ?? x;

/**
 * Each string's neck and barriers. Its neck is the oldest with frets, as on the server, or else the oldest board.
 * @param {SceneObject[]} objects
 */
export function findNecks(objects) {
  /** @type {Map<string, {neck?: Neck, barriers: Barrier[]}>} */
  const found = new Map();
  for (const object of objects.filter(({ type }) => type === "frets")) {
    const { name, values } = object;
    const equal = Array.from({ length: Number(values.count ?? 0) }, (_, index) => placeOf(index + 1));
    const frets = values.places === undefined ? equal : [values.places].flat().map(Number);
    const end = Math.min(LONGEST, Math.max(Number(values.board ?? 0), frets.length ? Math.max(...frets) + 0.01 : 0));
    const corners = rowsOf(values.profile, 2);
    for (const string of modulesOf(object)) {
      const under = found.get(string) ?? { barriers: [] };
      if (end > 0 && (!under.neck || (frets.length && !under.neck.frets.length))) under.neck = { name, frets, end };
      if (corners.length) under.barriers.push({ name, corners });
      found.set(string, under);
    }
  }
  return found;
}
