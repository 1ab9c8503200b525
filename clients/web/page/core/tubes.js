// A tube's shape, and the notes that it has with its valves and slide as they are.
//
// The bore is cut into short cylinders, in each of which the pressure is A·sin θ. From the bell back, θ grows by the
// wavenumber times the length, and where the area S changes, tan θ / S is kept. The nth resonance is where θ reaches
// (n − ½)π at the closed end. θ rises with frequency, so halving an interval finds it.

import { clamp, rowsOf, tempered } from "./numbers.js";

/** @import { SceneObject } from "./types.js" */

/**
 * Lengths are in metres, and distances are from the closed end.
 * @typedef {object} Tube
 * @property {{distance: number, radius: number}[]} corners
 * @property {number} length
 * @property {{key: string, distance: number, extra: number, depth: number}[]} valves
 * @property {{from: number, to: number, out: number, reach: number}} slide
 * @property {number} speed Of sound.
 * @property {number} loss
 */

/** An open end acts as if it were this many radii longer. */
const END_CORRECTION = 0.6133;
/** The walls slow a wave by this over the radius and the root of its angular frequency. */
const WALL_DRAG = 1.045 * Math.sqrt(1.51e-5);
/** In a cone, the radii of neighbouring cylinders differ by about this share. */
const STEP = 0.06;
const HALVINGS = 16;
/** Lips sound above the resonance by this ratio, as on the server. */
const LIPPING = 1.012;
/** Over valves they bend up to so many cents towards a note. Aimed as low as the resonance, they would crack. */
const MOST_BEND = { down: 16, up: 25 };

/** @param {SceneObject | undefined} module */
export const isTube = (module) => Array.isArray(module?.values.bore);

/** @param {SceneObject} object */
export const isMouth = ({ type }) => type === "lips" || type === "reed";

/**
 * @param {SceneObject} module
 * @returns {Tube}
 */
export function tubeOf({ values }) {
  const bore = rowsOf(values.bore, 2);
  const [[origin]] = bore;
  const corners = bore.map(([distance, diameter]) => ({ distance: distance - origin, radius: diameter / 2 }));
  const length = corners[corners.length - 1].distance;
  const valves = rowsOf(values.valves, 3).map(([start, direct, extra], index) => {
    const key = `valve${index + 1}`;
    return { key, distance: start + direct / 2 - origin, extra, depth: Number(values[key] ?? 0) };
  });
  const [from, to] = rowsOf(values.slide_span, 2)[0]?.map((distance) => distance - origin) ?? [0, length];
  const slide = { from, to, out: Number(values.slide), reach: Number(values.reach) };
  const speed = 331.4 * Math.sqrt(1 + Number(values.temperature) / 273.15);
  return { corners, length, valves, slide, speed, loss: Number(values.wall_loss) };
}

/**
 * @param {Tube} tube
 * @param {number} distance
 */
export function radiusAt({ corners }, distance) {
  const next = corners.findIndex((corner) => corner.distance > distance);
  if (next < 1) return corners[next < 0 ? corners.length - 1 : 0].radius;
  const [near, far] = [corners[next - 1], corners[next]];
  return near.radius + ((far.radius - near.radius) * (distance - near.distance)) / (far.distance - near.distance);
}

/**
 * From the bell back. A valve that is half down adds half of its length.
 * @param {Tube} tube
 */
function cylindersOf(tube) {
  const { corners, valves, slide } = tube;
  const cuts = corners.slice(1).flatMap((far, index) => {
    const near = corners[index];
    const count = 1 + Math.floor(Math.abs(Math.log(far.radius / near.radius)) / STEP);
    return Array.from({ length: count }, (_, cut) => near.distance + ((far.distance - near.distance) * cut) / count);
  });
  const ends = [...new Set([...cuts, tube.length, slide.from, slide.to, ...valves.map(({ distance }) => distance)])];
  ends.sort((first, second) => second - first);
  return ends.slice(1).map((near, index) => {
    const [far, middle] = [ends[index], (near + ends[index]) / 2];
    const stretch = middle > slide.from && middle < slide.to ? slide.out / (slide.to - slide.from) : 0;
    const valve = valves.find(({ distance }) => distance === near);
    const length = (far - near) * (1 + stretch) + (valve ? valve.depth * valve.extra : 0);
    return { length, radius: radiusAt(tube, middle) };
  });
}

/**
 * In hertz, with the lowest numbered 1.
 * @param {Tube} tube
 * @param {number[]} numbers
 */
export function resonances(tube, numbers) {
  const cylinders = cylindersOf(tube);
  const angleAt = (/** @type {number} */ hertz) => {
    const wavenumber = (2 * Math.PI * hertz) / tube.speed;
    const drag = (tube.loss * WALL_DRAG) / Math.sqrt(2 * Math.PI * hertz);
    let before = radiusAt(tube, tube.length);
    let angle = wavenumber * END_CORRECTION * before;
    for (const { length, radius } of cylinders) {
      const turns = Math.PI * Math.round(angle / Math.PI);
      angle = turns + Math.atan(Math.tan(angle - turns) * (radius / before) ** 2);
      angle += wavenumber * (1 + drag / radius) * length;
      before = radius;
    }
    return angle;
  };
  const half = tube.speed / (2 * cylinders.reduce((sum, { length }) => sum + length, 0));
  return numbers.map((number) => {
    let [low, high] = [0, (number + 2) * half];
    for (let step = 0; step < HALVINGS; step++) {
      const middle = (low + high) / 2;
      [low, high] = angleAt(middle) < (number - 0.5) * Math.PI ? [middle, high] : [low, middle];
    }
    return (low + high) / 2;
  });
}

/**
 * What lips would aim for on these resonances.
 * @param {Tube} tube
 * @param {number[]} numbers
 */
export function lippedNotes(tube, numbers) {
  const isFingered = tube.valves.length > 0 && tube.valves.every(({ depth }) => depth === 0 || depth === 1);
  return resonances(tube, numbers).map((resonance) => {
    const natural = LIPPING * resonance;
    const bend = isFingered ? clamp(1200 * Math.log2(tempered(natural) / natural), -MOST_BEND.down, MOST_BEND.up) : 0;
    return Number((natural * 2 ** (bend / 1200)).toPrecision(6));
  });
}

/**
 * How far out the slide is for each semitone that it can reach, from 0.
 * @param {Tube} tube
 */
export function slidePositions(tube) {
  const [valves, { reach }] = [tube.valves.map((valve) => ({ ...valve, depth: 0 })), tube.slide];
  const [[high], [low]] = [0, reach].map((out) => resonances({ ...tube, valves, slide: { ...tube.slide, out } }, [4]));
  const count = 1 + Math.min(24, Math.floor(12 * Math.log2(high / low)));
  return Array.from({ length: count }, (_, step) => step && (reach * (2 ** (step / 12) - 1)) / (high / low - 1));
}
