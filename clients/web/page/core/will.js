// What the server is to do if this page vanishes with fingers down: lift, free or release whatever they hold.

/** @import { Link } from "./link.js" */
/** @import { Message } from "./types.js" */

export class Will {
  #link;
  /** @type {Map<string, Message>} */
  #clauses = new Map();

  /** @param {Link} link */
  constructor(link) {
    this.#link = link;
    link.changed.on(() => this.#clauses.clear());
    link.news.scene.on(({ removed }) => {
      for (const [key, [, name]] of this.#clauses) if (removed?.includes(String(name))) this.revoke(key);
    });
  }

  /**
   * @param {string} key
   * @param {Message} message It lapses when the object that it names is removed.
   */
  add(key, message) {
    if (this.#link.state !== "online") return;
    this.#clauses.set(key, message);
    this.#write();
  }

  keys() {
    return [...this.#clauses.keys()];
  }

  /** @param {string} key */
  has(key) {
    return this.#clauses.has(key);
  }

  /**
   * Returns its message, unless that has lapsed.
   * @param {string} key
   */
  revoke(key) {
    const message = this.#clauses.get(key);
    if (this.#clauses.delete(key)) this.#write();
    return message;
  }

  #write() {
    this.#link.send({ will: [...this.#clauses.values()] });
  }
}
