// Failures, notices and the state of the link, as text.

import { make, setText } from "./dom.js";
import { icon } from "./icons.js";

/** @import { Desk } from "../core/desk.js" */

const MOST_SHOWN = 3;
const NOTICE_MS = 6000;
const FAILURE_MS = 14_000;

const LINK_TEXTS = {
  connecting: "Connecting…",
  online: "",
  offline: "Offline. Reconnecting…",
  locked: "The server no longer knows this page. Open the link or the QR code that it printed again.",
};

/**
 * @param {Desk} desk
 * @param {HTMLElement} list
 */
export function showNotices(desk, list) {
  desk.notice.on(({ text, failure, undo }) => {
    // A finger that drags through a wall is refused at every step, and only the last is of interest.
    const gist = (/** @type {string} */ words) => (failure ? words.replace(/ -?\d[\d.e-]*/g, " ") : words);
    [...list.children].find((other) => gist(other.firstChild?.textContent ?? "") === gist(text))?.remove();
    const notice = make("div.notice", {}, make("p", {}, text));
    const dismiss = () => notice.remove();
    notice.classList.toggle("failure", Boolean(failure));
    if (undo) notice.append(make("button.undo", { onclick: () => (dismiss(), undo()) }, "Undo"));
    notice.append(make("button", { ariaLabel: "Dismiss", onclick: dismiss }, icon("close")));
    list.append(notice);
    if (list.children.length > MOST_SHOWN) list.firstChild?.remove();
    setTimeout(dismiss, failure || undo ? FAILURE_MS : NOTICE_MS);
  });
}

/**
 * @param {Desk} desk
 * @param {HTMLElement} banner
 */
export function showLinkState({ link }, banner) {
  const show = () => {
    document.body.dataset.link = link.state;
    setText(banner, LINK_TEXTS[link.state]);
  };
  link.changed.on(show);
  show();
}
