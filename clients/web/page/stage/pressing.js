// Whether each player is at work. The server tells a player's keys, but not whether a damp has lifted it. So a bow or a
// mouth is taken to play while its module moves, unless this page lifted it or set that module moving by other means.

import { isStandIn } from "../core/stand-ins.js";
import { isMouth } from "../core/tubes.js";

/** @import { SceneObject } from "../core/types.js" */
/** @import { Motion } from "./motion.js" */

/** A module that is still at rest so many ms after a touch was not moved by it. */
const ANSWER_MS = 400;

export class Pressing {
  #motion;
  /** @type {Map<string, number>} The modules that move without their players, and since when. */
  #unaided = new Map();

  /** @param {Motion} motion */
  constructor(motion) {
    this.#motion = motion;
  }

  /** @param {SceneObject} player */
  has(player) {
    const { name, type, values } = player;
    const target = String(values.target);
    if (type === "finger") return values.force !== 0 && values.x !== 0;
    if (isMouth(player)) return values.pressure !== 0 && this.#motion.traces.has(target);
    if (type !== "bow" || values.force === 0) return false;
    return isStandIn(name) || values.velocity === 0 || (this.#motion.traces.has(target) && !this.#unaided.has(target));
  }

  /**
   * Notes that this page is about to move a module. If that is at rest, no bow is on it.
   * @param {string} module
   */
  touch(module) {
    if (!this.#motion.traces.has(module)) this.tell(module, true);
  }

  /**
   * Notes that this page has lifted a module's bow, or played it.
   * @param {string} module
   * @param {boolean} lifted
   */
  tell(module, lifted) {
    if (lifted) this.#unaided.set(module, performance.now());
    else this.#unaided.delete(module);
  }

  /** Comes before each picture. */
  update() {
    for (const [module, since] of this.#unaided) {
      if (!this.#motion.traces.has(module) && performance.now() - since > ANSWER_MS) this.#unaided.delete(module);
    }
  }
}
