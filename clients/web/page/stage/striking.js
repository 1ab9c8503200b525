// A finger that strikes, plucks or damps: where it lands, and then each line that it sweeps across.

import { pairs } from "../core/desk.js";
import { clamp } from "../core/numbers.js";
import { distance, isLine, landingAt, pointOn, reachOf } from "./places.js";

/** @import { Desk } from "../core/desk.js" */
/** @import { Finger } from "./fingers.js" */
/** @import { Place, Point } from "./places.js" */
/** @import { Stage } from "./stage.js" */

/** A held edge does not move, so a stroke right on it would be silent. */
const INSET = 0.02;
/** Pixels past a line before it counts as crossed, so that a trembling finger plays it once. */
const SLIP = 4;
/** The speed of a strum at full strength, in pixels a millisecond. */
const BRISK = 1.2;

/**
 * Does what the tool in hand does to one point.
 * @param {Desk} desk
 * @param {Stage} stage
 * @param {Place} place
 * @param {Point} point
 */
export function play(desk, stage, place, point, strength = 1) {
  const { name } = place.module;
  const keys = landingAt(place, point, { inset: INSET });
  const verb = desk.tool === "pluck" ? "/pluck" : "/strike";
  const sent = desk.send(
    desk.tool === "damp" ? ["/damp", name] : [verb, name, ...pairs(keys), "amp", desk.amp * strength],
  );
  if (sent) stage.ripple(pointOn(place, keys.x, keys.y));
}

/**
 * @param {Desk} desk
 * @param {Stage} stage
 * @param {Place | undefined} first
 * @param {Point} start
 * @param {number} startTime
 * @returns {Finger}
 */
export function strum(desk, stage, first, start, startTime) {
  if (first) play(desk, stage, first, start);
  /** @type {Map<string, number>} Which side of each line the finger is on. */
  const sides = new Map();
  let [last, lastTime] = [start, startTime];

  /** @type {Finger["move"]} */
  const move = (point, time) => {
    const speed = distance(last, point) / Math.max(1, time - lastTime);
    const lines = [...stage.places.values()].filter((place) => isLine(place) && stage.shows(place));
    for (const line of point.y < last.y ? lines.reverse() : lines) {
      const [{ name }, offset] = [line.module, point.y - line.y];
      // The line that it landed on has sounded, and is not armed until the finger has left it.
      const slip = name === first?.module.name && !sides.has(name) ? reachOf(line) : SLIP;
      if (Math.abs(offset) <= slip) continue;
      const crossed = sides.get(name) === -Math.sign(offset);
      sides.set(name, Math.sign(offset));
      if (!crossed) continue;
      const x = last.x + (point.x - last.x) * clamp((line.y - last.y) / (point.y - last.y) || 0, 0, 1);
      if (x < line.x || x > line.x + line.width) continue;
      play(desk, stage, line, { x, y: line.y }, clamp(Math.sqrt(speed / BRISK), 0.35, 1));
    }
    [last, lastTime] = [point, time];
  };
  move(start, startTime);
  return { move };
}
