// A list of pairs or triples, such as a bore, typed with one of them on each line.

import { rowsOf } from "../core/numbers.js";
import { parseList } from "./controls.js";
import { make } from "./dom.js";

/** @import { Key, Value } from "../core/types.js" */
/** @import { Control } from "./controls.js" */

const MOST_LINES = 14;

/**
 * What was typed stays until the key changes, so a list that the server refuses can be mended.
 * @param {string} label
 * @param {Key} key
 * @param {string[]} columns
 * @param {(value: Value) => void} set Gets "" for an empty list.
 * @returns {Control}
 */
export function table(label, key, columns, set) {
  const area = make("textarea", { ariaLabel: label, placeholder: "none", autocapitalize: "off", spellcheck: false });
  const apply = make("button.key", { ariaLabel: `Set ${label}`, hidden: true }, "Set");
  let shown = "";
  const fit = () => {
    area.rows = Math.min(MOST_LINES, area.value.split("\n").length);
    apply.hidden = area.value === shown;
  };
  /** @type {Value | undefined} */
  let latest;
  const fill = () => {
    const rows = rowsOf(latest, columns.length).map((row) => row.map((number) => +number.toPrecision(12)));
    area.value = shown = rows.map((row) => row.map((number) => String(number).padEnd(7)).join(" ").trim()).join("\n");
    fit();
  };
  fill();
  area.oninput = fit;
  apply.onclick = () => {
    const list = area.value.trim() && parseList(area.value.trim());
    if (String(list) === String(latest ?? "")) fill();
    else set(list);
  };
  const heading = make("small", {}, `${columns.join(", ")}${key.unit && ` (${key.unit})`}`);
  return {
    element: make("div.table", {}, make("span.label", {}, label, " ", heading), area, apply),
    show(value) {
      if (String(value) === String(latest)) return;
      latest = value;
      fill();
    },
  };
}
