// Bows, the fingers on a fingerboard, and the signs on players' handles.

import { stopOf } from "../core/necks.js";
import { noteName, tempered } from "../core/numbers.js";
import { INK, css, dim } from "./palette.js";
import { circle, fill, run, stroke } from "./pen.js";

/** @import { Handle } from "./handles.js" */
/** @import { Pen } from "./pen.js" */

/**
 * Each player's sign, about the origin and within `size` of it.
 * @type {Record<string, (pen: Pen, size: number) => void>}
 */
const SIGNS = {
  bow(pen, size) {
    run(pen, -size, size, size, -size);
    pen.quadraticCurveTo(-0.7 * size, -0.7 * size, -size, size);
  },
  hammer(pen, size) {
    run(pen, -size, size, 0.3 * size, -0.3 * size);
    pen.moveTo(0.85 * size, -0.4 * size);
    pen.arc(0.4 * size, -0.4 * size, 0.45 * size, 0, 2 * Math.PI);
  },
  finger(pen, size) {
    pen.moveTo(0.6 * size, -size);
    pen.arc(0, 0.4 * size, 0.6 * size, 0, Math.PI);
    pen.lineTo(-0.6 * size, -size);
  },
  lips(pen, size) {
    run(pen, 1.2 * size, 0, -1.2 * size, 0, -0.4 * size, -0.7 * size, 0, -0.5 * size, 0.4 * size, -0.7 * size);
    pen.lineTo(1.2 * size, 0);
    pen.quadraticCurveTo(0, 1.6 * size, -1.2 * size, 0);
  },
  reed: (pen, size) => run(pen, -size, -0.2 * size, size, -0.7 * size, size, 0.6 * size, -size, 0.6 * size),
};

/**
 * Adds a player's sign to the path.
 * @param {Pen} pen
 * @param {Handle} handle
 */
export function traceSign(pen, { object: { type }, x, y, radius }) {
  pen.save();
  pen.translate(x, y);
  SIGNS[Object.hasOwn(SIGNS, type) ? type : "bow"](pen, 0.5 * radius);
  pen.restore();
}

/**
 * The hair and the stick, across the bowed point. Lifted, it is faint and leans away.
 * @param {Pen} pen
 * @param {Handle} handle
 * @param {boolean} pressing
 */
export function paintBow(pen, { anchor, place }, pressing) {
  const length = Math.min(40, (place.neck ? 0.9 : 1.1) * place.room);
  const opacity = pressing ? 0.95 : 0.35;
  pen.save();
  pen.translate(anchor.x, anchor.y);
  if (!pressing) pen.rotate(0.3);
  pen.beginPath();
  run(pen, 0, -length, 0, length);
  if (pressing) stroke(pen, css(INK.player, 0.25), 9);
  stroke(pen, css(INK.ivory, opacity), pressing ? 3 : 2);
  pen.beginPath();
  run(pen, 0, -length, 8, -length + 5);
  pen.quadraticCurveTo(4, 0, 9, length);
  pen.lineTo(0, length);
  stroke(pen, css(INK.player, opacity), 1.6);
  pen.restore();
}

/**
 * A fingertip with the note that it stops, or a ring if it is lifted. Its halo shows around a real finger.
 * @param {Pen} pen
 * @param {Handle} handle
 * @param {{selected: boolean, pressing: boolean}} state
 */
export function paintFingertip(pen, handle, { selected, pressing }) {
  const { object, place, radius } = handle;
  if (selected || pressing) {
    circle(pen, handle, pressing ? Math.min(2 * radius, place.room) : radius);
    fill(pen, css(INK.player, selected ? 0.35 : 0.16));
  }
  circle(pen, handle, pressing ? radius : 8);
  fill(pen, dim(INK.player, pressing ? 1 : 0.14));
  stroke(pen, css(INK.player), 1.6);
  if (!pressing) return;
  const stop = stopOf(place.neck, Number(object.values.x));
  pen.font = `600 ${Math.round(0.72 * radius)}px system-ui, sans-serif`;
  pen.fillStyle = css(INK.ground);
  const note = stop < 1 ? noteName(tempered(Number(place.module.values.pitch) / (1 - stop))) : "";
  pen.fillText(note, handle.x, handle.y + 0.5, 1.8 * radius);
}
