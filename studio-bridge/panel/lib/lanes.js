// A build's spans, laid out in lanes: one for each thread's work, and one apart for its waits.

/** @import {Span} from "whypack-bridge" */

/**
 * @typedef {object} Lane
 * @property {string} title
 * @property {Span["kind"]} kind
 * @property {Span[][]} rows A span that begins during another is a row further down, so none in a row overlap.
 */

const KINDS = ["stage", "action", "wait"];

/** @param {Span} span */
export const endOf = (span) => span.start_us + span.duration_us;

/** @param {number} thread */
export const threadName = (thread) => (thread === 0 ? "Main" : `Worker ${thread}`);

/**
 * @param {Span[]} spans By start.
 * @returns {Lane[]}
 */
export function lanesOf(spans) {
  /** @type {Map<number, Lane>} By their order on the page. */
  const lanes = new Map();
  for (const span of spans) {
    const { kind, thread } = span;
    const order = thread * KINDS.length + KINDS.indexOf(kind);
    let lane = lanes.get(order);
    if (!lane) {
      const title = { stage: "Stages", action: threadName(thread), wait: `${threadName(thread)} waits` }[kind];
      lane = { title, kind, rows: [] };
      lanes.set(order, lane);
    }
    const free = lane.rows.find((row) => endOf(row[row.length - 1]) <= span.start_us);
    if (free) free.push(span);
    else lane.rows.push([span]);
  }
  return [...lanes].sort(([a], [b]) => a - b).map(([, lane]) => lane);
}

/**
 * The index of the first span that ends at this time or later, or else the row's length.
 * @param {Span[]} row
 * @param {number} time
 */
export function firstFrom(row, time) {
  let low = 0;
  let high = row.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (endOf(row[middle]) < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * @param {Span} span
 * @param {number} time
 */
export const distance = (span, time) => Math.max(0, span.start_us - time, time - endOf(span));

/**
 * @param {Span[]} row
 * @param {number} time
 */
export function nearest(row, time) {
  const next = firstFrom(row, time);
  const around = row.slice(Math.max(0, next - 1), next + 1);
  return around.reduce((best, span) => (distance(span, time) < distance(best, time) ? span : best));
}

/**
 * The time that threads spent on spans of one kind. A span that lies within another counts once.
 * @param {Lane[]} lanes
 * @param {Span["kind"]} kind
 */
export function timeIn(lanes, kind) {
  const outermost = lanes.filter((lane) => lane.kind === kind).flatMap((lane) => lane.rows[0]);
  return outermost.reduce((total, span) => total + span.duration_us, 0);
}
