// Fader curves, and numbers as a musician reads them.

/** @import { Key } from "./types.js" */

const NOTES = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/**
 * The value at a fader's position, from 0 to 1, on the same curve as the server's `/fader`.
 * @param {Key} key
 * @param {number} position
 */
export function valueAt(key, position) {
  const [low, high] = key.useful ?? [0, 1];
  const value = key.curve === "log" && low > 0 ? low * (high / low) ** position : low + (high - low) * position;
  const rounded = key.kind === "integer" ? Math.round(value) : Number(value.toPrecision(5));
  return clamp(rounded, key.range?.[0] ?? -Infinity, key.range?.[1] ?? Infinity);
}

/**
 * @param {Key} key
 * @param {number} value
 */
export function positionOf(key, value) {
  const [low, high] = key.useful ?? [0, 1];
  const log = key.curve === "log" && low > 0;
  const position = log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
  return clamp(position || 0, 0, 1);
}

/**
 * About four figures, in a form that fits beside a fader and can be typed back.
 * @param {number} value
 */
export function formatNumber(value) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e5)) return value.toExponential(2).replace(/\.?0*e\+?/, "e");
  return String(Number(value.toPrecision(size >= 1e4 ? 5 : size < 0.01 ? 3 : 4)));
}

/**
 * A finite number, or nothing. A comma may stand for the point, as on many tablets' keypads.
 * @param {string} text
 */
export function parseNumber(text) {
  const number = Number(text.replace(",", ".").replace("−", "-"));
  return text.trim() && Number.isFinite(number) ? number : undefined;
}

/**
 * A list in rows of so many numbers.
 * @param {unknown} list
 * @param {number} size
 * @returns {number[][]}
 */
export function rowsOf(list, size) {
  if (!Array.isArray(list)) return [];
  return Array.from({ length: Math.floor(list.length / size) }, (_, row) => list.slice(row * size, (row + 1) * size));
}

/** @param {number} hertz */
const midiOf = (hertz) => 69 + 12 * Math.log2(hertz / 440);

/**
 * The nearest note, and how many cents off it is, if that can be heard.
 * @param {number} hertz
 */
export function noteName(hertz) {
  if (!(hertz >= 16)) return "";
  const note = Math.round(midiOf(hertz));
  const cents = Math.round(100 * (midiOf(hertz) - note));
  const offset = Math.abs(cents) < 3 ? "" : ` ${cents > 0 ? "+" : "−"}${Math.abs(cents)}`;
  return `${NOTES[note % 12]}${Math.floor(note / 12) - 1}${offset}`;
}

/**
 * The nearest tempered pitch.
 * @param {number} hertz
 */
export const tempered = (hertz) => 440 * 2 ** ((Math.round(midiOf(hertz)) - 69) / 12);

/**
 * The next tempered pitch above (1) or below (−1).
 * @param {number} hertz
 * @param {number} direction
 */
export function nextSemitone(hertz, direction) {
  const note = direction * (Math.floor(direction * midiOf(hertz) + 0.03) + 1);
  return 440 * 2 ** ((note - 69) / 12);
}
