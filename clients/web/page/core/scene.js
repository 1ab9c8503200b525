// The server's objects, with this page's latest edits laid over them until their echo has had time to come.

import { Signal } from "./signal.js";

/** @import { SceneNews, SceneObject, Values } from "./types.js" */

const ECHO_MS = 600;

export class Scene {
  changed = new Signal();
  /** @type {Map<string, SceneObject>} */
  #objects = new Map();
  /** @type {Map<string, {values: Values, timer: number}>} */
  #expected = new Map();
  /** @type {SceneObject[] | undefined} */
  #ordered;

  /** @param {SceneNews} news */
  update({ objects, removed, whole }) {
    if (whole) this.#objects.clear();
    for (const name of removed ?? []) this.#objects.delete(name);
    for (const object of objects) this.#objects.set(object.name, object);
    this.#announce();
  }

  /**
   * Shows values that are on their way to the server. If it refuses them, they go back by themselves.
   * @param {string} name
   * @param {Values} values
   */
  expect(name, values) {
    const earlier = this.#expected.get(name);
    clearTimeout(earlier?.timer);
    const timer = setTimeout(() => {
      this.#expected.delete(name);
      this.#announce();
    }, ECHO_MS);
    this.#expected.set(name, { values: { ...earlier?.values, ...values }, timer });
    this.#announce();
  }

  /**
   * @param {string} name
   * @returns {SceneObject | undefined}
   */
  get(name) {
    const object = this.#objects.get(name);
    const expected = this.#expected.get(name)?.values;
    return object && expected ? { ...object, values: { ...object.values, ...expected } } : object;
  }

  /** Every object, oldest first. */
  all() {
    this.#ordered ??= [...this.#objects.keys()]
      .flatMap((name) => this.get(name) ?? [])
      .sort((first, second) => first.serial - second.serial);
    return this.#ordered;
  }

  /** The objects that sound. */
  modules() {
    return this.all().filter((object) => object.shape);
  }

  /** @param {string} name */
  attachedTo(name) {
    return this.all().filter((object) => modulesOf(object).includes(name));
  }

  hasOutputs() {
    return this.all().some((object) => object.class === "output");
  }

  /** The names of the modules whose motion reaches an output, directly or through connections. */
  heard() {
    if (!this.hasOutputs()) return new Set(this.modules().map((module) => module.name));
    /** @type {Map<string, string[]>} */
    const sources = new Map();
    const feeds = (/** @type {string} */ from, /** @type {string} */ to) =>
      sources.get(to)?.push(from) ?? sources.set(to, [from]);
    for (const object of this.all()) {
      const [a, b] = modulesOf(object);
      if (object.class !== "connection" || !b) continue;
      feeds(a, b);
      if (object.type !== "send") feeds(b, a);
    }
    const heard = new Set(this.all().flatMap((object) => (object.class === "output" ? modulesOf(object) : [])));
    for (const name of heard) sources.get(name)?.forEach((source) => heard.add(source));
    return heard;
  }

  #announce() {
    this.#ordered = undefined;
    this.changed.emit();
  }
}

/**
 * The names of what an object is attached to. Frets and MIDI mappings can have several in one key, and only a
 * mapping has any but modules.
 * @param {SceneObject} object
 */
export function modulesOf({ values }) {
  return [values.target, values.a, values.b].flatMap((names) =>
    typeof names === "string" ? names.split(/\s*,\s*/) : [],
  );
}
