// A picture before and after on one stage: either side of a slider, or as the pixels that changed.

/** @import {SpriteChange} from "whypack-bridge" */
/** @import {Extent} from "../lib/pixels.js" */
import { h, svg } from "../lib/dom.js";
import { changedPixels, padded } from "../lib/pixels.js";
import { segments } from "./segments.js";
import { viewer } from "./stage.js";

export const SPRITE_TONES = { changed: "restored", added: "built", removed: "removed", moved: "fresh" };

/** @typedef {{before?: ImageBitmap, after?: ImageBitmap, sprites: SpriteChange[]}} States */

/** @param {number[] | null | undefined} box Its left, top, width and height. */
const outline = (box) => (box ? `M${box[0]} ${box[1]}h${box[2]}v${box[3]}h${-box[2]}z` : "");

/**
 * One path for each kind of change, however many sprites there are.
 * @param {SpriteChange[]} sprites
 * @param {(sprite: SpriteChange) => number[] | null | undefined} placeOf
 */
const outlines = (sprites, placeOf) =>
  Object.entries(SPRITE_TONES).map(([change, tone]) => {
    const places = sprites.filter((it) => it.change === change).map(placeOf);
    return svg("path", { class: `sprite-outline ${tone}`, "data-change": change, d: places.map(outline).join("") });
  });

/**
 * @param {Extent} extent
 * @param {SVGElement[]} paths
 */
const drawing = ({ width, height }, paths) => svg("svg", { viewBox: `0 0 ${width} ${height}` }, paths);

/** @param {AbortSignal} lifetime */
export function wipe(lifetime) {
  const view = viewer(lifetime);
  const stage = view.stage("Picture");
  /** @type {States} */
  let states = { sprites: [] };
  /** @type {ReturnType<typeof changedPixels> | undefined} Worked out when it is first wanted. */
  let changed;
  let mode = "slider";
  const modes = segments("Show", { slider: "Slider", pixels: "Changed pixels" }, setMode);
  const markedBefore = svg("path", { class: "marked was" });
  const markedAfter = svg("path", { class: "marked" });

  const range = { type: "range", min: 0, max: 100, value: 50 };
  const slider = h("input", { ...range, "aria-label": "Split between before and after", oninput: slide });
  const sliding = h(
    "div",
    "line sliding",
    h("span", "faint", "Left: before"),
    slider,
    h("span", "faint", "Right: after"),
  );
  const handle = h("div", "handle");
  handle.addEventListener("pointerdown", (event) => handle.setPointerCapture(event.pointerId));
  handle.addEventListener("pointermove", (event) => {
    if (!handle.hasPointerCapture(event.pointerId)) return;
    // The stage would pan.
    event.stopPropagation();
    const { left, width } = stage.canvas.getBoundingClientRect();
    slider.valueAsNumber = (100 * (event.clientX - left)) / width;
    slide();
  });

  function slide() {
    stage.element.style.setProperty("--split", `${slider.value}%`);
  }

  /** @param {string} to */
  function setMode(to) {
    mode = to;
    // The slider is about to be hidden.
    if (document.activeElement === slider) stage.element.focus();
    draw();
  }

  function draw() {
    const { before, after, sprites } = states;
    modes.set(mode);
    modes.element.hidden = !before || !after;
    sliding.hidden = modes.element.hidden || mode !== "slider";
    const marks = [markedBefore, markedAfter];
    if (!before || !after) {
      const only = after ?? before;
      const paths = outlines(sprites, (it) => (after ? it.after : it.before));
      if (only) stage.show(only, drawing(only, [...paths, after ? markedAfter : markedBefore]));
      return;
    }
    const extent = { width: Math.max(before.width, after.width), height: Math.max(before.height, after.height) };
    if (mode === "pixels") {
      changed ??= changedPixels(before, after, extent);
      // A few pixels of a large page would not be found without it.
      const bounds = svg("path", { class: "bounds", d: outline(changed.bounds) });
      const paths = outlines(sprites, (it) => it.after ?? it.before);
      stage.show(changed.canvas, drawing(extent, [bounds, ...paths, ...marks]));
      return;
    }
    const old = padded(before, extent);
    old.role = "img";
    old.ariaLabel = "Before";
    const oldPlaces = outlines(sprites, (it) => it.before);
    const newPlaces = outlines(sprites, (it) => it.after);
    const layers = [
      h("div", "after", drawing(extent, newPlaces)),
      h("div", "before", old, drawing(extent, oldPlaces)),
      drawing(extent, marks),
    ];
    stage.show(padded(after, extent), h("div", "wipe", layers, handle));
  }

  /** @param {SpriteChange | undefined} sprite */
  function mark(sprite) {
    markedBefore.setAttribute("d", outline(sprite?.before));
    markedAfter.setAttribute("d", outline(sprite?.after));
    const place = sprite?.after ?? sprite?.before;
    if (!place) return;
    const [x, y, width, height] = place;
    const { element, canvas } = stage;
    const across = ((x + width / 2) / canvas.width) * element.scrollWidth;
    const down = ((y + height / 2) / canvas.height) * element.scrollHeight;
    element.scrollTo(across - element.clientWidth / 2, down - element.clientHeight / 2);
  }

  const onKey = (/** @type {CustomEventInit<string>} */ { detail }) => {
    if (detail === "d" && !modes.element.hidden) setMode(mode === "slider" ? "pixels" : "slider");
  };
  addEventListener("shortcut", onKey, { signal: lifetime });
  slide();

  return {
    element: h("div", "pane", h("div", "bar", modes.element, view.controls), stage.element, sliding),
    mark,
    /** @param {States} next At least one of its pictures is there. */
    show(next) {
      states = next;
      changed = undefined;
      mark(undefined);
      draw();
      view.fit();
    },
  };
}
