// The breath in one tube. It goes through the tube's own lips or reed, or else through lips that last for the note.

import { mannerOf, playersOn, standIn } from "../core/stand-ins.js";

/** @import { Desk } from "../core/desk.js" */
/** @import { Message } from "../core/types.js" */

export class Breath {
  #desk;
  #tube;
  /** @type {{mouth: string, pitch?: number, amp: number} | undefined} */
  #blowing;

  /**
   * @param {Desk} desk
   * @param {string} tube
   */
  constructor(desk, tube) {
    this.#desk = desk;
    this.#tube = tube;
  }

  /** The one that a note would use. */
  mouth() {
    return playersOn(this.#desk, this.#tube, "lips", "reed").at(0);
  }

  /**
   * Starts a note, or changes it. The pressure is a stroke's `amp`, which leaves the patch's own as it was.
   * @param {number | undefined} pitch A reed takes none.
   * @param {number} amp
   */
  blow(pitch, amp) {
    const [desk, was] = [this.#desk, this.#blowing];
    if (was && !desk.will.has(was.mouth)) return;
    const [mouth, ...messages] = was ? [was.mouth] : this.#begin();
    this.#blowing = { mouth, pitch, amp };
    if (pitch !== was?.pitch && pitch) messages.push(["/set", mouth, "pitch", pitch]);
    // A stroke with no amp is none at all, and a set would blow with the last.
    if (amp === 0 && (messages.length || was?.amp)) messages.push(["/damp", mouth]);
    else if (amp !== was?.amp) messages.push(["/strike", mouth, "amp", amp]);
    if (messages.length) desk.send(...messages);
  }

  stop() {
    if (this.#blowing) this.#desk.letGo(this.#blowing.mouth);
    this.#blowing = undefined;
  }

  /** @returns {[string, ...Message[]]} The mouth's name, and what makes it. */
  #begin() {
    const own = this.mouth();
    const target = this.#tube;
    if (!own?.values.pressure) return standIn(this.#desk, own?.type ?? "lips", { ...mannerOf(own), target });
    this.#desk.will.add(own.name, ["/damp", own.name]);
    return [own.name];
  }
}
