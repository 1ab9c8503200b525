// The list of every object, which gives way to the inspector when one is selected.

import { modulesOf } from "../core/scene.js";
import { oncePerFrame } from "../core/signal.js";
import { make, refiller, setText } from "../ui/dom.js";
import { inspector, objectButton } from "./inspector.js";
import { isAirAt } from "./relevance.js";

/** @import { Desk } from "../core/desk.js" */
/** @import { SceneObject } from "../core/types.js" */
/** @import { Panel } from "../ui/drawer.js" */

const MOST_LISTED = 300;
/** @type {Record<string, string | undefined>} */
const HEADINGS = { module: "Modules", connection: "Connections", input: "Inputs", output: "Outputs", midi: "MIDI" };

/**
 * @param {Desk} desk
 * @returns {Panel}
 */
export function objectsPanel(desk) {
  const element = make("div");
  const refill = refiller(element);
  // A finger cannot hover, so the key that was touched last is explained under the faders.
  const help = make("p.help");
  const explain = (/** @type {Event} */ { target }) => {
    const text = /** @type {Element} */ (target).closest(".keyrow")?.getAttribute("title");
    if (text) setText(help, text);
  };
  element.addEventListener("pointerdown", explain);
  element.addEventListener("focusin", explain);
  /** @type {{element: HTMLElement, show: (object: SceneObject) => void} | undefined} */
  let view;

  const update = () => {
    if (!element.isConnected) return;
    const object = desk.scene.get(desk.selected);
    const topic = object && desk.server.vocabulary.types[object.type];
    const hearsAir = object && "quantity" in object.values && isAirAt(desk.scene, object, "a");
    refill([object?.name, object?.type, object?.shape, hearsAir], () => {
      view = object ? inspector(desk, object, topic) : list(desk);
      help.hidden = !topic;
      setText(help, topic?.help ?? "");
      element.parentElement?.scrollTo(0, 0);
      return [view.element];
    });
    view?.show(/** @type {SceneObject} */ (object));
  };
  desk.scene.changed.on(oncePerFrame(update));
  desk.selection.on(update);
  return { title: "Objects", element, actions: help, toggled: (open) => (open ? update() : desk.select("")) };
}

/** @param {Desk} desk */
function list(desk) {
  const search = make("input.search", { type: "search", placeholder: "Find", ariaLabel: "Find an object" });
  const groups = make("div");
  const refill = refiller(groups);
  const show = () => {
    const wanted = search.value.trim().toLowerCase();
    const found = desk.scene.all().filter(({ name, type }) => `${name} ${type}`.toLowerCase().includes(wanted));
    const objects = found.slice(0, MOST_LISTED);
    refill([found.length, objects.map((object) => [object.name, object.type, modulesOf(object)])], () => {
      const classes = new Set([...Object.keys(HEADINGS), ...objects.map((object) => object.class)]);
      const parts = [...classes].flatMap((kind) => {
        const members = objects.filter((object) => object.class === kind).map((object) => objectButton(desk, object));
        return members.length ? [make("h3", {}, HEADINGS[kind] ?? kind), make("div.rows", {}, ...members)] : [];
      });
      const more = found.length - objects.length;
      return [...parts, make("p.aside", {}, more ? `And ${more} more.` : found.length ? "" : "Nothing here.")];
    });
  };
  search.oninput = show;
  return { element: make("div", {}, search, groups), show };
}
