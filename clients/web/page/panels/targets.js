// The strings that frets lie under, as a chip for each string that could take them.

import { modulesOf } from "../core/scene.js";
import { make, refiller, setPressed } from "../ui/dom.js";
import { namesSuiting } from "./relevance.js";

/** @import { Desk } from "../core/desk.js" */
/** @import { SceneObject } from "../core/types.js" */
/** @import { Row } from "./members.js" */

/**
 * @param {Desk} desk
 * @param {() => SceneObject} current
 * @returns {Row}
 */
export function targetChips(desk, current) {
  const element = make("div.chips.targets");
  const refill = refiller(element);
  const serialOf = (/** @type {string} */ name) => desk.scene.get(name)?.serial ?? 0;

  // Their order is a strum's, so the others keep theirs.
  const toggle = (/** @type {string} */ name) => {
    const names = modulesOf(current());
    const later = names.findIndex((other) => serialOf(other) > serialOf(name));
    if (names.includes(name)) names.splice(names.indexOf(name), 1);
    else names.splice(later < 0 ? names.length : later, 0, name);
    if (names.length === 0) return desk.complain("Frets need a string. Remove them instead.");
    desk.glide(current().name, { target: names.join(",") });
  };
  const show = () => {
    const names = namesSuiting(desk.scene, current().type);
    const chip = (/** @type {string} */ name) =>
      make("button.chip", { ariaLabel: `Under ${name}`, onclick: () => toggle(name) }, name);
    refill(names, () => names.map(chip));
    names.forEach((name, index) => setPressed(element.children[index], modulesOf(current()).includes(name)));
  };
  return { element, show };
}
