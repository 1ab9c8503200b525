// Where a mesh has no air at the height of its slice.

import { SOLID } from "./motion.js";

/** @import { Snapshot } from "./motion.js" */

/**
 * Both paths are in the room's own x and y, from 0 to 1.
 * @typedef {{area: Path2D, faces: Path2D}} Walls
 */

export class Solids {
  /** @type {Map<string, {snapshot: Snapshot, walls: Walls}>} */
  #known = new Map();

  /**
   * Takes a module's picture, and returns whether its walls need drawing again.
   * @param {string} name
   * @param {Snapshot} snapshot
   */
  see(name, snapshot) {
    if (!snapshot.cells.includes(SOLID)) return this.#known.delete(name);
    const old = this.#known.get(name);
    if (old && areAlike(old.snapshot, snapshot)) return false;
    this.#known.set(name, { snapshot, walls: wallsOf(snapshot) });
    return true;
  }

  /**
   * Nothing, if its slice is all air.
   * @param {string} name
   */
  of(name) {
    return this.#known.get(name)?.walls;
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
