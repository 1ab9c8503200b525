// A tube, cut open along its length. It glows where the pressure has lately swung most.

import { clamp } from "../core/numbers.js";
import { radiusAt, tubeOf } from "../core/tubes.js";
import { scaleOf } from "./motion.js";
import { INK, css, dim, mix } from "./palette.js";
import { blend, fill, rounded, stroke, trace } from "./pen.js";

/** @import { Tube } from "../core/tubes.js" */
/** @import { Trace } from "./motion.js" */
/** @import { Colour } from "./palette.js" */
/** @import { Pen } from "./pen.js" */
/** @import { Place } from "./places.js" */
/** @typedef {{tube: Tube, place: Place, scale: number, girth: number, heat: number}} View In pixels a metre. */

/** @type {Colour} */
const BRASS = [224, 182, 98];
/** It is drawn up to this many times as wide as it is. */
const MOST_SWELLING = 2.4;
const THINNEST = 1.5;

/**
 * @param {Pen} pen
 * @param {Place} place
 * @param {Trace | undefined} motion
 */
export function paintTube(pen, place, motion) {
  const tube = tubeOf(place.module);
  const scale = place.width / tube.length;
  const widest = Math.max(...tube.corners.map(({ radius }) => radius));
  const girth = Math.min(MOST_SWELLING * scale, (0.88 * place.room) / widest);
  const view = { tube, place, scale, girth, heat: Math.min(1, motion?.level ?? 0) };
  if (tube.slide.reach > 0 || tube.slide.out > 0) paintSlide(pen, view);
  tube.valves.forEach((valve) => paintBypass(pen, view, valve));
  paintBore(pen, view, motion);
  tube.valves.forEach((valve) => paintPiston(pen, view, valve));
}

/**
 * @param {Pen} pen
 * @param {View} view
 * @param {Trace | undefined} motion
 */
function paintBore(pen, { tube, place, scale, girth }, motion) {
  const wall = (/** @type {number} */ side) =>
    tube.corners.map(({ distance, radius }) => ({
      x: place.x + scale * distance,
      y: place.y + side * Math.max(THINNEST, girth * radius),
    }));
  trace(pen, [...wall(-1), ...wall(1).reverse()]);
  pen.closePath();
  const shades = [0.1, 0.2, 0.34, 0.2, 0.1].map((light) => dim(BRASS, light));
  fill(pen, blend(pen.createLinearGradient(0, place.y - place.room, 0, place.y + place.room), shades));
  if (motion && motion.snapshots[0].cells.length > 1) {
    const swingAt = (/** @type {number} */ index) =>
      Math.max(...motion.snapshots.map((shot) => Math.abs(shot.cells[index]) * scaleOf(motion, shot)));
    const swings = Array.from(motion.snapshots[0].cells, (_, index) => Math.min(1, swingAt(index)));
    const glows = swings.map((swing) => css(mix(INK.glow, INK.hot, swing ** 3), swing));
    fill(pen, blend(pen.createLinearGradient(place.x, 0, place.x + place.width, 0), glows));
  }
  stroke(pen, css(BRASS, 0.95), 2);
  const [upper, lower] = [-1, 1].map((side) => wall(side)[tube.corners.length - 1]);
  trace(pen, [upper, lower]);
  stroke(pen, css(mix(BRASS, INK.hot, 0.4)), 5);
}

/**
 * Strokes the path as a piece of tubing.
 * @param {Pen} pen
 * @param {number} width
 * @param {number} open How much of the air goes through it.
 * @param {number} heat
 */
function pipe(pen, width, open, heat) {
  stroke(pen, dim(BRASS, 0.42 + 0.53 * open), width + 3);
  stroke(pen, dim(mix(BRASS, INK.glow, heat * open), 0.1 + open * (0.24 + 0.3 * heat)), width);
}

/**
 * Half the width of a valve's casing, which keeps clear of its neighbours.
 * @param {View} view
 */
function casingOf({ tube, scale }) {
  const places = tube.valves.map(({ distance }) => distance).sort((first, second) => first - second);
  return clamp(0.4 * scale * Math.min(...places.slice(1).map((place, index) => place - places[index])), 3, 13);
}

/**
 * A loop that is longer the more the valve adds.
 * @param {Pen} pen
 * @param {View} view
 * @param {Tube["valves"][number]} valve
 */
function paintBypass(pen, view, { distance, extra, depth }) {
  const { tube, place, scale, girth, heat } = view;
  const [x, half] = [place.x + scale * distance, 0.62 * casingOf(view)];
  const start = girth * radiusAt(tube, distance) + 22;
  const longest = Math.max(...tube.valves.map((valve) => valve.extra)) || 1;
  const drop = start + (Math.max(0, place.room - start - 2 * half - 4) * extra) / longest;
  trace(pen, [{ x: x + half, y: place.y }]);
  pen.arc(x, place.y + drop, half, 0, Math.PI);
  pen.lineTo(x - half, place.y);
  pipe(pen, 0.7 * half, depth, heat);
}

/**
 * @param {Pen} pen
 * @param {View} view
 * @param {Tube["valves"][number]} valve
 */
function paintPiston(pen, view, { distance, depth }) {
  const { tube, place, scale, girth } = view;
  const [x, half] = [place.x + scale * distance, casingOf(view)];
  const height = girth * radiusAt(tube, distance) + Math.min(18, 0.2 * place.room);
  const cap = place.y - height - 7 - (1 - depth) * clamp(place.room - height - 16, 8, 34);
  trace(pen, [cap, place.y].map((y) => ({ x, y })));
  stroke(pen, dim(INK.ivory, 0.6), 0.4 * half);
  rounded(pen, { x: x - half, y: place.y - height, width: 2 * half, height: 2 * height }, 3);
  fill(pen, blend(pen.createLinearGradient(x - half, 0, x + half, 0), [0.35, 1, 0.7, 0.3].map((at) => dim(BRASS, at))));
  rounded(pen, { x: x - half, y: cap - 4, width: 2 * half, height: 8 }, 3);
  fill(pen, css(mix(INK.ivory, INK.glow, depth)));
}

/**
 * A crook under the start of its span, which goes out by half the length that it adds.
 * @param {Pen} pen
 * @param {View} view
 */
function paintSlide(pen, { tube, place, scale, girth, heat }) {
  const radius = girth * radiusAt(tube, tube.slide.from);
  const width = clamp(1.2 * radius, 3, 11);
  const gap = clamp((place.room - radius - width) / 2.2, width + 4, 2.6 * width);
  const left = place.x + scale * tube.slide.from + width;
  const [upper, lower] = [1, 2].map((row) => place.y + radius + row * gap);
  const start = left + 2 * gap + 8;
  const out = Math.min((scale * tube.slide.out) / 2, Math.max(0, place.x + place.width - start - 2 * gap));
  trace(pen, [{ x: left + gap, y: place.y }]);
  pen.arcTo(left + gap, upper, start, upper, 0.6 * gap);
  pen.arc(start + out + gap, (upper + lower) / 2, gap / 2, -Math.PI / 2, Math.PI / 2);
  pen.arcTo(left, lower, left, place.y, 1.4 * gap);
  pen.lineTo(left, place.y);
  pipe(pen, width, 1, heat);
  trace(pen, [upper - width / 2, lower + width / 2].map((y) => ({ x: start + out, y })));
  stroke(pen, css(mix(BRASS, INK.hot, 0.6)), 5);
}
