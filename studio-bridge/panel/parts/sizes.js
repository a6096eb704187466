// What a file costs a game.

import { h } from "../lib/dom.js";
import { bytes } from "../lib/format.js";

/**
 * @param {number} size
 * @param {string} place
 * @param {string} title
 */
const cost = (size, place, title) => h("span", { title }, h("b", {}, bytes(size)), ` ${place}`);

/**
 * @param {number} onDisk
 * @param {number | null | undefined} onGpu Only a picture has one.
 */
export function sizes(onDisk, onGpu) {
  if (onGpu == null) return h("b", {}, bytes(onDisk));
  const disk = cost(onDisk, "on disk", "The file's size");
  return h("span", "costs", disk, cost(onGpu, "on GPU", "Video memory, with any mip levels"));
}
