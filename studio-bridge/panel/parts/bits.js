// The small pieces that every view is made of.

/** @import {Child} from "../lib/dom.js" */
/** @import {Icon} from "../lib/icons.js" */
import { h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";

/**
 * @param {string} tone A status, or any other class that gives a colour.
 * @param {Child[]} text
 */
export const badge = (tone, ...text) => h("span", `badge ${tone}`, ...(text.length > 0 ? text : [tone]));

/**
 * A name, whose folders give way first when there is no room.
 * @param {string} name
 */
export function path(name) {
  const cut = name.lastIndexOf("/") + 1;
  const whole = h("bdi", { dir: "ltr" }, h("span", "folder", name.slice(0, cut)), name.slice(cut));
  return h("span", { class: "path", title: name }, whole);
}

/**
 * @param {string} label
 * @param {Child} value
 * @param {Child} [note]
 */
export const figure = (label, value, note) =>
  h("div", "figure", h("dt", {}, label), h("dd", {}, h("b", {}, value), note && h("small", {}, note)));

/** @param {Record<string, string | false | null | undefined>} facts Those with no value are left out. */
export function pairs(facts) {
  const known = Object.entries(facts).filter(([, value]) => value);
  return h(
    "dl",
    "pairs",
    known.map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
  );
}

/**
 * @param {string} title
 * @param {Child[]} children
 */
export const section = (title, ...children) => h("section", { "aria-label": title }, h("h2", {}, title), ...children);

/**
 * @param {Icon} name
 * @param {string} label
 * @param {() => unknown} onclick
 */
export const iconButton = (name, label, onclick) =>
  h("button", { class: "quiet square", type: "button", title: label, "aria-label": label, onclick }, icon(name));

/** @param {{tone: string, share: number}[]} parts Shares are from 0 to 1. */
export const meter = (parts) =>
  h(
    "span",
    { class: "meter", "aria-hidden": "true" },
    parts.filter((part) => part.share > 0).map(({ tone, share }) => h("i", { class: tone, "--share": share })),
  );

/** How many tones `seriesTone` has. */
export const SERIES = 5;

/**
 * A tone that tells one of several things from its neighbours, and means nothing else.
 * @param {number} at
 */
export const seriesTone = (at) => `series-${at % SERIES}`;

/**
 * Text in which backticks mark code, as in whypack's messages.
 * @param {string} text
 */
export const prose = (text) => text.split(/`([^`]+)`/).map((piece, at) => (at % 2 ? h("code", {}, piece) : piece));

/**
 * @param {Icon} name
 * @param {string} title
 * @param {string} [text]
 * @param {Child} [action]
 */
export const empty = (name, title, text = "", action) =>
  h("div", "empty", icon(name), h("h3", {}, title), h("p", {}, prose(text)), action);

/** The most rows that one press of "Show more" adds. */
const MOST_AT_ONCE = 800;

/**
 * The first of many items, and a button for more.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => HTMLElement} render
 * @param {"li" | "div"} [tag] Of the button's row.
 * @returns {HTMLElement[]}
 */
export function some(items, render, tag = "li", most = 50) {
  const [shown, rest] = [items.slice(0, most).map(render), items.slice(most)];
  if (rest.length === 0) return shown;
  const onclick = () => {
    const more = some(rest, render, tag, Math.min(most * 4, MOST_AT_ONCE));
    row.replaceWith(...more);
    more[0].tabIndex = -1;
    more[0].focus();
  };
  const row = h(tag, "more", h("button", { class: "quiet", onclick }, `Show more (${rest.length.toLocaleString()})`));
  return [...shown, row];
}
