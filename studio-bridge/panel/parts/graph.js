// The blocks as a graph, with inputs to the left.

/** @import {BlockInfo} from "whypack-bridge" */
import { h, svg } from "../lib/dom.js";

const [WIDTH, HEIGHT, GAP_ACROSS, GAP_DOWN] = [240, 44, 170, 10];

/**
 * @param {BlockInfo[]} blocks Each comes after those that it takes as input.
 * @param {(block: BlockInfo) => HTMLElement} render
 */
export function graph(blocks, render) {
  /** @type {Map<string, {x: number, y: number}>} */
  const places = new Map();
  /** @type {number[]} The first free height in each column. */
  const free = [];
  const above = (/** @type {BlockInfo} */ block) => block.upstream.flatMap((name) => places.get(name) ?? []);
  for (const block of blocks) {
    const inputs = above(block);
    const column = Math.max(-1, ...inputs.map(({ x }) => x / (WIDTH + GAP_ACROSS))) + 1;
    const y = Math.max(
      free[column] ?? 0,
      inputs.reduce((sum, { y }) => sum + y / inputs.length, 0),
    );
    free[column] = y + HEIGHT + GAP_DOWN;
    places.set(block.name, { x: column * (WIDTH + GAP_ACROSS), y });
  }
  const [width, height] = [free.length * (WIDTH + GAP_ACROSS) - GAP_ACROSS, Math.max(...free) - GAP_DOWN];
  const placed = blocks.map((block) => ({ block, x: 0, y: 0, ...places.get(block.name) }));
  const edges = placed.flatMap(({ block, x, y }) =>
    block.upstream.map((name) => {
      const from = places.get(name) ?? { x, y };
      const [start, bend, y1, y2] = [from.x + WIDTH, x - GAP_ACROSS / 2, from.y + HEIGHT / 2, y + HEIGHT / 2];
      return svg("path", {
        "data-from": name,
        "data-to": block.name,
        d: `M${start} ${y1}H${x - GAP_ACROSS}C${bend} ${y1} ${bend} ${y2} ${x} ${y2}m-6-4 6 4-6 4`,
      });
    }),
  );
  const box = (/** @type {number[]} */ ...values) =>
    Object.fromEntries(["--x", "--y", "--width", "--height"].map((name, at) => [name, `${values[at]}px`]));
  const nodes = placed.map(({ block, x, y }) =>
    h("div", { class: "place", ...box(x, y, WIDTH, HEIGHT) }, render(block)),
  );
  const lines = svg("svg", { width, height, "aria-hidden": "true" }, edges);
  return h("div", "graph", h("div", box(0, 0, width, height), lines, nodes));
}
