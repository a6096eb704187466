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

  /** @type {Map<number, HTMLElement>} The rows that exist, by index. They stay while in view, which spares a layout. */
  const drawn = new Map();

  /** @param {number} at */
  function option(at) {
    const place = { id: `${id}-${at}`, "--at": at, "aria-posinset": at + 1, "aria-setsize": items.length };
    const ondblclick = () => onOpen?.(items[at]);
    return h("div", { role: "option", onmousedown: () => pick(at), ondblclick, ...place }, row(items[at]));
  }

  function draw() {
    const first = Math.max(0, Math.floor(element.scrollTop / rowHeight) - SPARE);
    const end = Math.min(items.length, first + Math.ceil(element.clientHeight / rowHeight) + 2 * SPARE);
    for (const [at, old] of drawn) {
      if (at >= first && at < end) continue;
      old.remove();
      drawn.delete(at);
    }
    // From the last up, so that each new row has the next to go before.
    for (let at = end - 1; at >= first; at--) {
      const shown = drawn.get(at) ?? rows.insertBefore(option(at), drawn.get(at + 1) ?? null);
      shown.ariaSelected = `${at === current}`;
      drawn.set(at, shown);
    }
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
  // The row under the pointer may be replaced as it is pressed, so the browser would move the focus nowhere.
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
     * @param {T[]} all If it is the array that is shown already, its rows are not drawn again.
     * @param {(item: T) => boolean} isChosen
     */
    show(all, isChosen) {
      const before = current;
      if (all !== items) {
        drawn.clear();
        fill(rows);
      }
      items = all;
      current = all.findIndex(isChosen);
      element.style.setProperty("--count", `${items.length}`);
      if (current !== before) requestAnimationFrame(() => reveal(element.clientHeight / 2));
      draw();
    },
  };
}
