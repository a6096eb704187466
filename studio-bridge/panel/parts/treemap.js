// Sizes as areas. What would be too small to see is one tile, so the number of tiles follows the screen, not the data.
// It is for the eye and the pointer: a list beside it says the same, and takes the keys.

/** @import {Box} from "../lib/squarify.js" */
import { fill, h, onResize } from "../lib/dom.js";
import { bytes, number } from "../lib/format.js";
import { squarify, sum } from "../lib/squarify.js";

/** The least area of a tile, in square pixels, and the most tiles, which a large screen reaches first. */
const LEAST_AREA = 300;
const MOST_TILES = 1000;
/** A tile that is this large shows what is in it, under a heading. */
const LEAST_OPEN = { width: 90, height: 70 };
const HEADING = 22;
const INSET = 3;
const MOST_DEPTH = 3;

/** @param {Box} box */
const placed = ({ x, y, width, height }) => ({
  "--x": `${x}px`,
  "--y": `${y}px`,
  "--width": `${width}px`,
  "--height": `${height}px`,
});

/**
 * @param {string} name
 * @param {string} amount
 * @param {Box} box
 */
const caption = (name, amount, { width, height }) =>
  width >= 36 && height >= 24 && [h("b", {}, name), width >= 58 && height >= 42 && h("span", {}, amount)];

/**
 * @template T
 * @param {object} how
 * @param {(item: T) => {path: string, tone: string, note?: string}} how.describe
 * @param {(item: T) => number} how.sizeOf
 * @param {(item: T) => T[]} [how.inside]
 * @param {(item: T) => void} how.onChoose
 */
export function treemap({ describe, sizeOf, inside = () => [], onChoose }) {
  const element = h("div", { class: "treemap", "aria-hidden": "true" });
  /** @type {T[]} */
  let items = [];
  /** @type {T | undefined} */
  let marked;
  /** @type {Map<T | undefined, HTMLElement>} */
  const tiles = new Map();
  let leastArea = LEAST_AREA;

  /**
   * @param {T} item
   * @param {Box} box
   * @param {number} depth
   * @returns {HTMLElement[]} Its tile, and those that lie on it.
   */
  function tile(item, box, depth) {
    const { path, tone, note } = describe(item);
    const name = path.replace(/^.*\/(?=.)/s, "");
    const amount = [bytes(sizeOf(item)), note].filter(Boolean).join(" · ");
    const attributes = { class: `tile ${tone}`, title: `${path}\n${amount}`, onclick: () => onChoose(item) };
    const made = h("div", { ...attributes, ...placed(box) });
    tiles.set(item, made);

    const hasRoom = depth < MOST_DEPTH && box.width >= LEAST_OPEN.width && box.height >= LEAST_OPEN.height;
    const within = hasRoom ? inside(item) : [];
    if (within.length === 0) {
      fill(made, caption(name, amount, box));
      return [made];
    }
    made.classList.add("open");
    fill(made, h("b", {}, name), h("span", {}, amount));
    const width = box.width - 2 * INSET;
    const height = box.height - HEADING - INSET;
    return [made, ...layOut(within, { x: box.x + INSET, y: box.y + HEADING, width, height }, depth + 1)];
  }

  /**
   * @param {T[]} all
   * @param {Box} box
   * @param {number} depth
   */
  function layOut(all, box, depth) {
    const present = all.filter((item) => sizeOf(item) > 0);
    const least = (sum(present.map(sizeOf)) * leastArea) / (box.width * box.height);
    const large = present.filter((item) => sizeOf(item) >= least).sort((a, b) => sizeOf(b) - sizeOf(a));
    const small = present.filter((item) => sizeOf(item) < least);
    const restSize = sum(small.map(sizeOf));
    const sizes = large.map(sizeOf);
    if (small.length > 0) sizes.push(restSize);
    const boxes = squarify(sizes, box);
    const made = large.flatMap((item, at) => tile(item, boxes[at], depth));
    if (small.length === 0) return made;

    const restBox = boxes[large.length];
    const name = `${number(small.length)} smaller`;
    const onclick = () => onChoose(small.reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a)));
    const attributes = { class: "tile rest fresh", title: `${name}\n${bytes(restSize)}`, onclick };
    return [...made, h("div", { ...attributes, ...placed(restBox) }, caption(name, bytes(restSize), restBox))];
  }

  function draw() {
    const { clientWidth: width, clientHeight: height } = element;
    leastArea = Math.max(LEAST_AREA, (width * height) / MOST_TILES);
    tiles.clear();
    fill(element, width > 0 && height > 0 && layOut(items, { x: 0, y: 0, width, height }, 1));
    mark(marked);
  }

  /** @param {T | undefined} item */
  function mark(item) {
    tiles.get(marked)?.classList.remove("chosen");
    marked = item;
    tiles.get(marked)?.classList.add("chosen");
  }

  onResize(element, draw);
  return {
    element,
    mark,
    /** @param {T[]} all */
    show(all) {
      items = all;
      draw();
    },
  };
}
