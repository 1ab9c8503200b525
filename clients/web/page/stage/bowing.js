// A finger as a bow. Each is a `bow` object of its own, which lasts as long as the touch.

import { mannerOf, playersOn, standIn } from "../core/stand-ins.js";
import { distance, keysAt } from "./places.js";

/** @import { Desk } from "../core/desk.js" */
/** @import { Message } from "../core/types.js" */
/** @import { Finger } from "./fingers.js" */
/** @import { Place, Point } from "./places.js" */
/** @import { Stage } from "./stage.js" */

/** The finger's speed, in pixels a second, that gives the bow's default speed. */
const EASY_SPEED = 260;
const MOST_EFFORT = 1.8;
const LEAST_EFFORT = 0.1;
/** How long the arm remembers its speed, in ms. Touches come unevenly, and the tone should not. */
const SMOOTHING = 110;
/** Pixels of travel from which a direction is judged. */
const STRIDE = 6;
const INSET = 0.02;

/**
 * Over a fingerboard it takes the place of the string's own bow, and has that bow's keys.
 * @param {Desk} desk
 * @param {Stage} stage
 * @param {Place} place
 * @param {Point} start
 * @param {number} startTime
 * @returns {Finger}
 */
export function bow(desk, stage, place, start, startTime) {
  const target = place.module.name;
  const own = place.neck ? playersOn(desk, target, "bow") : [];
  const spot = keysAt(place, start, { inset: INSET });
  const [name, creation] = standIn(desk, "bow", { ...mannerOf(own[0]), target, ...spot });
  // It is made lifted, and its echo tells us the force and the speed that suit this module.
  const lifted = [name, ...own.map((other) => other.name)];
  if (desk.send(creation, ...lifted.map((each) => /** @type {Message} */ (["/damp", each])))) stage.ripple(start);

  const arm = new Arm(start, startTime);
  /** @type {{force: number, velocity: number} | undefined} */
  let suited;
  let sent = "";
  const follow = () => {
    if (!desk.will.has(name)) return;
    requestAnimationFrame(follow);
    const [made, now] = [desk.scene.get(name), stage.places.get(target)];
    const effort = arm.effort(performance.now());
    if (!made || !now) return;
    suited ??= { force: Number(made.values.force), velocity: Number(made.values.velocity) };
    // A faster stroke needs more force to keep its tone. At rest it has none, and the module rings on.
    const values = {
      ...keysAt(now, arm.point, { inset: INSET }),
      velocity: suited.velocity * effort,
      force: suited.force * Math.abs(effort) * desk.amp,
    };
    if (JSON.stringify(values) !== sent) desk.glide(name, values);
    sent = JSON.stringify(values);
  };
  follow();
  return { move: (point) => arm.move(point), lift: () => desk.letGo(name) };
}

/** Turns a finger's path into a stroke. Turning back changes the stroke, and circling keeps one going for ever. */
class Arm {
  #sign = 1;
  #heading = { x: 0, y: 0 };
  #travelled = 0;
  #speed = 0;
  #mark;
  #time;

  /**
   * @param {Point} point
   * @param {number} time
   */
  constructor(point, time) {
    this.point = this.#mark = point;
    this.#time = time;
  }

  /** @param {Point} point */
  move(point) {
    this.#travelled += distance(this.point, point);
    this.point = point;
    if (distance(this.#mark, point) < STRIDE) return;
    const heading = { x: point.x - this.#mark.x, y: point.y - this.#mark.y };
    if (heading.x * this.#heading.x + heading.y * this.#heading.y < 0) this.#sign *= -1;
    [this.#heading, this.#mark] = [heading, point];
  }

  /**
   * The bow's signed speed, as a share of its default.
   * @param {number} time
   */
  effort(time) {
    const elapsed = Math.max(1, time - this.#time);
    this.#speed += ((1000 * this.#travelled) / elapsed - this.#speed) * (1 - Math.exp(-elapsed / SMOOTHING));
    [this.#travelled, this.#time] = [0, time];
    const effort = Math.min(MOST_EFFORT, Math.sqrt(this.#speed / EASY_SPEED));
    return effort < LEAST_EFFORT ? 0 : this.#sign * Number(effort.toFixed(2));
  }
}
