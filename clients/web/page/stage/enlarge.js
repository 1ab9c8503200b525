// Makes a coarse picture smooth.

/**
 * A grid with `zoom` steps for each of its own, and the same corners.
 * @param {ArrayLike<number>} cells
 * @param {{columns: number, rows: number}} size
 * @param {number} zoom
 */
export function enlarge(cells, { columns, rows }, zoom) {
  return stretch(stretch(cells, columns, zoom), rows, zoom);
}

/**
 * Stretches each row by cubic interpolation, and transposes. Twice over, that enlarges a grid both ways.
 * @param {ArrayLike<number>} cells
 * @param {number} length Of a row.
 * @param {number} zoom
 */
function stretch(cells, length, zoom) {
  const [count, stretched] = [cells.length / length, (length - 1) * zoom + 1];
  const result = new Float32Array(count * stretched);
  for (let row = 0; row < count; row++) {
    const start = row * length;
    for (let index = 0; index < stretched; index++) {
      const cell = Math.min(length - 2, Math.floor(index / zoom));
      const t = index / zoom - cell;
      const b = cells[start + cell];
      const c = cells[start + cell + 1];
      const a = cell > 0 ? cells[start + cell - 1] : 2 * b - c;
      const d = cell < length - 2 ? cells[start + cell + 2] : 2 * c - b;
      result[index * count + row] = b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
    }
  }
  return result;
}
