// Where a mesh has no air at the height of its slice. Only its pictures say so, and a room at rest sends none, so the
// last that came is kept for as long as it holds.

import { SOLID } from "./motion.js";

/** @import { SceneObject } from "../core/types.js" */
/** @import { Snapshot } from "./motion.js" */

/**
 * Both paths are in the room's own x and y, from 0 to 1.
 * @typedef {{area: Path2D, faces: Path2D}} Walls
 */

/** @param {SceneObject} room */
const cutOf = ({ values }) => JSON.stringify([values.mesh, values.up, values.scale, values.slice]);

export class Solids {
  /** @type {Map<string, {cut: string, snapshot: Snapshot, current: boolean, walls?: Walls}>} */
  #known = new Map();

  /**
   * Takes a module's picture, and returns whether its walls need drawing again.
   * @param {SceneObject} module
   * @param {Snapshot} snapshot
   */
  see(module, snapshot) {
    if (!("mesh" in module.values)) return false;
    const old = this.#known.get(module.name);
    if (snapshot.cells.length === 0) {
      if (!old?.current) return false;
      old.current = false;
      return true;
    }
    const walls = old && areAlike(old.snapshot, snapshot) ? old.walls : undefined;
    const changed = !walls || !this.of(module);
    this.#known.set(module.name, { cut: cutOf(module), snapshot, current: true, walls });
    return changed;
  }

  /**
   * Nothing for a box, or while they are unknown.
   * @param {SceneObject} room
   */
  of(room) {
    const known = this.#known.get(room.name);
    if (!known || !("mesh" in room.values) || (!known.current && known.cut !== cutOf(room))) return undefined;
    return (known.walls ??= wallsOf(known.snapshot));
  }

  /** No more pictures are coming for now. */
  lapse() {
    this.#known.forEach((known) => (known.current = false));
  }

  /** @param {(name: string) => boolean} isPresent */
  keep(isPresent) {
    for (const name of this.#known.keys()) if (!isPresent(name)) this.#known.delete(name);
  }
}

/** @type {(first: Snapshot, second: Snapshot) => boolean} */
const areAlike = (first, second) =>
  first.columns === second.columns &&
  first.rows === second.rows &&
  first.cells.every((cell, index) => (cell === SOLID) === (second.cells[index] === SOLID));

/**
 * Each point of the picture stands for all that is nearer to it than to any other.
 * @param {Snapshot} snapshot
 * @returns {Walls}
 */
function wallsOf({ columns, rows, cells }) {
  const [area, faces] = [new Path2D(), new Path2D()];
  const [width, height] = [1 / (columns - 1), 1 / (rows - 1)];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const at = row * columns + column;
      const [solid, x, y] = [cells[at] === SOLID, (column - 0.5) * width, (row - 0.5) * height];
      if (solid) area.rect(x, y, width, height);
      if (column > 0 && solid !== (cells[at - 1] === SOLID)) {
        faces.moveTo(x, y);
        faces.lineTo(x, y + height);
      }
      if (row > 0 && solid !== (cells[at - columns] === SOLID)) {
        faces.moveTo(x, y);
        faces.lineTo(x + width, y);
      }
    }
  }
  return { area, faces };
}
