// The rows of a dotted key, such as `absorption.floor`: one for each that is set, and one that sets another.

import { field, menu } from "../ui/controls.js";
import { make, refiller } from "../ui/dom.js";
import { applies } from "./relevance.js";

/** @import { Desk } from "../core/desk.js" */
/** @import { SceneObject, Value } from "../core/types.js" */
/** @typedef {{element: HTMLElement, show: () => void}} Row */

const BOX_SURFACES = ["floor", "ceiling", "walls", "front", "back", "left", "right"];

/**
 * @param {Desk} desk
 * @param {() => SceneObject} current
 * @param {string} label The plain key's.
 * @param {(label: string) => Row} rowFor
 * @returns {Row}
 */
export function memberRows(desk, current, label, rowFor) {
  const members = () => Object.keys(current().values).filter((key) => key.startsWith(`${label}.`));
  const isNew = (/** @type {Value} */ member) => member !== "" && !members().includes(`${label}.${member}`);
  // It starts from the plain key's value.
  const add = (/** @type {Value} */ member) => {
    const { name, values } = current();
    if (isNew(member)) desk.send(["/set", name, `${label}.${member}`, values[label]]);
    show();
  };
  // A mesh's materials are not known here. The server lists them when it is given a wrong one.
  const ofBox = menu(`${label} of`, () => BOX_SURFACES.filter(isNew), add, "one surface…");
  const ofMesh = field(`${label} of`, { kind: "text", help: "", unit: "", derived: "a mesh material…" }, add);
  const adder = make("div.keyrow.adder", {}, ofBox.element, ofMesh.element);
  const list = make("div");
  const refill = refiller(list);
  /** @type {Row[]} */
  let rows = [];

  const show = () => {
    const isMesh = "mesh" in current().values;
    refill(members(), () => (rows = members().map(rowFor)).map((row) => row.element));
    rows.forEach((row) => row.show());
    adder.hidden = !applies(desk.scene, current(), label);
    [ofBox.element.hidden, ofMesh.element.hidden] = [isMesh, !isMesh];
    [ofBox, ofMesh].forEach((control) => control.show(""));
  };
  return { element: make("div.members", {}, list, adder), show };
}
