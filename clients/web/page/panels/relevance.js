// Which of its type's keys, and which of their choices, mean anything for one object as it stands.

/** @import { Scene } from "../core/scene.js" */
/** @import { Key, SceneObject } from "../core/types.js" */

/** @type {Record<string, string | undefined>} The axes that each shape lacks. */
const FLAT_AXES = { point: "xyz", line: "yz", rectangle: "z", disc: "z" };
const BOX_KEYS = ["length", "width", "height"];
const MESH_KEYS = ["up", "scale", "sides"];

/**
 * The shape of the module at one end of a connection, or else of the object's target.
 * @param {Scene} scene
 * @param {SceneObject} object
 * @param {string} end
 */
export function shapeAt(scene, { values }, end) {
  return scene.get(String(values[end] ?? values.target ?? ""))?.shape;
}

/**
 * @param {Scene} scene
 * @param {SceneObject} object
 * @param {string} label
 */
export function applies(scene, object, label) {
  const { values, given } = object;
  const [, end, axis] = /^([ab]?)([xyz])$/.exec(label) ?? [];
  if (axis) return !(end === "b" && !("b" in values)) && !FLAT_AXES[shapeAt(scene, object, end) ?? ""]?.includes(axis);
  // What was given stays in sight, so that it can be taken back.
  if (given.includes(label)) return true;
  if (object.shape === "volume") return !("mesh" in values ? BOX_KEYS : MESH_KEYS).includes(label);

  const inRoom = shapeAt(scene, object, "b") === "volume";
  const readsVelocity = values.quantity === "velocity";
  if (label === "force") return !inRoom;
  if (label === "flow") return inRoom;
  if (label === "pattern") return inRoom && !readsVelocity;
  if (label === "azimuth" || label === "elevation") return inRoom && (readsVelocity || values.pattern !== "omni");
  return true;
}

/**
 * A key without the choices that the object's module would refuse.
 * @param {Scene} scene
 * @param {SceneObject} object
 * @param {string} label
 * @param {Key} key
 * @returns {Key}
 */
export function narrowed(scene, object, label, key) {
  if (label !== "quantity") return key;
  const refused = shapeAt(scene, object, "a") === "volume" ? "displacement" : "pressure";
  return { ...key, choices: key.choices?.filter((choice) => choice !== refused) };
}
