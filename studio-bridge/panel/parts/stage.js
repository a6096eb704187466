// Pictures on a chequerboard, at a zoom that several can share.

import { brush, fill, h, onResize } from "../lib/dom.js";
import { iconButton } from "./bits.js";

const LEVELS = [1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64];
const MARGIN = 48;
const BACKDROPS = ["chequer", "black", "white"];

/** @typedef {{element: HTMLElement, canvas: HTMLCanvasElement}} Stage */

/** @param {AbortSignal} signal */
export function viewer(signal) {
  /** @type {Stage[]} */
  const stages = [];
  /** @type {number | undefined} None fits the largest picture. */
  let zoom;
  const level = h("output", { class: "zoom-level", "aria-label": "Zoom" });
  const readout = h("span", "readout");
  const shown = () => stages.filter(({ element }) => element.isConnected);

  function scale() {
    const fits = shown().map(({ element, canvas }) =>
      Math.min((element.offsetWidth - MARGIN) / canvas.width, (element.offsetHeight - MARGIN) / canvas.height),
    );
    const fit = Math.max(LEVELS[0], Math.min(16, ...fits));
    return zoom ?? (fit >= 2 ? Math.floor(fit) : fit);
  }

  function layOut() {
    const now = scale();
    controls.hidden = shown().length === 0;
    level.textContent = `${Math.round(now * 100)}%`;
    for (const { element, canvas } of shown()) {
      const middle = middleOf(element);
      element.style.setProperty("--width", `${canvas.width * now}px`);
      element.style.setProperty("--height", `${canvas.height * now}px`);
      element.classList.toggle("crisp", Number.isInteger(now));
      centre(element, middle);
    }
  }

  /** @param {number | undefined} to */
  function setZoom(to) {
    zoom = to;
    layOut();
  }
  const zoomIn = () => setZoom(LEVELS.find((it) => it > scale()) ?? scale());
  const zoomOut = () => setZoom(LEVELS.findLast((it) => it < scale()) ?? scale());

  /** @param {string} name */
  function swatch(name) {
    const onchange = () => (document.body.dataset.backdrop = name);
    const [checked, title] = [(document.body.dataset.backdrop ?? BACKDROPS[0]) === name, `Backdrop: ${name}`];
    return h("input", { type: "radio", name: "backdrop", class: `swatch ${name}`, title, checked, onchange });
  }

  const controls = h(
    "div",
    { class: "viewer-controls", hidden: true },
    readout,
    h("div", "swatches", BACKDROPS.map(swatch)),
    iconButton("minus", "Zoom out", zoomOut),
    level,
    iconButton("plus", "Zoom in", zoomIn),
    h("button", { class: "quiet", onclick: () => setZoom(undefined) }, "Fit"),
    h("button", { class: "quiet", onclick: () => setZoom(1) }, "1:1"),
  );

  /** @type {Record<string, () => void>} */
  const keys = { "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: () => setZoom(undefined) };
  const onKey = (/** @type {CustomEventInit<string>} */ { detail = "" }) => keys[detail]?.();
  addEventListener("shortcut", onKey, { signal });

  /** @param {string} label */
  function stage(label) {
    const canvas = h("canvas", { role: "img", "aria-label": label });
    const overlay = h("div", "overlay");
    const element = h(
      "div",
      { class: "stage", tabindex: 0, "aria-label": `${label}: scroll` },
      h("div", "picture", canvas, overlay),
    );
    const onWheel = (/** @type {WheelEvent} */ event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      (event.deltaY < 0 ? zoomIn : zoomOut)();
    };
    element.addEventListener("wheel", onWheel, { passive: false });
    element.addEventListener("scroll", () => {
      if (!element.matches(":hover, :focus")) return;
      shown().forEach((other) => other.element !== element && centre(other.element, middleOf(element)));
    });
    element.addEventListener("pointermove", (event) => {
      if (event.buttons === 1) element.scrollBy(-event.movementX, -event.movementY);
      const at = pixelAt(canvas, event);
      // The drawing may hold a second picture of the same size.
      const seen = event.target instanceof HTMLCanvasElement ? event.target : canvas;
      readout.textContent = at ? `${at.x}, ${at.y}  ${colourAt(seen, at)}` : "";
    });
    element.addEventListener("pointerleave", () => (readout.textContent = ""));
    onResize(element, () => requestAnimationFrame(layOut));
    stages.push({ element, canvas });

    /**
     * @param {ImageBitmap | HTMLCanvasElement} picture
     * @param {Element} [drawing] To lay over it.
     */
    function show(picture, drawing) {
      [canvas.width, canvas.height] = [picture.width, picture.height];
      brush(canvas).drawImage(picture, 0, 0);
      fill(overlay, drawing);
      queueMicrotask(layOut);
      return element;
    }
    return { element, canvas, show };
  }

  return { controls, stage, fit: () => setZoom(undefined) };
}

/** @param {Element} it */
const middleOf = (it) => [
  (it.scrollLeft + it.clientWidth / 2) / it.scrollWidth,
  (it.scrollTop + it.clientHeight / 2) / it.scrollHeight,
];

/**
 * @param {Element} it
 * @param {number[]} middle
 */
const centre = (it, [x, y]) =>
  it.scrollTo(x * it.scrollWidth - it.clientWidth / 2, y * it.scrollHeight - it.clientHeight / 2);

/**
 * @param {HTMLCanvasElement} canvas
 * @param {MouseEvent} event
 */
export function pixelAt(canvas, event) {
  const box = canvas.getBoundingClientRect();
  const [across, down] = [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  if (across < 0 || across >= 1 || down < 0 || down >= 1) return undefined;
  return { x: Math.floor(across * canvas.width), y: Math.floor(down * canvas.height) };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {{x: number, y: number}} at
 */
const colourAt = (canvas, { x, y }) =>
  `#${[...brush(canvas).getImageData(x, y, 1, 1).data].map((sample) => sample.toString(16).padStart(2, "0")).join("")}`;
