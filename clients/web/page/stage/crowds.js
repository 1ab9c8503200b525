// Keeps the handles in a room apart. A microphone array can be a few pixels across, and a pair or a column of them
// can share one spot of the plan, so such handles stand off from their points.

import { distance } from "./places.js";

/** @import { Handle } from "./handles.js" */

const CROWDED_RADIUS = 10;
/** Between the centres of crowded handles. */
const SPACING = 2 * CROWDED_RADIUS + 3;
/** A handle with no other within so many pixels has space for more than its dot. */
const ELBOW = 56;
const NUDGES = 12;
/** More would take long, and could not be told apart anyway. */
const MOST_SPREAD = 200;

/**
 * Moves and shrinks them, and marks those that are crowded.
 * @param {Handle[]} handles All in one room.
 */
export function spread(handles) {
  if (handles.length > MOST_SPREAD) return handles.forEach((handle) => (handle.crowded = true));
  clustersOf(handles).forEach(encircle);
  for (let round = 0; round < NUDGES; round++) if (!nudge(handles)) break;
  for (const handle of handles) {
    const nearest = Math.min(...handles.map((other) => (other === handle ? Infinity : distance(handle, other))));
    handle.crowded = nearest < ELBOW;
    handle.radius = Math.min(handle.radius, Math.max(CROWDED_RADIUS, nearest / 2 - 2));
  }
}

/**
 * The groups that overlap, each directly or through others.
 * @param {Handle[]} handles
 */
function clustersOf(handles) {
  const left = new Set(handles);
  const clusters = [];
  for (const first of left) {
    left.delete(first);
    const cluster = [first];
    for (const member of cluster) {
      for (const other of left) if (distance(member, other) < SPACING && left.delete(other)) cluster.push(other);
    }
    if (cluster.length > 1) clusters.push(cluster);
  }
  return clusters;
}

/**
 * Puts a tight cluster on a circle, in the order of the ways that they lie from its middle, or else that they face.
 * @param {Handle[]} cluster
 */
function encircle(cluster) {
  const mean = (/** @type {(handle: Handle, index: number) => number} */ measure) =>
    cluster.reduce((sum, handle, index) => sum + measure(handle, index), 0) / cluster.length;
  const centre = { x: mean(({ x }) => x), y: mean(({ y }) => y) };
  const step = (2 * Math.PI) / cluster.length;
  const radius = SPACING / (2 * Math.sin(step / 2));
  if (cluster.some((handle) => distance(handle, centre) > radius)) return;
  const bearing = (/** @type {Handle} */ handle) => {
    if (distance(handle, centre) > 0.01) return Math.atan2(handle.y - centre.y, handle.x - centre.x);
    const azimuth = (Number(handle.object.values.azimuth ?? 0) * Math.PI) / 180;
    return Math.atan2(-Math.sin(azimuth), Math.cos(azimuth));
  };
  cluster.sort((first, second) => bearing(first) - bearing(second));
  const [sine, cosine] = [Math.sin, Math.cos].map((part) => mean((one, index) => part(bearing(one) - index * step)));
  const start = Math.atan2(sine, cosine);
  cluster.forEach((handle, index) => {
    handle.x = centre.x + radius * Math.cos(start + index * step);
    handle.y = centre.y + radius * Math.sin(start + index * step);
  });
}

/**
 * Pushes apart each pair that overlaps. Returns whether there was any.
 * @param {Handle[]} handles
 */
function nudge(handles) {
  let moved = false;
  handles.forEach((first, index) => {
    for (const second of handles.slice(index + 1)) {
      const push = (SPACING - distance(first, second)) / 2;
      if (push < 0.25) continue;
      const angle = Math.atan2(second.y - first.y, second.x - first.x);
      const [x, y] = [push * Math.cos(angle), push * Math.sin(angle)];
      [first.x, first.y, second.x, second.y] = [first.x - x, first.y - y, second.x + x, second.y + y];
      moved = true;
    }
  });
  return moved;
}
