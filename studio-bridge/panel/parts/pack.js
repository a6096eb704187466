// What takes the space in a pack.

/** @import {Contents, Entry} from "whypack-bridge" */
import { h } from "../lib/dom.js";
import { bytes, count, percent } from "../lib/format.js";
import { link } from "../lib/route.js";
import { badge, meter, path, some } from "./bits.js";

const MOST_TILES = 120;
/** About how much wider than high the map is. */
const ASPECT = 4;

/** @typedef {{name: string, kind: string, size: number, href?: string}} Tile */

/** @param {{size: number}[]} items */
const total = (items) => items.reduce((sum, item) => sum + item.size, 0);

/** @param {string} kind */
const tone = (kind) => `kind-${["image", "sheet", "audio", "data"].includes(kind) ? kind : "file"}`;

/**
 * Halves the tiles by size, again and again, each time across the longer side.
 * @param {Tile[]} tiles Largest first.
 * @param {number} aspect
 * @returns {HTMLElement}
 */
function treemap(tiles, aspect, share = 1) {
  const size = total(tiles);
  if (tiles.length === 1) {
    const [{ name, kind, href }] = tiles;
    const attributes = {
      class: `tile ${tone(kind)}`,
      title: `${name}\n${bytes(size)}`,
      href,
      tabindex: -1,
      "--share": share,
    };
    return h("a", attributes, h("span", {}, h("b", {}, name.split("/").at(-1)), bytes(size)));
  }
  let [cut, first] = [1, tiles[0].size];
  while (cut < tiles.length - 1 && first + tiles[cut].size / 2 < size / 2) first += tiles[cut++].size;
  const halves = [tiles.slice(0, cut), tiles.slice(cut)].map((half) => {
    const part = total(half) / size;
    return treemap(half, aspect >= 1 ? aspect * part : aspect / part, part);
  });
  return h("div", { class: aspect >= 1 ? "across" : "down", "--share": share }, halves);
}

/** @param {Contents} contents */
export function packContents({ size, entries }) {
  const own = entries.filter((entry) => !entry.shared && entry.size > 0).sort((a, b) => b.size - a.size);
  const href = (/** @type {Entry} */ { name }) => link("assets", { name });
  /** @type {Tile[]} */
  const tiles = own.slice(0, MOST_TILES).map((entry) => ({ ...entry, href: href(entry) }));
  const rest = own.slice(MOST_TILES);
  if (rest.length > 0) tiles.push({ name: count(rest.length, "smaller asset"), kind: "file", size: total(rest) });
  const kinds = [...new Set(own.map((entry) => entry.kind))].map((kind) => {
    const sum = total(own.filter((entry) => entry.kind === kind));
    return h("li", {}, h("i", `dot ${tone(kind)}`), kind, h("span", "faint", `${bytes(sum)} · ${percent(sum / size)}`));
  });
  const row = (/** @type {Entry} */ entry) =>
    h(
      "div",
      "entry",
      h("a", { href: href(entry) }, path(entry.name)),
      h("span", {}, entry.preload && badge("restored", "preload"), entry.shared && badge("fresh", "shared")),
      h("span", "faint", entry.codec === "none" ? "" : `${entry.codec} from ${bytes(entry.decoded_size)}`),
      meter([{ tone: tone(entry.kind), share: entry.shared ? 0 : entry.size / size }]),
      h("span", "amount", bytes(entry.size)),
    );
  const summary = `${count(entries.length, "asset")} · ${bytes(size)}, of which the header and padding are ${bytes(size - total(own))}`;
  return h(
    "div",
    "pack",
    h("p", "faint", summary),
    h("ul", "legend", kinds),
    tiles.length > 0 && h("div", { class: "treemap", "aria-hidden": "true" }, treemap(tiles, ASPECT)),
    h(
      "div",
      "entries",
      some(
        [...entries].sort((a, b) => b.size - a.size),
        row,
        "div",
        10,
      ),
    ),
  );
}
