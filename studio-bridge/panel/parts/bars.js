// Draws a stretch of a timeline. A lane is a few paths however many spans it has: at most one bar to a pixel.

/** @import {Span} from "whypack-bridge" */
/** @import {Lane} from "../lib/lanes.js" */
import { h, svg } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { endOf, firstFrom } from "../lib/lanes.js";

/** In pixels. */
export const ROW_HEIGHT = 24;
const LEAST_CAPTIONED = 44;
const LEAST_BETWEEN_TICKS = 80;

/**
 * @typedef {object} Scale What is in view.
 * @property {number} start In microseconds.
 * @property {number} length In microseconds.
 * @property {number} width In pixels.
 */

/** @param {Span} span */
export function spanInWords({ kind, name, asset }) {
  if (kind === "wait") return `waiting for ${name}`;
  return asset ? `${name} ${asset}` : name;
}

/**
 * The part of a span that is in view, in pixels.
 * @param {Span} span
 * @param {Scale} scale
 */
function extentOf(span, { start, length, width }) {
  const left = Math.max(0, ((span.start_us - start) / length) * width);
  const right = Math.min(width, ((endOf(span) - start) / length) * width);
  return { left, wide: Math.max(1, right - left) };
}

/**
 * @param {Lane} lane
 * @param {Scale} scale
 * @param {(span: Span) => string} toneOf
 * @param {(span: Span) => string | undefined} markOf The class of a span that must show, however short it is.
 */
export function bars(lane, scale, toneOf, markOf) {
  /** @type {Map<string, string>} Path data by class. */
  const shapes = new Map();
  /** @type {HTMLElement[]} */
  const over = [];
  lane.rows.forEach((row, depth) => {
    const top = depth * ROW_HEIGHT;
    let drawnTo = 0;
    for (let at = firstFrom(row, scale.start); row[at]?.start_us <= scale.start + scale.length; at++) {
      const span = row[at];
      const { left, wide } = extentOf(span, scale);
      const mark = markOf(span);
      if (mark || wide >= LEAST_CAPTIONED) {
        const place = { "--x": `${left}px`, "--y": `${top}px`, "--width": `${wide}px` };
        const words = span.kind === "wait" ? span.name : spanInWords(span);
        const caption = wide >= LEAST_CAPTIONED && words;
        over.push(h("div", { class: `span ${mark ?? ""}`, ...place }, caption));
      }
      if (left + wide < drawnTo + 1) continue;
      drawnTo = left + wide;
      // A gap tells one bar from the next, where there is room for it.
      const drawn = wide > 3 ? wide - 1 : wide;
      const shape = `M${left.toFixed(1)} ${top + 2}h${drawn.toFixed(1)}v${ROW_HEIGHT - 4}h-${drawn.toFixed(1)}z`;
      const tone = toneOf(span);
      shapes.set(tone, (shapes.get(tone) ?? "") + shape);
    }
  });
  const paths = [...shapes].map(([tone, d]) => svg("path", { class: tone, d }));
  return [svg("svg", {}, paths), ...over];
}

/**
 * Marks at round times.
 * @param {Scale} scale
 */
export function ticks({ start, length, width }) {
  const least = Math.max(1, (length * LEAST_BETWEEN_TICKS) / width);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((it) => it * power >= least) ?? 10);
  const unit = step >= 100_000 ? { name: "s", us: 1e6 } : { name: "ms", us: 1000 };
  const marks = [];
  for (let time = Math.ceil(start / step) * step; time < start + length; time += step) {
    const x = ((time - start) / length) * width;
    const label = x + LEAST_BETWEEN_TICKS / 1.5 < width && `${number(time / unit.us)} ${unit.name}`;
    marks.push(h("span", { class: "tick", "--x": `${x}px` }, label));
  }
  return marks;
}
