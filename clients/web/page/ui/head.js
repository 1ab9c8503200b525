// The top of the page: meters, load, Listen and panic.

import { isTyping, make, onPress, setPressed, setText } from "./dom.js";
import { icon } from "./icons.js";
import { showMeters } from "./meters.js";

/** @import { Desk } from "../core/desk.js" */
/** @import { Listener } from "../sound/listener.js" */

const HEAVY_LOAD = 0.8;

/**
 * @param {Desk} desk
 * @param {Listener} listener
 * @param {HTMLElement} head
 */
export function showHead(desk, listener, head) {
  const meters = make("canvas", { id: "meters" });
  meters.setAttribute("role", "img");
  showMeters(desk.link, meters);

  const panic = onPress(make("button", { id: "panic", title: "Silence everything (Esc)" }, "Panic"), () =>
    desk.panic(),
  );
  addEventListener("keydown", ({ key, target }) => {
    if (key === "Escape" && !isTyping(target)) desk.panic();
  });

  const name = make("span.server");
  desk.link.news.hello.on((hello) => {
    setText(name, hello.name === "thrum" ? "" : hello.name);
    document.title = hello.name === "thrum" ? "Thrum" : `${hello.name} · Thrum`;
  });
  // Listen is kept far from panic, so that neither is hit for the other.
  head.append(listenButton(desk, listener), name, meters, loadGauge(desk), panic);
}

/** @param {Desk} desk */
function loadGauge(desk) {
  const [figure, caption] = [make("b", {}, "–"), make("small", {}, "load")];
  const gauge = make("div", { id: "load" }, figure, caption);
  desk.link.news.status.on(({ load, peak_load: peak, xruns }) => {
    setText(figure, `${Math.round(100 * load)}%`);
    setText(caption, xruns > 0 ? `${xruns} xrun${xruns > 1 ? "s" : ""}` : "load");
    gauge.title = `The audio load. Its worst lately was ${Math.round(100 * peak)}%`;
    gauge.classList.toggle("heavy", load > HEAVY_LOAD);
  });
  desk.link.changed.on(() => setText(figure, "–"));
  return gauge;
}

/**
 * @param {Desk} desk
 * @param {Listener} listener
 */
function listenButton(desk, listener) {
  const label = make("span");
  const button = make("button", { id: "listen" }, icon("listen"), label);
  const advice = make("p", { id: "advice", hidden: true }, "The server has no sound device, so listen here.");
  let [deaf, tried] = [false, false];
  const show = () => {
    setPressed(button, listener.state === "on");
    setText(label, listener.state === "held" ? "Resume" : "Listen");
    advice.hidden = !deaf || tried;
    button.classList.toggle("inviting", listener.state === "held" || (deaf && listener.state === "off"));
  };
  // The touch that resumes held sound must not also stop it.
  let wasHeld = false;
  button.onpointerdown = button.onkeydown = () => void (wasHeld = listener.state === "held");
  button.onclick = () => {
    tried = true;
    if (listener.state === "off") listener.start();
    else if (!wasHeld) listener.stop();
  };
  listener.changed.on(show);
  desk.link.news.status.on(({ audio }) => {
    if (deaf === (audio === "null")) return;
    deaf = !deaf;
    show();
  });
  show();
  return make("div.listening", {}, button, advice);
}
