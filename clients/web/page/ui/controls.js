// The control that suits a key's declaration.

import { nextSemitone, parseNumber } from "../core/numbers.js";
import { make, refiller, setPressed } from "./dom.js";
import { Fader } from "./fader.js";

/** @import { Key, Value } from "../core/types.js" */
/** @typedef {{element: HTMLElement, show: (value: Value | undefined) => void}} Control */

/**
 * @typedef {object} Wiring
 * @property {(value: Value) => void} set Takes a single change.
 * @property {(value: number) => void} glide Takes a stream of them.
 * @property {() => string[]} names The modules that a name may pick.
 */

const MOST_BUTTONS = 8;
const MOST_LETTERS = 36;
const [ONE_NUMBER, BY_OCTAVE] = ["a number", "by octave"];
/** From 63 Hz to 8 kHz. */
const OCTAVES = 8;

/**
 * @param {string} label
 * @param {Key} key
 * @param {Wiring} wiring
 * @returns {Control}
 */
export function controlFor(label, key, { set, glide, names }) {
  const options = key.values ?? key.choices;
  if (key.kind === "list" && key.choices) return wordOrNumbers(label, key, { set, glide, names });
  if (key.kind === "switch") return buttons(label, [false, true], set);
  if (options && options.length <= MOST_BUTTONS && options.map(caption).join("").length <= MOST_LETTERS) {
    return buttons(label, options, set);
  }
  if (options) return menu(label, () => options, set, "");
  if (key.several) return field(label, { ...key, kind: "text" }, set);
  if (key.kind === "name") return menu(label, names, set, key.required ? "" : (key.derived ?? "none"));
  if (!key.useful || key.kind === "list") return field(label, key, set);

  // The server reads note names, and explains what it cannot read.
  const fader = new Fader(label, key, glide, (text) => set(parseNumber(text) ?? text));
  return key.kind === "pitch" ? tuner(fader, glide) : fader;
}

/** @param {Value} option */
function caption(option) {
  if (typeof option === "boolean") return option ? "on" : "off";
  return { 0.125: "⅛", 0.25: "¼", 0.5: "½" }[Number(option)] ?? String(option);
}

/**
 * A fader with steps of a semitone.
 * @param {Fader} fader
 * @param {(hertz: number) => void} change
 * @returns {Control}
 */
function tuner(fader, change) {
  let pitch = 0;
  const step = (/** @type {number} */ direction, /** @type {string} */ sign, /** @type {string} */ ariaLabel) =>
    make("button", { ariaLabel, onclick: () => pitch > 0 && change(nextSemitone(pitch, direction)) }, sign);
  return {
    element: make("div.tuner", {}, fader.element, step(-1, "♭", "Semitone down"), step(1, "♯", "Semitone up")),
    show(value) {
      pitch = Number(value);
      fader.show(value);
    },
  };
}

/**
 * For a key that takes a word, one number or a number for each octave. A menu says which, over a fader or a field.
 * @param {string} label
 * @param {Key} key
 * @param {Wiring} wiring
 * @returns {Control}
 */
function wordOrNumbers(label, key, { set, glide }) {
  let number = Number(key.default ?? key.useful?.[0] ?? 0);
  const choose = (/** @type {Value} */ option) =>
    set(option === ONE_NUMBER ? number : option === BY_OCTAVE ? Array(OCTAVES).fill(number) : option);
  const kinds = menu(label, () => [ONE_NUMBER, BY_OCTAVE, ...(key.choices ?? [])], choose, "");
  const fader = new Fader("all octaves", key, glide, (text) => set(parseNumber(text) ?? parseList(text)));
  const list = field("octaves", key, set);
  return {
    element: make("div.stack", {}, kinds.element, fader.element, list.element),
    show(value) {
      if (typeof value === "number") number = value;
      [fader.element.hidden, list.element.hidden] = [typeof value !== "number", !Array.isArray(value)];
      kinds.show(typeof value === "number" ? ONE_NUMBER : Array.isArray(value) ? BY_OCTAVE : value);
      [fader, list].forEach((control) => control.show(value));
    },
  };
}

/**
 * Numbers, or else the text as it is, for the server to explain.
 * @param {string} text
 */
export function parseList(text) {
  const numbers = text.split(/[\s,]+/).map(Number);
  return numbers.every(Number.isFinite) ? numbers : text;
}

/**
 * @param {string} label
 * @param {Value[]} options
 * @param {Wiring["set"]} set
 * @returns {Control}
 */
export function buttons(label, options, set) {
  const all = options.map((option) => make("button", { onclick: () => set(option) }, caption(option)));
  const group = make("div.segments", { ariaLabel: label }, ...all);
  group.setAttribute("role", "group");
  return {
    element: make("div.setting", {}, make("span.label", {}, label), group),
    show: (value) => all.forEach((button, index) => setPressed(button, options[index] === value)),
  };
}

/**
 * @param {string} label
 * @param {() => Value[]} options
 * @param {Wiring["set"]} set Gets "" for the blank.
 * @param {string} blank What to call no value, if that is allowed.
 * @returns {Control}
 */
export function menu(label, options, set, blank) {
  /** @type {Value[]} */
  let listed = [];
  const select = make("select", { ariaLabel: label, onchange: () => set(listed[select.selectedIndex]) });
  const refill = refiller(select);
  return {
    element: make("label.setting", {}, make("span.label", {}, label), select),
    show(value = "") {
      listed = [...new Set([...(blank ? [""] : []), ...options(), value])];
      refill(listed, () => listed.map((option) => make("option", {}, option === "" ? blank : caption(option))));
      if (select.selectedIndex !== listed.indexOf(value)) select.selectedIndex = listed.indexOf(value);
    },
  };
}

/**
 * Text, a list of numbers, or a number that has no fader.
 * @param {string} label
 * @param {Key} key
 * @param {Wiring["set"]} set
 * @returns {Control}
 */
export function field(label, key, set) {
  const input = make("input", { ariaLabel: label, placeholder: key.derived ?? "none", autocapitalize: "off" });
  input.spellcheck = false;
  input.addEventListener("keydown", (event) => event.key === "Enter" && input.blur());
  input.onchange = () => {
    const text = input.value.trim();
    if (!text || key.kind === "text") set(text);
    else if (key.kind === "list") set(parseList(text));
    else set(parseNumber(text) ?? text);
  };
  return {
    element: make("label.setting", {}, make("span.label", {}, label), input),
    show(value = "") {
      if (document.activeElement !== input) input.value = Array.isArray(value) ? value.join(" ") : String(value);
    },
  };
}
