// Fingerboards, frets and barriers, which lie under their strings.

import { placeOf, semitonesAt } from "../core/necks.js";
import { INK, css, dim, mix } from "./palette.js";
import { blend, circle, fill, rounded, stroke, trace } from "./pen.js";
import { pointOn } from "./places.js";

/** @import { Barrier, Neck } from "../core/necks.js" */
/** @import { Colour } from "./palette.js" */
/** @import { Pen } from "./pen.js" */
/** @import { Place } from "./places.js" */

/** @type {Record<"rosewood" | "ebony" | "nickel", Colour>} */
const INKS = { rosewood: [74, 46, 36], ebony: [44, 40, 44], nickel: [196, 200, 206] };
/** The semitones in each octave that get an inlay and a number. */
const LANDMARKS = [0, 3, 5, 7, 9];
const INSET = 3;

/**
 * Neighbouring strings of one neck share a board.
 * @param {Pen} pen
 * @param {Place[]} places In the order of their layout.
 * @param {string} selected
 */
export function paintNecks(pen, places, selected) {
  const shares = (/** @type {Place} */ one, /** @type {Place | undefined} */ other) =>
    one.neck?.name === other?.neck?.name && one.x === other?.x;
  let first = places[0];
  places.forEach((place, index) => {
    if (!shares(place, places[index - 1])) first = place;
    if (place.neck && !shares(place, places[index + 1])) paintBoard(pen, place.neck, [first, place], selected);
  });
  for (const place of places) place.barriers?.forEach((barrier) => paintBarrier(pen, place, barrier, selected));
}

/**
 * @param {Pen} pen
 * @param {Neck} neck
 * @param {[Place, Place]} strings The top one and the bottom one.
 * @param {string} selected
 */
function paintBoard(pen, { name, frets, end }, [first, last], selected) {
  const [top, bottom] = [first.y - first.room + INSET, last.y + last.room - INSET];
  const across = (/** @type {number} */ x, shift = 0, inset = 1) =>
    trace(pen, [top + inset, bottom - inset].map((y) => ({ x: pointOn(first, x).x + shift, y })));
  const wood = frets.length ? INKS.rosewood : INKS.ebony;
  rounded(pen, { x: first.x, y: top, width: end * first.width, height: bottom - top }, 8);
  fill(pen, blend(pen.createLinearGradient(0, top, 0, bottom), [0.55, 0.9, 1, 0.85, 0.5].map((at) => dim(wood, at))));
  stroke(pen, name === selected ? css(INK.player) : css(INK.ivory, 0.14), 1.2);

  const semitones = Array.from({ length: Math.floor(semitonesAt(end)) }, (_, index) => placeOf(index + 1));
  const marks = frets.length ? frets : semitones;
  pen.font = "11px system-ui, sans-serif";
  marks.forEach((x, index) => {
    const step = Math.round(semitonesAt(x));
    const isLandmark = LANDMARKS.includes(step % 12);
    if (frets.length) {
      across(x, 2);
      stroke(pen, css(INK.ground, 0.45), 3);
    }
    across(x);
    if (frets.length) stroke(pen, dim(INKS.nickel, 0.66), 2.2);
    else stroke(pen, css(INK.ivory, isLandmark ? 0.24 : 0.08), 1);
    if (!isLandmark || x > end) return;
    const spot = pointOn(first, frets.length ? (x + (marks[index - 1] ?? 0)) / 2 : x).x;
    if (frets.length && first !== last) {
      for (const rows of step % 12 ? [0] : [-2, 2]) {
        circle(pen, { x: spot, y: (top + bottom) / 2 + rows * Math.min(first.room, (bottom - top) / 6) }, 5);
        fill(pen, css(INK.ivory, 0.4));
      }
    }
    pen.fillStyle = css(INK.ivory, 0.5);
    pen.fillText(String(index + 1), spot + (frets.length ? 0 : -9), bottom - 9);
  });

  // The nut and the bridge.
  for (const x of [0, 1]) {
    across(x, 0, x ? 0.5 * first.room : 3);
    stroke(pen, dim(INK.ivory, x ? 0.34 : 0.62), 8);
  }
}

/**
 * From the side, with its clearances enlarged to fill the row.
 * @param {Pen} pen
 * @param {Place} place
 * @param {Barrier} barrier
 * @param {string} selected
 */
function paintBarrier(pen, place, { name, corners }, selected) {
  const depth = Math.min(26, 0.85 * place.room);
  const scale = (0.6 * depth) / (Math.max(...corners.map(([, clearance]) => Math.abs(clearance))) || 1);
  const face = corners.map(([x, clearance]) => ({ x: pointOn(place, x).x, y: place.y + 2 + scale * clearance }));
  trace(pen, [...face, ...[face[face.length - 1], face[0]].map(({ x }) => ({ x, y: place.y + depth }))]);
  const bone = name === selected ? mix(INK.ivory, INK.player, 0.7) : INK.ivory;
  fill(pen, blend(pen.createLinearGradient(0, place.y, 0, place.y + depth), [dim(bone, 0.75), dim(bone, 0.28)]));
  trace(pen, face);
  stroke(pen, css(bone, 0.9), 1.2);
}
