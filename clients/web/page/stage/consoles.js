// Keeps a set of keys under each tube on the stage.

import { isTube, tubeOf } from "../core/tubes.js";
import { make } from "../ui/dom.js";
import { breathPad, slideTrack, valveKeys } from "./tube-keys.js";

/** @import { Desk } from "../core/desk.js" */
/** @import { Stage } from "./stage.js" */
/** @import { Keys } from "./tube-keys.js" */

/** With fewer pixels across, the pad goes above the valves and not beside them. */
const NARROW = 560;

/**
 * @param {Desk} desk
 * @param {Stage} stage
 * @param {HTMLElement} layer
 */
export function showConsoles(desk, stage, layer) {
  /** @type {Map<string, {element: HTMLElement, parts: Keys[], shown: string}>} */
  const consoles = new Map();

  const build = (/** @type {string} */ name) => {
    const parts = [breathPad, valveKeys, slideTrack].map((part) => part(desk, name));
    const [pad, ...hand] = parts.map(({ element }) => element);
    const element = layer.appendChild(make("div.console", {}, pad, make("div.hand", {}, ...hand)));
    return { element, parts, shown: "" };
  };

  // The lips follow a valve at once, and do not wait for the next frame.
  const update = () => {
    for (const [name, keys] of consoles) {
      const module = desk.scene.get(name);
      if (!module || !isTube(module)) continue;
      const state = JSON.stringify([module.values, desk.scene.attachedTo(name).map(({ type }) => type)]);
      if (state === keys.shown) continue;
      keys.shown = state;
      const tube = tubeOf(module);
      keys.parts.forEach((part) => part.show(tube));
      keys.element.classList.toggle("handless", tube.valves.length === 0 && tube.slide.reach === 0);
    }
  };

  stage.moved.on(() => {
    for (const [name, { element, parts }] of consoles) {
      if (stage.places.get(name)?.keys) continue;
      parts.forEach((part) => part.release?.());
      element.remove();
      consoles.delete(name);
    }
    for (const [name, { keys: box }] of stage.places) {
      if (!box) continue;
      const keys = consoles.get(name) ?? build(name);
      consoles.set(name, keys);
      const sides = { left: box.x, top: box.y - stage.scroll, width: box.width, height: box.height };
      for (const [side, pixels] of Object.entries(sides)) keys.element.style.setProperty(side, `${pixels}px`);
      keys.element.classList.toggle("narrow", box.width < NARROW);
    }
    update();
  });
  desk.scene.changed.on(update);
  desk.released.on(() => consoles.forEach(({ parts }) => parts.forEach((part) => part.release?.())));
}
