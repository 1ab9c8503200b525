// Touches on a fingerboard. A string is stopped at the highest of its touches, by its own finger if it has one.

import { pairs } from "../core/desk.js";
import { fretAt, placeOf, semitonesAt } from "../core/necks.js";
import { clamp } from "../core/numbers.js";
import { playersOn, standIn } from "../core/stand-ins.js";

/** @import { Desk } from "../core/desk.js" */
/** @import { Values } from "../core/types.js" */
/** @import { Finger } from "./fingers.js" */
/** @import { Place, Point } from "./places.js" */
/** @import { Stage } from "./stage.js" */
/** @typedef {{x: number, strings: string[]}} Press */

/** A touch that is dragged to within this share of a row's half height from another string bars that too. */
const BARRING = 0.4;
const NEAREST_NUT = 0.005;

/**
 * The string whose fingerboard is under a point.
 * @param {Iterable<Place>} places
 * @param {Point} point
 */
export function boardAt(places, { x, y }) {
  return [...places].find(
    ({ neck, ...place }) =>
      neck && Math.abs(y - place.y) <= place.room && x >= place.x && x <= place.x + neck.end * place.width,
  );
}

export class Stops {
  #desk;
  #stage;
  /** @type {Set<Press>} */
  #presses = new Set();
  /** @type {Map<string, {finger: string, sent: string}>} For each string that is stopped. */
  #stopped = new Map();

  /**
   * @param {Desk} desk
   * @param {Stage} stage
   */
  constructor(desk, stage) {
    this.#desk = desk;
    this.#stage = stage;
    desk.released.on(() => [this.#presses, this.#stopped].forEach((held) => held.clear()));
  }

  /**
   * @param {Place} place
   * @param {Point} start
   * @returns {Finger}
   */
  start(place, start) {
    const along = (/** @type {Point} */ point) => (point.x - place.x) / place.width;
    const tuned = place.neck?.frets.length ? (/** @type {number} */ x) => x : inTuneFrom(along(start));
    /** @type {Press} */
    const press = { x: 0, strings: [] };
    const move = (/** @type {Point} */ point) => {
      if (!this.#presses.has(press)) return;
      const before = press.strings;
      press.x = tuned(clamp(along(point), NEAREST_NUT, place.neck?.end ?? 1));
      press.strings = this.#barred(place, point.y);
      new Set([...before, ...press.strings]).forEach((string) => this.#stop(string));
    };
    this.#presses.add(press);
    move(start);
    return { move, lift: () => this.#presses.delete(press) && press.strings.forEach((string) => this.#stop(string)) };
  }

  /**
   * The strings of one neck from this one as far as y.
   * @param {Place} first
   * @param {number} y
   */
  #barred(first, y) {
    const slack = BARRING * first.room;
    const [top, bottom] = [Math.min(first.y, y) - slack, Math.max(first.y, y) + slack];
    const beside = [...this.#stage.places.values()].filter(({ neck, x }) => neck && x === first.x);
    const barred = beside.filter((place) => place.neck?.name === first.neck?.name && place.y > top && place.y < bottom);
    return barred.map(({ module }) => module.name);
  }

  /** @param {string} string */
  #stop(string) {
    const [desk, stopped, place] = [this.#desk, this.#stopped.get(string), this.#stage.places.get(string)];
    const x = Math.max(...[...this.#presses].map((press) => (press.strings.includes(string) ? press.x : 0)), 0);
    if (x === 0 || !place?.neck) {
      this.#stopped.delete(string);
      return stopped && desk.letGo(stopped.finger);
    }
    /** @type {Values} */
    const values = place.neck.frets.length
      ? { fret: fretAt(place.neck, x) }
      : { pitch: Number((Number(place.module.values.pitch) / (1 - x)).toPrecision(6)) };
    const sent = JSON.stringify(values);
    if (stopped?.sent === sent) return;
    this.#stopped.set(string, { finger: stopped?.finger ?? this.#land(string, values), sent });
    if (stopped && desk.will.has(stopped.finger)) desk.send(["/set", stopped.finger, ...pairs(values)]);
  }

  /**
   * Returns the name of the finger that comes down.
   * @param {string} target
   * @param {Values} values
   */
  #land(target, values) {
    const desk = this.#desk;
    const own = playersOn(desk, target, "finger").find((finger) => finger.values.force !== 0)?.name;
    if (own) {
      desk.will.add(own, ["/set", own, "fret", 0]);
      desk.send(["/set", own, ...pairs(values)]);
      return own;
    }
    const [name, creation] = standIn(desk, "finger", { target, ...values });
    desk.send(creation);
    return name;
  }
}

/**
 * With no frets, a touch lands on the nearest semitone. That help fades over a semitone's travel, so a slide is smooth
 * and a rocking finger is a vibrato about the note.
 * @param {number} landing
 * @returns {(x: number) => number}
 */
function inTuneFrom(landing) {
  const start = semitonesAt(landing);
  const help = Math.max(1, Math.round(start)) - start;
  return (x) => placeOf(semitonesAt(x) + help * Math.max(0, 1 - Math.abs(semitonesAt(x) - start)));
}
