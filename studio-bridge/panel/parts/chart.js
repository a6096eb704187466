// A timeline to zoom, pan and choose a span in, by pointer or by keyboard.

/** @import {Span} from "whypack-bridge" */
/** @import {Lane} from "../lib/lanes.js" */
import { fill, h, onResize } from "../lib/dom.js";
import { micros } from "../lib/format.js";
import { distance, endOf, nearest } from "../lib/lanes.js";
import { ROW_HEIGHT, bars, spanInWords, ticks } from "./bars.js";
import { iconButton } from "./bits.js";

/** The shortest stretch that fills the width, in microseconds. */
const LEAST_LENGTH = 20;
/** How far from a span the pointer may be, and how far it may move in a click, in pixels. */
const REACH = 4;
const HELP = "Arrows move among the spans, and Enter zooms to one";

/**
 * @param {object} how
 * @param {(span: Span) => string} how.toneOf
 * @param {(span: Span) => boolean} how.isCritical
 * @param {(span: Span) => void} how.onChoose
 * @param {AbortSignal} lifetime
 */
export function chart({ toneOf, isCritical, onChoose }, lifetime) {
  /** @type {{lane: Lane, track: HTMLElement}[]} */
  let tracks = [];
  /** @type {Span | undefined} */
  let current;
  /** The build's length and the stretch that is in view, in microseconds. */
  let whole = LEAST_LENGTH;
  let start = 0;
  let length = whole;
  let nextFrame = 0;
  /** How far the pointer has moved since it was pressed. */
  let dragged = 0;

  const axis = h("div", "track");
  const lanes = h("div");
  const tip = h("div", { class: "tip", role: "tooltip", hidden: true });
  const aria = { role: "application", "aria-label": "Timeline", "aria-description": HELP };
  const element = h(
    "div",
    { class: "card chart", tabindex: 0, ...aria },
    h("div", "lane axis", h("span"), axis),
    lanes,
  );

  /** @param {Span} span */
  const markOf = (span) => (span === current ? "chosen" : isCritical(span) ? "critical" : undefined);

  function draw() {
    const scale = { start, length, width: axis.clientWidth };
    if (scale.width === 0) return;
    fill(axis, ticks(scale));
    for (const { lane, track } of tracks) fill(track, bars(lane, scale, toneOf, markOf));
  }

  /** Many events may come in one frame. */
  function redraw() {
    cancelAnimationFrame(nextFrame);
    nextFrame = requestAnimationFrame(draw);
  }

  /**
   * Shows a stretch of this length, with a time at this share of the width, as nearly as the build's ends allow.
   * @param {number} wanted
   * @param {number} time
   */
  function view(wanted, time, share = 0.5) {
    length = Math.min(whole, Math.max(LEAST_LENGTH, wanted));
    start = Math.max(0, Math.min(whole - length, time - share * length));
    redraw();
  }

  /** @param {Span} span */
  const middleOf = (span) => span.start_us + span.duration_us / 2;
  /** @param {Span} span */
  const isInView = (span) => endOf(span) >= start && span.start_us <= start + length;
  /** @param {Span} span */
  const zoomTo = (span) => view(span.duration_us * 1.5, middleOf(span));
  /** @param {number} factor */
  const zoom = (factor) => view(length / factor, current && isInView(current) ? middleOf(current) : start + length / 2);
  const fit = () => view(whole, 0);
  /** @param {number} pixels */
  const pan = (pixels) => view(length, start + (pixels * length) / axis.clientWidth, 0);

  /** @param {Span} span */
  function pick(span) {
    current = span;
    if (!isInView(span)) view(length, middleOf(span));
    draw();
    lanes.querySelector(".chosen")?.scrollIntoView({ block: "nearest" });
    onChoose(span);
  }

  /**
   * @param {string} key
   * @returns {Span | undefined} Where the key leads, which at an edge is where it was.
   */
  function neighbour(key) {
    if (!/^(Arrow|Home|End)/.test(key)) return undefined;
    const rows = tracks.flatMap(({ lane }) => lane.rows);
    const from = current;
    if (!from) return rows[0][0];
    const depth = rows.findIndex((row) => row.includes(from));
    const row = rows[depth];
    if (key === "Home") return row[0];
    if (key === "End") return row.at(-1);
    if (key === "ArrowLeft") return row[row.indexOf(from) - 1] ?? from;
    if (key === "ArrowRight") return row[row.indexOf(from) + 1] ?? from;
    const other = rows[key === "ArrowUp" ? depth - 1 : depth + 1];
    return other ? nearest(other, middleOf(from)) : from;
  }

  /** @param {MouseEvent} event */
  const shareAt = (event) => (event.clientX - axis.getBoundingClientRect().left) / axis.clientWidth;

  /** @param {MouseEvent} event */
  function spanAt(event) {
    const under = tracks.find(({ track }) => track === event.target);
    const row = under?.lane.rows[Math.floor(event.offsetY / ROW_HEIGHT)];
    if (!row) return undefined;
    const time = start + shareAt(event) * length;
    const span = nearest(row, time);
    return distance(span, time) <= (REACH * length) / axis.clientWidth ? span : undefined;
  }

  /** @param {PointerEvent} event */
  function hover(event) {
    const span = event.buttons === 0 ? spanAt(event) : undefined;
    tip.hidden = !span;
    if (!span) return;
    fill(tip, h("b", {}, spanInWords(span)), micros(span.duration_us));
    tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8)}px`;
    tip.style.top = `${event.clientY + 18}px`;
  }

  /** @param {WheelEvent} event */
  function onWheel(event) {
    const share = shareAt(event);
    if (event.ctrlKey || event.metaKey) view(length * 2 ** (event.deltaY / 200), start + share * length, share);
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(event.deltaX);
    else return;
    event.preventDefault();
  }

  element.addEventListener("keydown", (event) => {
    if (event.altKey || event.metaKey) return;
    if (event.key === "Enter" && current) zoomTo(current);
    const next = neighbour(event.key);
    if (!next) return;
    event.preventDefault();
    pick(next);
  });
  element.addEventListener("pointerdown", () => (dragged = 0));
  element.addEventListener("pointermove", (event) => {
    hover(event);
    if (event.buttons !== 1) return;
    dragged += Math.abs(event.movementX);
    pan(-event.movementX);
  });
  element.addEventListener("pointerleave", () => (tip.hidden = true));
  element.addEventListener("click", (event) => {
    const span = spanAt(event);
    if (!span || dragged > REACH) return;
    if (event.detail === 2) zoomTo(span);
    pick(span);
  });
  element.addEventListener("wheel", onWheel, { passive: false });
  onResize(axis, redraw);

  /** @type {Record<string, () => void>} */
  const keys = { "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(1 / 2), 0: fit };
  const onKey = (/** @type {CustomEventInit<string>} */ { detail = "" }) => keys[detail]?.();
  addEventListener("shortcut", onKey, { signal: lifetime });
  const controls = h(
    "div",
    "viewer-controls",
    iconButton("minus", "Zoom out", keys["-"]),
    iconButton("plus", "Zoom in", keys["+"]),
    h("button", { class: "quiet", onclick: fit }, "Fit"),
  );

  return {
    element: h("div", {}, element, tip),
    controls,
    redraw,
    /** @param {Span} span */
    reveal(span) {
      zoomTo(span);
      pick(span);
    },
    /** @param {Lane[]} all */
    show(all) {
      tracks = all.map((lane) => {
        const track = h("div", { class: "track", "--height": `${lane.rows.length * ROW_HEIGHT}px` });
        return { lane, track };
      });
      fill(
        lanes,
        tracks.map(({ lane, track }) => h("div", `lane of-${lane.kind}`, h("span", "clip", lane.title), track)),
      );
      const ends = all.flatMap((lane) => lane.rows.map((row) => endOf(row[row.length - 1])));
      whole = Math.max(LEAST_LENGTH, ...ends);
      current = undefined;
      fit();
    },
  };
}
