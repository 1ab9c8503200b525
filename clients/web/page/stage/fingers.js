// Gives each finger on the stage its job, by the tool in hand and by what it came down on.

import { followPointers } from "../ui/dom.js";
import { connect, dragHandle, pick } from "./arranging.js";
import { Bows } from "./bowing.js";
import { handleAt, isLoose, tieAt } from "./handles.js";
import { placeAt } from "./places.js";
import { strum } from "./striking.js";

/** @import { Desk } from "../core/desk.js" */
/** @import { Point } from "./places.js" */
/** @import { Stage } from "./stage.js" */

/**
 * @typedef {object} Finger
 * @property {(point: Point, time: number) => void} move With the time in ms.
 * @property {(cancelled: boolean) => void} [lift]
 */

/** While playing, a handle must be hit squarely, so that a near miss is still a note. */
const PLAYING_SLACK = 5;
const EDITING_SLACK = 18;

/**
 * @param {Desk} desk
 * @param {Stage} stage
 */
export function watchFingers(desk, stage) {
  const bows = new Bows(desk, stage);

  /** @type {(point: Point, time: number) => Finger | undefined} */
  const land = (point, time) => {
    const place = placeAt(stage.places.values(), point);
    if (desk.tool === "connect") return place && connect(desk, stage, place, point);
    if (desk.tool === "edit") {
      const movable = stage.handles.filter((handle) => !handle.prefix || handle.place.form !== "point");
      const handle = handleAt(movable, point, EDITING_SLACK, desk.selected);
      if (handle) return dragHandle(desk, stage, handle, point);
      const object = place?.form === "point" ? place.module : (tieAt(stage.ties, point)?.object ?? place?.module);
      return pick(desk, stage, object?.name ?? "", point);
    }
    const loose = stage.handles.filter((handle) => isLoose(handle) && !bows.owns(handle.object.name));
    const handle = handleAt(loose, point, PLAYING_SLACK, desk.selected);
    if (handle) return dragHandle(desk, stage, handle, point);
    if (desk.tool === "bow" && place?.form === "volume") {
      return void desk.notice.emit({ text: "Air cannot be bowed. Strike or pluck the room, or bow something in it." });
    }
    if (desk.tool === "bow") return place && bows.start(place, point, time);
    return strum(desk, stage, place, point, time);
  };

  followPointers(stage.canvas, (down) => {
    const finger = land(stage.pointOf(down), down.timeStamp);
    return finger && { move: (event) => finger.move(stage.pointOf(event), event.timeStamp), lift: finger.lift };
  });
}
