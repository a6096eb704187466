/** @import {Child} from "../lib/dom.js" */
import { fill, h, onResize } from "../lib/dom.js";

/** Rows that are drawn beyond each end of what is in view. */
const SPARE = 6;
let lists = 0;

/**
 * A list to choose from, of any length: only the rows in view exist.
 * @template T
 * @param {object} how
 * @param {string} how.label
 * @param {number} [how.rowHeight]
 * @param {(item: T) => Child} how.row
 * @param {(item: T) => void} how.onChoose
 * @param {(item: T) => void} [how.onOpen] On Enter or a double click.
 */
export function list({ label, rowHeight = 30, row, onChoose, onOpen }) {
  /** @type {T[]} */
  let items = [];
  let current = -1;
  const [id, rows] = [`list-${++lists}`, h("div", { class: "rows", role: "presentation" })];
  const element = h(
    "div",
    { class: "list", role: "listbox", tabindex: 0, "aria-label": label, "--row": `${rowHeight}px` },
    rows,
  );

  function draw() {
    const first = Math.max(0, Math.floor(element.scrollTop / rowHeight) - SPARE);
    const inView = items.slice(first, first + Math.ceil(element.clientHeight / rowHeight) + 2 * SPARE);
    const option = (/** @type {T} */ item, /** @type {number} */ at) => {
      const aria = { "aria-selected": `${at === current}`, "aria-posinset": at + 1, "aria-setsize": items.length };
      // The first press replaces the row, so no `dblclick` would reach it.
      const onmousedown = (/** @type {MouseEvent} */ { detail }) => (detail === 2 && onOpen ? onOpen(item) : pick(at));
      return h("div", { role: "option", id: `${id}-${at}`, "--at": at, onmousedown, ...aria }, row(item));
    };
    fill(
      rows,
      inView.map((item, offset) => option(item, first + offset)),
    );
    element.setAttribute("aria-activedescendant", current < 0 ? "" : `${id}-${current}`);
  }

  /** Scrolls the chosen row into view, and then so much further. */
  function reveal(further = 0) {
    const [top, lowest] = [current * rowHeight, (current + 1) * rowHeight - element.clientHeight];
    if (current >= 0 && element.scrollTop > top) element.scrollTop = top - further;
    else if (element.scrollTop < lowest) element.scrollTop = lowest + further;
  }

  /** @param {number} at */
  function pick(at) {
    if (items.length === 0) return;
    current = Math.max(0, Math.min(items.length - 1, at));
    reveal();
    draw();
    onChoose(items[current]);
  }

  /** @param {KeyboardEvent} event */
  function steer(event) {
    if (event.key === "Enter" && current >= 0) return onOpen?.(items[current]);
    const page = Math.max(1, Math.floor(element.clientHeight / rowHeight) - 1);
    const by = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -Infinity, End: Infinity }[event.key];
    if (by === undefined) return;
    event.preventDefault();
    pick(current + by);
  }

  element.addEventListener("keydown", steer);
  element.addEventListener("scroll", draw, { passive: true });
  // The row under the pointer is replaced as it is pressed, so the browser would move the focus nowhere.
  element.addEventListener("mousedown", (event) => {
    if (event.target === element) return;
    event.preventDefault();
    element.focus();
  });
  onResize(element, draw);

  return {
    element,
    steer,
    /**
     * @param {T[]} all
     * @param {(item: T) => boolean} isChosen
     */
    show(all, isChosen) {
      const before = current;
      [items, current] = [all, all.findIndex(isChosen)];
      element.style.setProperty("--count", `${items.length}`);
      if (current !== before) requestAnimationFrame(() => reveal(element.clientHeight / 2));
      draw();
    },
  };
}
