// What every part of the page shares: the link, the scene, the selection and the tool in hand.

import { Link } from "./link.js";
import { Scene } from "./scene.js";
import { Signal, oncePerFrame } from "./signal.js";
import { Will } from "./will.js";

/** @import { Hello, Message, Values } from "./types.js" */
/** @typedef {{text: string, failure?: boolean, undo?: () => void}} Notice */

export class Desk {
  link = new Link();
  scene = new Scene();
  will = new Will(this.link);
  /** @type {Hello} */
  server = { name: "", channels: 2, inputs: 0, samplerate: 48000, vocabulary: { types: {}, verbs: {} } };
  /** @type {Signal<Notice>} */
  notice = new Signal();
  panicked = new Signal();
  /** Whatever fingers held has been let go, by a panic or by the loss of the link. */
  released = new Signal();

  /** The name of the object in the inspector, or "". */
  selected = "";
  selection = new Signal();

  tool = "strike";
  /** The type that the connect tool makes. */
  fitting = "spring";
  /** Scales each stroke of a finger. */
  amp = 1;

  /** @type {Map<string, Values>} */
  #unsent = new Map();
  #flushSoon = oncePerFrame(() => this.flush());

  constructor() {
    const { news, changed } = this.link;
    news.hello.on((hello) => (this.server = hello));
    news.scene.on((update) => {
      this.scene.update(update);
      if (update.whole ? !this.scene.get(this.selected) : update.removed?.includes(this.selected)) this.select("");
    });
    news.notice.on(({ text }) => this.notice.emit({ text }));
    news.reply.on(({ osc: [address, , text] }) => address === "/fail" && this.complain(text));
    changed.on(() => {
      this.#unsent.clear();
      this.released.emit();
    });
  }

  /**
   * Sends messages that take effect on one sample. Returns whether they went.
   * @param {Message[]} messages
   */
  send(...messages) {
    this.flush();
    return this.link.send(messages.length === 1 ? { osc: messages[0] } : { bundle: messages });
  }

  /**
   * Sends a file command, and waits to learn whether it was done. A failure is shown, as any other is.
   * @param {Message} message
   * @returns {Promise<"done" | "failed" | "unknown">}
   */
  ask(message) {
    return new Promise((resolve) => {
      if (!this.send(message)) return resolve("unknown");
      const settle = (/** @type {"done" | "failed" | "unknown"} */ outcome) => {
        stops.forEach((stop) => stop());
        resolve(outcome);
      };
      const stops = [
        this.link.changed.on(() => settle("unknown")),
        this.link.news.reply.on(({ osc: [address, about] }) => {
          if (about === message[0]) settle(address === "/done" ? "done" : "failed");
        }),
      ];
    });
  }

  /**
   * Sets keys for a moving finger: at most one message a frame for each object, with the latest values.
   * @param {string} name
   * @param {Values} values
   */
  glide(name, values) {
    if (this.link.state !== "online" || !this.scene.get(name)) return;
    this.#unsent.set(name, { ...this.#unsent.get(name), ...values });
    this.scene.expect(name, values);
    this.#flushSoon();
  }

  flush() {
    for (const [name, values] of this.#unsent) this.link.send({ osc: ["/set", name, ...pairs(values)] });
    this.#unsent.clear();
  }

  /**
   * Carries out a clause of the will now.
   * @param {string} key
   */
  letGo(key) {
    const message = this.will.revoke(key);
    if (message) this.send(message);
  }

  panic() {
    if (!this.send(["/panic"])) return;
    this.will.keys().forEach((key) => this.letGo(key));
    this.released.emit();
    this.panicked.emit();
  }

  /** @param {string} name */
  select(name) {
    if (!name && !this.selected) return;
    this.selected = name;
    this.selection.emit();
  }

  /** @param {unknown} error */
  complain(error) {
    this.notice.emit({ text: error instanceof Error ? error.message : String(error), failure: true });
  }
}

/**
 * Keys and values in turn, as OSC has them.
 * @param {Values} values
 */
export function pairs(values) {
  return Object.entries(values).flat();
}
