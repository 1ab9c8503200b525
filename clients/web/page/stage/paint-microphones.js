// Which way a microphone in a room faces, and what it hears from each side.

import { INK, css } from "./palette.js";
import { fill, stroke, trace } from "./pen.js";

/** @import { Handle } from "./handles.js" */
/** @import { Pen } from "./pen.js" */

/** The share of the pressure in what each pattern hears. The rest is a figure of eight. */
const OMNI_SHARES = new Map([
  ["subcardioid", 0.7],
  ["cardioid", 0.5],
  ["supercardioid", 0.37],
  ["hypercardioid", 0.25],
]);
const LOBE = 42;
const LOBE_POINTS = 48;

/**
 * Paints what goes under its handle: a beak, which is shorter as it tilts, and its polar pattern if there is space.
 * @param {Pen} pen
 * @param {Handle} handle
 * @param {boolean} selected
 */
export function paintAim(pen, { object: { values }, x, y, radius, crowded }, selected) {
  const { pattern = "omni", quantity, azimuth = 0, elevation = 0 } = values;
  if (pattern === "omni" && quantity !== "velocity") return;
  const level = Math.cos((Number(elevation) * Math.PI) / 180);
  pen.save();
  pen.translate(x, y);
  pen.rotate((-Number(azimuth) * Math.PI) / 180);
  if (selected || !crowded) {
    const omni = OMNI_SHARES.get(String(pattern)) ?? 0;
    paintLobe(pen, (angle) => omni + (1 - omni) * level * Math.cos(angle));
    if (pattern === "ambisonic") paintLobe(pen, Math.sin);
  }
  const base = 0.7 * radius;
  trace(pen, [
    { x: base, y: -base },
    { x: radius + 3 + 8 * level, y: 0 },
    { x: base, y: base },
  ]);
  stroke(pen, css(INK.ground, 0.7), 2);
  fill(pen, css(INK.output));
  pen.restore();
}

/**
 * @param {Pen} pen
 * @param {(angle: number) => number} gain
 */
function paintLobe(pen, gain) {
  const points = Array.from({ length: LOBE_POINTS + 1 }, (_, index) => {
    const angle = (2 * Math.PI * index) / LOBE_POINTS;
    const reach = LOBE * Math.abs(gain(angle));
    return { x: reach * Math.cos(angle), y: reach * Math.sin(angle) };
  });
  trace(pen, points);
  fill(pen, css(INK.output, 0.13));
  stroke(pen, css(INK.output, 0.55), 1);
}
