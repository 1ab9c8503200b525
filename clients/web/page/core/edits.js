// Making and removing objects, with what a player would expect to come along.

import { pairs } from "./desk.js";
import { modulesOf } from "./scene.js";

/** @import { Desk } from "./desk.js" */
/** @import { Message, SceneObject, Topic, Values } from "./types.js" */

/** Semitones above the default for each further module of a type, so that a handful of them can be played. */
const PENTATONIC = [0, 3, 5, 7, 10, 12, 15, 17, 19, 22, 24];
const CENTRE_CHANNEL = 1.5;

/**
 * Whether a type sounds by itself, and so is attached to nothing.
 * @param {Topic} topic
 */
export function standsAlone(topic) {
  return topic.class === "module" && !("target" in topic.keys);
}

/**
 * Adds a module, with a pickup if it would not be heard without one. Returns its name.
 * @param {Desk} desk
 * @param {Topic} topic
 */
export function addModule(desk, topic) {
  const name = freshName(desk, topic.name, true);
  const lowest = topic.keys.pitch?.default;
  const step = PENTATONIC[desk.scene.all().filter(({ type }) => type === topic.name).length % PENTATONIC.length];
  /** @type {Values} */
  const values = typeof lowest === "number" && lowest > 0 && step ? { pitch: lowest * 2 ** (step / 12) } : {};
  desk.send(
    definition(topic.class, name, topic.name, values),
    ...(desk.scene.hasOutputs() ? [pickup(desk, name)] : []),
  );
  return name;
}

/**
 * Adds a connection, a player, an input or the like. Returns its name.
 * @param {Desk} desk
 * @param {Topic} topic
 * @param {Values} values
 */
export function attach(desk, topic, values) {
  if (topic.class === "output") return addOutput(desk, values);
  const name = freshName(desk, topic.name, true);
  desk.send(definition(topic.class, name, topic.name, values));
  return name;
}

/**
 * The first output ends all the default pickups, so the other modules get one each as well.
 * @param {Desk} desk
 * @param {Values} values
 */
function addOutput(desk, values) {
  const target = String(values.target);
  const others = desk.scene.hasOutputs() ? [] : desk.scene.modules().filter(({ name }) => name !== target);
  const own = pickup(desk, target, values);
  if (desk.send(own)) others.forEach(({ name }) => desk.send(pickup(desk, name)));
  if (others.length) desk.notice.emit({ text: "The other modules got a pickup too, so that they are still heard." });
  return String(own[1]);
}

/**
 * @param {Desk} desk
 * @param {string} target
 * @param {Values} [values]
 */
function pickup(desk, target, values) {
  const name = freshName(desk, `${target}_out`, false);
  return definition("output", name, "output", { target, channel: CENTRE_CHANNEL, ...values });
}

/**
 * Adds a patch beside what is there. Its names get a prefix, and whatever was heard before still is.
 * @param {Desk} desk
 * @param {string} file
 */
export async function addPatch(desk, file) {
  const { scene } = desk;
  const [before, hadOutputs] = [new Set(scene.all().map(({ name }) => name)), scene.hasOutputs()];
  const letter = file.match(/([a-z])[^/]*$/i)?.[1] ?? "p";
  let number = 1;
  while ([...before].some((name) => name.startsWith(`${letter}${number}_`))) number++;
  const prefix = before.size ? `${letter}${number}_` : "";
  if ((await desk.ask(["/load", file, prefix])) !== "done") return;
  await new Promise((resolve) => {
    const stop = scene.changed.on(() => look());
    const end = () => resolve(stop());
    const look = () => scene.all().some(({ name }) => !before.has(name) && name.startsWith(prefix)) && end();
    setTimeout(end, PROMISE_MS);
    look();
  });

  // One side's outputs end the other side's default pickups.
  const bringsOutputs = scene.all().some((object) => object.class === "output" && !before.has(object.name));
  const muted = hadOutputs === bringsOutputs ? [] : scene.modules().filter((m) => before.has(m.name) !== hadOutputs);
  muted.forEach(({ name }) => desk.send(pickup(desk, name)));
  const text = `Added ${file}${prefix ? `, with ${prefix} before its names` : ""}.`;
  desk.notice.emit({ text, undo: prefix ? () => void desk.send(["/free", `${prefix}*`]) : undefined });
}

/**
 * Frees an object with all that is attached to it, and offers to bring them back.
 * @param {Desk} desk
 * @param {SceneObject} object
 */
export function remove(desk, object) {
  const lost = new Set([object]);
  for (const { name } of lost) desk.scene.attachedTo(name).forEach((other) => lost.add(other));
  if (!desk.send(["/free", object.name])) return;
  const others = [...lost].slice(1).map(({ name }) => name);
  const text = `Removed ${object.name}${others.length ? `, and with it ${others.join(", ")}` : ""}.`;
  desk.notice.emit({ text, undo: () => restore(desk, [...lost]) });
}

/**
 * Makes objects again as they were, but for the players that were lent to touches.
 * @param {Desk} desk
 * @param {SceneObject[]} objects
 */
export function restore(desk, objects) {
  // Each comes after all that it can be attached to.
  const rank = (/** @type {SceneObject} */ object) =>
    object.class === "midi" ? 2 : Math.sign(modulesOf(object).length);
  const lasting = objects.filter(({ values }) => values.saved !== false);
  for (const object of lasting.sort((a, b) => rank(a) - rank(b))) desk.send(redefinition(object, []));
}

/**
 * Gives a key back to its default, or to whatever it follows from.
 * @param {Desk} desk
 * @param {SceneObject} object
 * @param {string} key
 */
export function reset(desk, object, key) {
  desk.send(redefinition(object, [key]));
}

/**
 * @param {SceneObject} object
 * @param {string[]} without
 */
function redefinition(object, without) {
  const keys = object.given.filter((key) => key in object.values && !without.includes(key));
  return definition(object.class, object.name, object.type, Object.fromEntries(keys.map((k) => [k, object.values[k]])));
}

/**
 * @param {string} kind The class.
 * @param {string} name
 * @param {string} type
 * @param {Values} values
 * @returns {Message}
 */
function definition(kind, name, type, values) {
  if (kind === "module") return ["/create", name, type, ...pairs(values)];
  if (kind === "connection") return ["/connect", name, type, ...pairs(values)];
  return [`/${kind}`, name, ...pairs(values)];
}

/** @type {Set<string>} Names that were just asked for, and that the scene may not show yet. */
const promised = new Set();
const PROMISE_MS = 2000;

/**
 * @param {Desk} desk
 * @param {string} stem
 * @param {boolean} numbered Whether even the first has a number.
 */
function freshName(desk, stem, numbered) {
  for (let number = 1; ; number++) {
    const name = numbered || number > 1 ? `${stem}${number}` : stem;
    if (desk.scene.get(name) || promised.has(name)) continue;
    promised.add(name);
    setTimeout(() => promised.delete(name), PROMISE_MS);
    return name;
  }
}
