// What takes the space in a pack.

/** @import {Contents, Entry} from "whypack-bridge" */
import { h } from "../lib/dom.js";
import { bytes, count, percent } from "../lib/format.js";
import { link } from "../lib/route.js";
import { badge, meter, path, some } from "./bits.js";
import { treemap } from "./treemap.js";

/** @param {{size: number}[]} items */
const total = (items) => items.reduce((sum, item) => sum + item.size, 0);

/** @param {string} kind */
const tone = (kind) => `kind-${["image", "sheet", "audio", "data"].includes(kind) ? kind : "file"}`;

/** @param {Contents} contents */
export function packContents({ size, entries }) {
  const own = entries.filter((entry) => !entry.shared && entry.size > 0).sort((a, b) => b.size - a.size);
  const href = (/** @type {Entry} */ { name }) => link("assets", { name });
  const map = treemap({
    describe: (/** @type {Entry} */ it) => ({ path: it.name, tone: tone(it.kind) }),
    sizeOf: (entry) => entry.size,
    onChoose: (entry) => location.assign(href(entry)),
  });
  map.show(own);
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
    own.length > 0 && map.element,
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
