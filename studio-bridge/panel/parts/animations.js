// Animations, played from an atlas page as an engine would draw them.

/** @import {Frame, Page} from "whypack-bridge" */
import { brush, h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { some } from "./bits.js";

/** For a frame whose source gives no duration. */
const USUAL_MS = 100;
const BOX = 96;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {ImageBitmap} picture
 * @param {Frame} frame
 * @param {boolean} clockwise
 */
function draw(canvas, picture, { rect, trim, rotated }, clockwise) {
  const context = brush(canvas);
  const [w, h] = rotated ? [rect.h, rect.w] : [rect.w, rect.h];
  context.reset();
  context.translate(trim.x + trim.w / 2, trim.y + trim.h / 2);
  if (rotated) context.transform(0, clockwise ? -1 : 1, clockwise ? 1 : -1, 0, 0, 0);
  context.drawImage(picture, rect.x, rect.y, w, h, -w / 2, -h / 2, w, h);
}

/**
 * @param {Page} page
 * @param {ImageBitmap} picture
 * @param {() => boolean} isPlaying
 */
export function animations(page, picture, isPlaying) {
  const named = new Map(page.frames.map((frame) => [frame.name, frame]));
  const card = (/** @type {Page["animations"][number]} */ animation) => {
    const frames = animation.frames.flatMap((name) => named.get(name) ?? []);
    const [width, height] = [0, 1].map((side) => Math.max(...frames.map((frame) => frame.size[side])));
    const fit = BOX / Math.max(width, height);
    const size = { width, height, "--width": `${width * (fit >= 1 ? Math.floor(fit) : fit)}px` };
    const canvas = h("canvas", { ...size, class: fit >= 1 && "crisp", role: "img", "aria-label": animation.name });
    const play = (/** @type {number} */ at) => {
      draw(canvas, picture, frames[at], page.clockwise);
      const next = () => canvas.isConnected && play(isPlaying() ? (at + 1) % frames.length : at);
      setTimeout(next, Math.max(16, frames[at].duration_ms ?? USUAL_MS));
    };
    play(0);
    const name = h("b", { title: animation.name }, animation.name.split("/").at(-1));
    return h("li", {}, h("div", "board", canvas), name, h("small", "faint", count(frames.length, "frame")));
  };
  return h("ul", "animations", some(page.animations, card, "li", 12));
}
