// Numbers in words.

/** @param {number} value */
export const number = (value) => value.toLocaleString("en-US");

/**
 * @param {number} value
 * @param {string} noun
 */
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

/** @param {number} value */
export function bytes(value) {
  const units = ["B", "kB", "MB", "GB", "TB"];
  let unit = 0;
  while (value >= 999.5 && unit < units.length - 1) [value, unit] = [value / 1000, unit + 1];
  return `${value.toFixed(unit === 0 || value >= 99.95 ? 0 : 1)} ${units[unit]}`;
}

/** @param {number} change In bytes. */
export const growth = (change) => (change === 0 ? "0 B" : `${change < 0 ? "−" : "+"}${bytes(Math.abs(change))}`);

/**
 * A time that may be far less than a millisecond, to three figures.
 * @param {number} us
 */
export function micros(us) {
  if (us < 999.5) return `${Math.round(us)} µs`;
  if (us < 999_500) return `${Number((us / 1000).toPrecision(3))} ms`;
  return us < 59_950_000 ? `${Number((us / 1e6).toPrecision(3))} s` : duration(us / 1000);
}

/** @param {number} ms */
export function duration(ms) {
  if (ms < 999.5) return ms > 0 && ms < 1 ? "<1 ms" : `${Math.round(ms)} ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)} s`;
  const seconds = Math.round(ms / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

/** @param {number} share From 0 to 1. */
export const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(share * 100)}%`);

/** @param {number} time Milliseconds since 1970. */
export function moment(time) {
  const [date, today] = [new Date(time), new Date()];
  if (date.toDateString() === today.toDateString()) return date.toLocaleTimeString();
  return date.toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}
