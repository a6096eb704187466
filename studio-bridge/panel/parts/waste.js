// What a build ships that buys nothing.

/** @import {Duplicate, EmptyArea, Waste} from "whypack-bridge" */
import { h } from "../lib/dom.js";
import { bytes, percent } from "../lib/format.js";
import { link } from "../lib/route.js";
import { sum } from "../lib/squarify.js";
import { empty, meter, path, section, some } from "./bits.js";

/** @param {Waste} waste */
export const wasteTotals = ({ pages, duplicates, repeated_bytes }) => ({
  twice: repeated_bytes + sum(duplicates.map((it) => it.bytes)),
  emptyOnGpu: sum(pages.map((it) => it.empty_gpu_bytes)),
});

/** @param {EmptyArea} page */
function pageRow({ id, pixels, empty_pixels, empty_gpu_bytes }) {
  const share = empty_pixels / pixels;
  const name = h("a", { href: link("atlases", { name: id }) }, path(id));
  return h(
    "li",
    {},
    h("div", "line", name, h("span", "amount end", `${bytes(empty_gpu_bytes)} on GPU`)),
    h("div", "line", meter([{ tone: "removed", share }]), h("span", "amount", `${percent(share)} empty`)),
  );
}

/** @param {Duplicate} duplicate */
function duplicateRow({ sources, blocks, bytes: spare }) {
  const source = (/** @type {string} */ name) => h("a", { href: link("assets", { name }) }, path(name));
  const where = h("span", "faint clip", `in ${blocks.join(", ")}`);
  return h("li", {}, some(sources, source, "div", 4), h("div", "line", where, h("span", "amount end", bytes(spare))));
}

/** @param {Waste} waste */
export function wasteReport({ pages, duplicates, repeated_bytes: repeated }) {
  const roomy = pages.filter((page) => page.empty_pixels > 0);
  const again = `${bytes(repeated)} is in a second file too, as when a block and its pack are both published.`;
  const sections = [
    repeated > 0 && section("Published twice", h("p", "faint", again)),
    duplicates.length > 0 && section("Equal art", h("ul", "waste", some(duplicates, duplicateRow, "li", 10))),
    roomy.length > 0 && section("Empty page area", h("ul", "waste", some(roomy, pageRow, "li", 10))),
  ];
  if (!sections.some(Boolean)) return empty("ok", "No waste", "Nothing ships twice, and no page has room to spare.");
  return h("div", "padded stack wide", sections);
}
