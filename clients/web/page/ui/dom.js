// Making elements and following fingers. Strings given as children always become text.

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {string} S
 * @typedef {S extends `${infer Tag}.${string}` ? Tag : S} TagOf
 */

/**
 * @template {string} S
 * @typedef {HTMLElementTagNameMap[TagOf<S> & keyof HTMLElementTagNameMap]} ElementOf
 */

/**
 * @template {string} S
 * @param {S} selector A tag, and any classes: `button.wide`.
 * @param {Partial<ElementOf<S>>} [properties]
 * @param {(Node | string)[]} children
 */
export function make(selector, properties = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length > 0) element.className = classes.join(" ");
  element.append(...children);
  return /** @type {ElementOf<S>} */ (/** @type {unknown} */ (Object.assign(element, properties)));
}

/**
 * Leaves the page alone if the text is the same.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {Element} button
 * @param {boolean} pressed
 */
export function setPressed(button, pressed) {
  button.setAttribute("aria-pressed", String(pressed));
}

/**
 * Whether a key press is someone's typing.
 * @param {EventTarget | null} target
 */
export const isTyping = (target) => target instanceof HTMLInputElement || target instanceof HTMLTextAreaElement;

/**
 * Returns a function that fills a container, but only when what it is built from has changed. So a button is not
 * replaced under a finger.
 * @param {HTMLElement} container
 * @returns {(source: unknown, build: () => (Node | string)[]) => void}
 */
export function refiller(container) {
  /** @type {string | undefined} */
  let shown;
  return (source, build) => {
    const key = JSON.stringify(source);
    if (key !== shown) container.replaceChildren(...build());
    shown = key;
  };
}

/**
 * Acts as the finger lands. A click would come late, and not at all while another finger is down.
 * @param {HTMLElement} button
 * @param {() => void} action
 */
export function onPress(button, action) {
  let pointed = false;
  button.onpointerdown = (event) => {
    pointed = true;
    if (event.button === 0) action();
  };
  button.addEventListener("keydown", () => (pointed = false));
  button.onclick = () => {
    if (!pointed) action();
    pointed = false;
  };
  return button;
}

/** @typedef {{move: (event: PointerEvent) => void, lift?: (cancelled: boolean) => void}} Follower */

/**
 * Follows each finger, pen or mouse that comes down on an element until it lifts.
 * @param {HTMLElement} element
 * @param {(down: PointerEvent) => Follower | undefined} land
 */
export function followPointers(element, land) {
  // Where a finger cannot scroll, the browser must make nothing of it at all. Safari would zoom on two quick taps or
  // show its loupe on a long one, and Chromium would swallow the tap after a quick stroke.
  const claim = (/** @type {TouchEvent} */ event) =>
    event.cancelable && getComputedStyle(element).touchAction === "none" && event.preventDefault();
  element.addEventListener("touchstart", claim, { passive: false });
  element.addEventListener("contextmenu", (event) => event.preventDefault());

  /** @type {Map<number, Follower>} */
  const followers = new Map();
  const lift = (/** @type {number} */ id, /** @type {boolean} */ cancelled) => {
    const follower = followers.get(id);
    followers.delete(id);
    follower?.lift?.(cancelled);
  };
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    lift(event.pointerId, true);
    const follower = land(event);
    if (!follower) return;
    followers.set(event.pointerId, follower);
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => followers.get(event.pointerId)?.move(event));
  element.addEventListener("pointerup", (event) => lift(event.pointerId, false));
  element.addEventListener("pointercancel", (event) => lift(event.pointerId, true));
  element.addEventListener("lostpointercapture", (event) => event.target === element && lift(event.pointerId, true));
}

/** @typedef {{clientX: number, clientY: number}} Spot */

/**
 * As `followPointers`. Holding Enter or Space on a button is also a finger, in its middle.
 * @param {HTMLElement} element
 * @param {(start: Spot) => {move: (spot: Spot) => void, lift: () => void}} land
 */
export function followHolds(element, land) {
  followPointers(element, land);
  /** @type {{lift: () => void} | undefined} */
  let held;
  const lift = () => {
    held?.lift();
    held = undefined;
  };
  const holds = (/** @type {KeyboardEvent} */ { key }) => key === "Enter" || key === " ";
  element.addEventListener("keydown", (event) => {
    if (!holds(event) || event.repeat || held) return;
    const { left, top, width, height } = /** @type {Element} */ (event.target).getBoundingClientRect();
    held = land({ clientX: left + width / 2, clientY: top + height / 2 });
  });
  element.addEventListener("keyup", (event) => holds(event) && lift());
  element.addEventListener("focusout", lift);
}

/** More than this costs much and shows little. */
const MOST_DENSITY = 2;

/**
 * Clears a canvas, with its pixels matched to the screen's, for drawing in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 */
export function fitCanvas(canvas) {
  const density = Math.min(MOST_DENSITY, devicePixelRatio);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * density));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.setTransform(density, 0, 0, density, 0, 0);
  pen.clearRect(0, 0, width / density, height / density);
  return pen;
}

/**
 * Hands the user a text file.
 * @param {string} name
 * @param {string} text
 */
export function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/yaml" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
