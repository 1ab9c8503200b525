// Puts the page together.

import { Desk } from "./core/desk.js";
import { offerLostScene } from "./core/recovery.js";
import { addPanel } from "./panels/add.js";
import { filesPanel } from "./panels/files.js";
import { gesturePanel } from "./panels/gesture.js";
import { Sketch } from "./panels/gesture-sketch.js";
import { jobsPanel } from "./panels/jobs.js";
import { objectsPanel } from "./panels/objects.js";
import { Listener } from "./sound/listener.js";
import { showConsoles } from "./stage/consoles.js";
import { watchFingers } from "./stage/fingers.js";
import { showOverlay } from "./stage/overlay.js";
import { showRail } from "./stage/rail.js";
import { Stage } from "./stage/stage.js";
import { byId } from "./ui/dom.js";
import { Drawer } from "./ui/drawer.js";
import { showHead } from "./ui/head.js";
import { showLinkState, showNotices } from "./ui/notices.js";
import { showTools } from "./ui/tools.js";
import { showWelcome } from "./ui/welcome.js";

const desk = new Desk();
const stage = new Stage(desk, /** @type {HTMLCanvasElement} */ (byId("scene")));

watchFingers(desk, stage);
showOverlay(desk, stage, byId("overlay"));
showConsoles(desk, stage, byId("consoles"));
showRail(desk, stage, byId("rail"));
showHead(desk, new Listener(desk), byId("head"));
showNotices(desk, byId("notices"));
showLinkState(desk, byId("offline"));
showTools(desk, byId("dock"), byId("hint"), stage.redraw);

// The panels are made from the server's declarations, so they wait for its first word.
const forget = desk.link.news.hello.on(() => {
  forget();
  const sketch = new Sketch(desk);
  const drawer = new Drawer(byId("panel"), byId("dock"), {
    add: addPanel(desk),
    objects: objectsPanel(desk),
    gesture: gesturePanel(desk, sketch, stage),
    files: filesPanel(desk),
    render: jobsPanel(desk, sketch),
  });
  desk.selection.on(() => desk.selected && drawer.open("objects"));
  showWelcome(desk, byId("welcome"), () => drawer.open("files"));
});

offerLostScene(desk);
desk.link.start();
