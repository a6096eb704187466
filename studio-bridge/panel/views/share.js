// One source, folder, block, bundle or file of the Size view.

/** @import {Size} from "whypack-bridge" */
/** @import {Division, Part} from "../lib/shares.js" */
import { call } from "../lib/api.js";
import { brush, h } from "../lib/dom.js";
import { bytes, growth, number, percent } from "../lib/format.js";
import { icon, iconOf } from "../lib/icons.js";
import { link, visit } from "../lib/route.js";
import { nameOf } from "../lib/shares.js";
import { blockNamed } from "../lib/studio.js";
import { badge, pairs } from "../parts/bits.js";
import { open } from "../parts/content.js";

/** The room for a source's picture, in pixels. */
const THUMBNAIL = { width: 230, height: 170 };

/** A new layout shifts every share on a page a little, so less than this share of a part's size has no colour. */
const LEAST_GROWTH = 0.01;

/** @param {Part} part */
export function growthTone(part) {
  if (Math.abs(part.growth) <= part.bytes * LEAST_GROWTH) return "fresh";
  return part.growth > 0 ? "failed" : "built";
}

/** @param {Part} part */
export const growthBadge = (part) => part.growth !== 0 && badge(growthTone(part), growth(part.growth));

/** @param {Part} part */
const isGone = (part) => part.bytes === 0 && part.growth < 0;

/**
 * The view that has more to say of a part, if one has.
 * @param {Part} part
 * @param {Division} division
 */
export function destination(part, { list }) {
  if (part.parts || list === "bundles" || isGone(part)) return undefined;
  // What no source is behind is listed under `@block`.
  const block = list === "blocks" ? part.path : blockNamed(/^@(.*)/s.exec(part.path)?.[1])?.name;
  if (block !== undefined) return { title: "Block", href: link("blocks", { block }) };
  return { title: "Preview", href: link("assets", { name: part.path }) };
}

/**
 * @param {string} source
 * @param {AbortSignal} signal
 */
async function thumbnail(source, signal) {
  const content = await call("source", { asset: source, display: true }, signal).catch(() => undefined);
  const picture = content && (await open(content, signal)).picture;
  if (!picture) return undefined;
  const { width, height } = picture;
  const fit = Math.min(THUMBNAIL.width / width, THUMBNAIL.height / height, 8);
  const scale = fit >= 1 ? Math.floor(fit) : fit;
  const look = { class: scale >= 1 && "crisp", "--width": `${width * scale}px` };
  const canvas = h("canvas", { role: "img", "aria-label": "Source", width, height, ...look });
  brush(canvas).drawImage(picture, 0, 0);
  return h("div", "board", canvas);
}

/**
 * For a loader.
 * @param {Part} part
 * @param {Division} division
 * @param {Size} size
 * @param {AbortSignal} signal
 */
export async function loadShare(part, division, size, signal) {
  const further = destination(part, division);
  const hasPicture = further && division.list === "sources" && iconOf(part.path) === "image";
  const picture = hasPicture && (await thumbnail(part.path, signal));
  const ofAll = (/** @type {number} */ own, /** @type {number} */ all) =>
    own > 0 ? `${bytes(own)} (${percent(own / all)})` : bytes(0);
  const facts = pairs({
    Download: ofAll(part.bytes, size.bytes),
    "GPU memory": ofAll(part.gpu_bytes, size.gpu_bytes),
    [`Since build ${size.since}`]: size.since != null && growth(part.growth),
    Entries: part.parts && number(part.parts.length),
  });
  const onclick = () => visit({ in: part.path, name: undefined });
  return () =>
    h(
      "div",
      "padded stack share",
      h("h3", "name", part.path || nameOf(part)),
      picture,
      isGone(part) && h("p", "faint", "It no longer ships."),
      facts,
      part.parts && h("p", {}, h("button", { onclick }, icon("folder"), "Open")),
      further && h("p", {}, h("a", { class: "button", href: further.href }, further.title, icon("chevron"))),
    );
}
