// The stage's colours. Whatever sounds glows amber; each kind of fitting has a hue of its own.

/** @import { SceneObject } from "../core/types.js" */
/** @typedef {[number, number, number]} Colour */
/** @typedef {"ground" | "ivory" | "glow" | "hot" | "cold" | "stone" | "tie" | "output" | "input" | "player"} Ink */

/** @type {Record<Ink, Colour>} */
export const INK = {
  ground: [13, 12, 14],
  ivory: [244, 234, 216],
  glow: [255, 166, 61],
  hot: [255, 241, 208],
  cold: [66, 135, 255],
  stone: [186, 180, 176],
  tie: [190, 158, 255],
  output: [84, 214, 204],
  input: [158, 222, 110],
  player: [255, 143, 163],
};

/** @type {[Colour, string[]][]} */
const MATERIALS = [
  [
    [224, 182, 98],
    ["brass", "gold"],
  ],
  [
    [212, 146, 98],
    ["bronze", "copper"],
  ],
  [
    [204, 212, 222],
    ["aluminium", "silver", "titanium"],
  ],
  [[140, 206, 204], ["glass"]],
  [
    [230, 218, 194],
    ["nylon", "mylar", "gut"],
  ],
  [
    [214, 168, 110],
    ["spruce", "maple", "oak"],
  ],
  [
    [164, 104, 84],
    ["rosewood", "ebony"],
  ],
];
/** @type {Colour} */
const STEEL = [160, 176, 198];

/** @param {SceneObject} module */
export function materialOf({ values }) {
  return MATERIALS.find(([, names]) => names.includes(String(values.material)))?.[0] ?? STEEL;
}

/** @type {(from: Colour, to: Colour, share: number) => Colour} */
export const mix = (from, to, share) => /** @type {Colour} */ (from.map((part, i) => part + (to[i] - part) * share));

/** @type {(colour: Colour, opacity?: number) => string} */
export const css = (colour, opacity = 1) => `rgba(${colour.map(Math.round).join(",")},${opacity.toFixed(3)})`;

/**
 * A colour in shadow: 0 is the stage's floor, and 1 the colour itself.
 * @type {(colour: Colour, light: number) => string}
 */
export const dim = (colour, light) => css(mix(INK.ground, colour, light));
