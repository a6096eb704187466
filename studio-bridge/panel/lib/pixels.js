// Two states of a picture, pixel by pixel. They share their top left corner.

import { brush, h } from "./dom.js";

/** @typedef {{width: number, height: number}} Extent */

/** The colour of a changed pixel, as one word in this machine's byte order. */
const [MARK] = new Uint32Array(Uint8Array.of(255, 0, 170, 255).buffer);
/** How strongly the pixels that stayed show through. */
const FADED = 0.25;

/**
 * The picture in the top left corner of a canvas that is otherwise clear.
 * @param {ImageBitmap} picture
 * @param {Extent} extent
 */
export function padded(picture, { width, height }, opacity = 1) {
  const canvas = h("canvas", { width, height });
  brush(canvas).globalAlpha = opacity;
  brush(canvas).drawImage(picture, 0, 0);
  return canvas;
}

/** @param {HTMLCanvasElement} canvas */
const samples = (canvas) => brush(canvas).getImageData(0, 0, canvas.width, canvas.height);

/**
 * The second picture, faded, with each pixel that differs marked, and the box that holds those.
 *
 * A canvas premultiplies, so all clear pixels are equal, as they are for whypack. So are two colours that are too
 * nearly clear to tell apart on a screen, which is why the count that is shown is whypack's.
 * @param {ImageBitmap} before
 * @param {ImageBitmap} after
 * @param {Extent} extent
 */
export function changedPixels(before, after, extent) {
  const old = new Uint32Array(samples(padded(before, extent)).data.buffer);
  const now = new Uint32Array(samples(padded(after, extent)).data.buffer);
  const canvas = padded(after, extent, FADED);
  const marked = samples(canvas);
  const words = new Uint32Array(marked.data.buffer);
  const { width, height } = extent;
  const box = { left: width, top: height, right: 0, bottom: 0 };
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const at = y * width + x;
      if (old[at] === now[at]) continue;
      words[at] = MARK;
      box.left = Math.min(box.left, x);
      box.top = Math.min(box.top, y);
      box.right = Math.max(box.right, x + 1);
      box.bottom = y + 1;
    }
  }
  brush(canvas).putImageData(marked, 0, 0);
  const bounds = box.right > 0 ? [box.left, box.top, box.right - box.left, box.bottom - box.top] : undefined;
  return { canvas, bounds };
}
