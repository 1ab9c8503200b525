// The keys under a tube: a pad to blow on, its valves and its slide.

import { clamp, formatNumber, noteName, tempered } from "../core/numbers.js";
import { lippedNotes, slidePositions } from "../core/tubes.js";
import { followHolds, followPointers, make, refiller, setPressed, setText } from "../ui/dom.js";
import { Breath } from "./blowing.js";

/** @import { Desk } from "../core/desk.js" */
/** @import { Tube } from "../core/tubes.js" */
/** @typedef {{element: HTMLElement, show: (tube: Tube) => void, release?: () => void}} Keys */

/** The resonances that lips are offered. The first is out of tune on any brass. */
const PARTIALS = [2, 3, 4, 5, 6, 7, 8];
/** The top of the pad blows this many times as hard as its middle, and the bottom as many times softer. */
const DYNAMICS = 2;
/** A valve stays down for so many pixels of a finger's way back, and is up after so many more. */
const VALVE_SLACK = 14;
const VALVE_TRAVEL = 64;
/** @type {Record<string, number | undefined>} */
const SLIDE_STEPS = { ArrowLeft: -0.02, ArrowRight: 0.02, Home: -1, End: 1 };

/**
 * A column for each note, and higher up is harder. The latest touch is the one that plays.
 * @param {Desk} desk
 * @param {string} name
 * @returns {Keys}
 */
export function breathPad(desk, name) {
  const breath = new Breath(desk, name);
  const element = make("div.breath");
  const refill = refiller(element);
  /** @type {(number | undefined)[]} */
  let notes = [];
  /** @type {Set<{across: number, up: number}>} */
  const touches = new Set();

  const blow = () => {
    const touch = [...touches].at(-1);
    const column = touch ? clamp(Math.floor(touch.across * notes.length), 0, notes.length - 1) : -1;
    [...element.children].forEach((key, index) => setPressed(key, index === column));
    if (!touch) return breath.stop();
    element.style.setProperty("--depth", touch.up.toFixed(3));
    breath.blow(notes[column], Number((desk.amp * DYNAMICS ** (2 * touch.up - 1)).toFixed(2)));
  };
  followHolds(element, (start) => {
    const touch = { across: 0, up: 0 };
    const move = (/** @type {typeof start} */ { clientX, clientY }) => {
      const { left, bottom, width, height } = element.getBoundingClientRect();
      Object.assign(touch, { across: (clientX - left) / width, up: clamp((bottom - clientY) / height, 0, 1) });
      blow();
    };
    touches.add(touch);
    move(start);
    return { move, lift: () => touches.delete(touch) && blow() };
  });

  const key = (/** @type {number} */ index) => {
    const partial = notes[index] ? String(PARTIALS[index]) : "";
    return make("button", { ariaLabel: `Blow ${name} ${partial}`.trim() }, make("b"), make("small", {}, partial));
  };
  return {
    element,
    show(tube) {
      notes = breath.mouth()?.type === "reed" ? [undefined] : lippedNotes(tube, PARTIALS);
      refill(notes.length, () => notes.map((_, index) => key(index)));
      notes.forEach((note, at) => setText(element.children[at].children[0], note ? noteName(tempered(note)) : "Blow"));
      blow();
    },
    release() {
      touches.clear();
      blow();
    },
  };
}

/**
 * A touch holds a valve down, and lets it part of the way up by drawing back.
 * @param {Desk} desk
 * @param {string} name
 * @returns {Keys}
 */
export function valveKeys(desk, name) {
  const element = make("div.valves");
  /** @type {HTMLElement[]} They are kept when the tube loses valves, since one may be under a finger. */
  const buttons = [];

  const valve = (/** @type {number} */ number) => {
    const [key, hold] = [`valve${number}`, `${name} valve${number}`];
    const button = make("button", { ariaLabel: `Valve ${number} of ${name}` }, make("i", {}, String(number)));
    let holders = 0;
    const press = (/** @type {number} */ depth) => {
      if (!desk.will.has(hold) || desk.scene.get(name)?.values[key] === depth) return;
      desk.glide(name, { [key]: depth });
      desk.flush();
    };
    followHolds(button, (start) => {
      holders++;
      desk.will.add(hold, ["/set", name, key, 0]);
      press(1);
      return {
        move: ({ clientY }) =>
          press(Number(clamp(1 - (start.clientY - clientY - VALVE_SLACK) / VALVE_TRAVEL, 0, 1).toFixed(2))),
        lift() {
          if (--holders > 0) return;
          press(0);
          desk.will.revoke(hold);
        },
      };
    });
    return element.appendChild(button);
  };
  return {
    element,
    show({ valves }) {
      while (buttons.length < valves.length) buttons.push(valve(buttons.length + 1));
      element.hidden = valves.length === 0;
      buttons.forEach((button, index) => {
        const depth = valves[index]?.depth ?? 0;
        button.hidden = index >= valves.length;
        button.style.setProperty("--depth", String(depth));
        button.setAttribute("aria-pressed", depth === 0 ? "false" : depth === 1 ? "true" : "mixed");
      });
    },
  };
}

/**
 * The slide goes to the finger, as far as the tube's `reach`, and stays. Its marks are a semitone apart.
 * @param {Desk} desk
 * @param {string} name
 * @returns {Keys}
 */
export function slideTrack(desk, name) {
  const marks = make("div.marks");
  const track = make("div.run", {}, marks, make("i"));
  const element = make("div.slide", { tabIndex: 0, ariaLabel: `Slide of ${name}` }, make("small", {}, "slide"), track);
  element.setAttribute("role", "slider");
  const refill = refiller(marks);
  let [reach, out] = [0, 0];

  const slideTo = (/** @type {number} */ share) =>
    desk.glide(name, { slide: Number((reach * clamp(share, 0, 1)).toFixed(4)) });
  const move = (/** @type {PointerEvent} */ { clientX }) => {
    const { left, width } = track.getBoundingClientRect();
    slideTo((clientX - left) / width);
  };
  followPointers(element, (down) => (move(down), { move, lift: () => desk.flush() }));
  element.onkeydown = ({ key }) => void (SLIDE_STEPS[key] && slideTo(out / reach + SLIDE_STEPS[key]));

  const mark = (/** @type {number} */ position, /** @type {number} */ index) => {
    const label = make("span", {}, String(index + 1));
    label.style.left = `${(100 * position) / reach}%`;
    return label;
  };
  return {
    element,
    show(tube) {
      ({ reach, out } = tube.slide);
      element.hidden = reach === 0;
      if (reach === 0) return;
      refill([tube.corners, tube.speed, { ...tube.slide, out: 0 }], () => slidePositions(tube).map(mark));
      element.style.setProperty("--depth", Math.min(1, out / reach).toFixed(4));
      const aria = { min: 0, max: reach, now: out, text: `${formatNumber(out)} m` };
      for (const [key, value] of Object.entries(aria)) element.setAttribute(`aria-value${key}`, String(value));
    },
  };
}
