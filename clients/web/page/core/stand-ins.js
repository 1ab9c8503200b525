// Players that last as long as a touch. They are not saved, and the server frees them if this page vanishes.

import { pairs } from "./desk.js";

/** @import { Desk } from "./desk.js" */
/** @import { Message, SceneObject, Values } from "./types.js" */

const STEM = `finger-${crypto.getRandomValues(new Uint32Array(1))[0].toString(36)}-`;
let count = 0;

/**
 * Whether it is one of this page's.
 * @param {string} name
 */
export const isStandIn = (name) => name.startsWith(STEM);

/**
 * Returns its name, and the message that makes it. `desk.letGo` frees it.
 * @param {Desk} desk
 * @param {string} type
 * @param {Values} values
 * @returns {[string, Message]}
 */
export function standIn(desk, type, values) {
  const name = `${STEM}${++count}`;
  desk.will.add(name, ["/free", name]);
  return [name, ["/create", name, type, ...pairs({ ...values, saved: false })]];
}

/**
 * The patch's own players of these types on a module, oldest first.
 * @param {Desk} desk
 * @param {string} target
 * @param {string[]} types
 */
export function playersOn(desk, target, ...types) {
  return desk.scene.attachedTo(target).filter(({ type, values }) => types.includes(type) && values.saved !== false);
}

/**
 * The keys that were given to a player, for one that is to sound like it. It rests by a force, a velocity or a
 * pressure of 0, so those are left out.
 * @param {SceneObject | undefined} player
 * @returns {Values}
 */
export function mannerOf(player) {
  const rests = (/** @type {string} */ key) => ["force", "velocity", "pressure"].includes(key) && !player?.values[key];
  return Object.fromEntries(player?.given.filter((key) => !rests(key)).map((key) => [key, player.values[key]]) ?? []);
}
