// Fingers that change the instrument: moving a handle, picking an object, and drawing a connection.

import { attach } from "../core/edits.js";
import { isMouth } from "../core/tubes.js";
import { fitted, footprintOf, rimTowards } from "./embeds.js";
import { paintTie } from "./paint-fittings.js";
import { paintEmbed } from "./paint-rooms.js";
import { distance, isSurface, keysAt, landingAt, placeAt, pointOn } from "./places.js";

/** @import { Desk } from "../core/desk.js" */
/** @import { Finger } from "./fingers.js" */
/** @import { Handle } from "./handles.js" */
/** @import { Pen } from "./pen.js" */
/** @import { Place, Point } from "./places.js" */
/** @import { Stage } from "./stage.js" */

/** A finger that stays within this many pixels has tapped. */
const TAP = 7;
const SHORTEST_TIE = 24;

/**
 * Moves a handle's point towards a point of the stage. An embedded surface stops at the walls.
 * @param {Desk} desk
 * @param {Pick<Handle, "object" | "prefix" | "place">} handle
 * @param {Point} goal
 */
export function moveHandle(desk, { object, prefix, place }, goal) {
  if (isMouth(object)) return;
  const keys = keysAt(place, goal, { prefix });
  const surface = object.type === "embed" && desk.scene.get(String(object.values.a));
  desk.glide(object.name, surface ? fitted(keys, surface, place.module, object.values.normal) : keys);
}

/**
 * While playing, a hammer is also thrown as it is touched. While editing, a tap selects.
 * @param {Desk} desk
 * @param {Stage} stage
 * @param {Handle} handle
 * @param {Point} start
 * @returns {Finger}
 */
export function dragHandle(desk, stage, { object, prefix, place, anchor }, start) {
  const editing = desk.tool === "edit";
  if (!editing && object.class === "module") {
    const sent = desk.send(desk.tool === "damp" ? ["/damp", object.name] : ["/strike", object.name, "amp", desk.amp]);
    if (sent) stage.ripple(anchor);
  }
  let moved = false;
  return {
    move(point) {
      moved ||= distance(start, point) > TAP;
      const now = stage.places.get(place.module.name);
      if (!moved || !now || now.form === "point") return;
      const goal = { x: anchor.x + point.x - start.x, y: anchor.y + point.y - start.y };
      moveHandle(desk, { object, prefix, place: now }, goal);
    },
    lift(cancelled) {
      desk.flush();
      if (editing && !moved && !cancelled) desk.select(object.name);
    },
  };
}

/**
 * A tap selects, and a drag scrolls.
 * @param {Desk} desk
 * @param {Stage} stage
 * @param {string} name
 * @param {Point} start
 * @returns {Finger}
 */
export function pick(desk, stage, name, start) {
  let moved = false;
  return {
    move(point) {
      moved ||= distance(start, point) > TAP;
      if (moved) stage.scrollTo(stage.scroll + start.y - point.y);
    },
    lift: (cancelled) => moved || cancelled || desk.select(name),
  };
}

/**
 * Draws a connection to another point, or to the ground. Any other fitting goes where the finger lifts.
 * @param {Desk} desk
 * @param {Stage} stage
 * @param {Place} place
 * @param {Point} start
 * @returns {Finger | undefined}
 */
export function connect(desk, stage, place, start) {
  const topic = desk.server.vocabulary.types[desk.fitting];
  if (!topic) return undefined;
  const source = place.module.name;
  let end = start;
  if (topic.class !== "connection") {
    stage.ripple(start);
    return {
      move: (point) => (end = point),
      lift: (cancelled) => cancelled || attach(desk, topic, { target: source, ...landingAt(place, end) }),
    };
  }

  const near = landingAt(place, start, { prefix: "a" });
  const far = () => {
    const other = placeAt(stage.places.values(), end);
    return other && other.module.name !== source ? { other, keys: landingAt(other, end, { prefix: "b" }) } : undefined;
  };
  const embed = () => (topic.name === "embed" ? embedding([place, start], [far()?.other, end]) : undefined);
  const sketch = (/** @type {Pen} */ pen) => {
    const [goal, embedded] = [far(), embed()];
    if (embedded) return sketchEmbed(pen, embedded);
    const to = goal ? pointOn(goal.other, goal.keys.bx, goal.keys.by) : end;
    const grounded = !goal && !topic.keys.b?.required;
    paintTie(pen, { type: topic.name, from: pointOn(place, near.ax, near.ay), to, grounded, bright: true });
  };
  stage.sketches.add(sketch);
  return {
    move(point) {
      end = point;
      stage.redraw();
    },
    lift(cancelled) {
      stage.sketches.delete(sketch);
      stage.redraw();
      if (cancelled) return;
      const [goal, embedded] = [far(), embed()];
      if (embedded) attach(desk, topic, embedded.values);
      else if (topic.name === "embed") desk.notice.emit({ text: "Drag a plate or a membrane into a room." });
      else if (goal) attach(desk, topic, { a: source, ...near, b: goal.other.module.name, ...goal.keys });
      else if (topic.keys.b?.required) desk.notice.emit({ text: `Drag the ${topic.name} to another module.` });
      else if (distance(start, end) > SHORTEST_TIE) attach(desk, topic, { a: source, ...near });
      else desk.notice.emit({ text: "Drag to another module, or to an empty spot for the ground." });
    },
  };
}

/**
 * The embed that a drag between a surface and a room makes, whichever way it went.
 * @param {[Place | undefined, Point][]} ends
 */
function embedding(...ends) {
  const [surface] = ends.find(([place]) => place && isSurface(place)) ?? [];
  const [room, point] = ends.find(([place]) => place?.form === "volume") ?? [];
  if (!surface || !room || !point) return undefined;
  const centre = fitted(landingAt(room, point, { prefix: "b" }), surface.module, room.module);
  return { surface, room, centre, values: { a: surface.module.name, b: room.module.name, ...centre } };
}

/**
 * @param {Pen} pen
 * @param {{surface: Place, room: Place, centre: Record<string, number>}} embed
 */
function sketchEmbed(pen, { surface, room, centre }) {
  const to = pointOn(room, centre.bx, centre.by);
  paintEmbed(pen, to, footprintOf(surface.module, room, centre), { level: 0, bright: true });
  paintTie(pen, { type: "embed", from: rimTowards(surface, to), to, grounded: false, bright: true });
}
