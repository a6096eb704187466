// What differs between two builds.

/** @import {Comparison, OutputChange} from "whypack-bridge" */
/** @import {Child} from "../lib/dom.js" */
import { fill, h, inheritFocus } from "../lib/dom.js";
import { moment, number } from "../lib/format.js";
import { choose, chosen, link } from "../lib/route.js";
import { studio } from "../lib/studio.js";
import { badge, empty, figure, path, section, some } from "../parts/bits.js";
import { tree } from "../parts/tree.js";

/** In the address, in place of the number of a build to compare with. */
export const RECORD = "record";

const TONES = { added: "built", changed: "restored", removed: "removed" };

/** @param {OutputChange["change"]} change */
export const changeBadge = (change) => badge(TONES[change], change);

/** @param {number} shown */
export function compareWith(shown) {
  const option = (/** @type {string} */ value, /** @type {string} */ text) =>
    h("option", { value, selected: value === chosen("against") }, text);
  const others = studio.builds.filter((it) => it.build !== shown);
  const builds = others.map((it) => option(`${it.build}`, `Build ${it.build}, ${moment(it.time_ms)}`));
  const select = h("select", { id: "against" }, option("", "Nothing"), builds, option(RECORD, "A record file…"));
  select.onchange = () => {
    // A record is always compared with the latest build.
    const build = select.value === RECORD ? undefined : shown;
    choose({ build, against: select.value || undefined });
  };
  inheritFocus(select);
  return h("div", "line end", h("label", { for: select.id, class: "faint" }, "Compare with"), select);
}

/**
 * @param {Comparison} answer
 * @param {string} title
 * @param {HTMLElement} side
 */
export function showCauses({ tree: causes }, title, side) {
  if (causes.length === 0) return fill(side, empty("ok", "No source or setting differs"));
  fill(side, h("div", "padded stack", h("h3", "name", title), tree(causes)));
}

/** @param {Comparison} answer */
export function tally({ outputs, tree: causes }) {
  const changes = Object.keys(TONES).map((change) =>
    figure(change[0].toUpperCase() + change.slice(1), number(outputs.filter((it) => it.change === change).length)),
  );
  return h("dl", "figures", changes, figure("Causes", number(causes.length)));
}

/** @param {OutputChange} output */
const outputRow = ({ id, block, change }) =>
  h(
    "li",
    "line",
    changeBadge(change),
    h("a", { href: link("assets", { name: id, block }) }, path(id)),
    h("span", "faint end", block),
  );

/** @param {Comparison} answer */
export function differingOutputs({ outputs }) {
  if (outputs.length === 0) return empty("ok", "The same bytes", "Every output of these two builds is identical.");
  return section("Outputs that differ", h("ul", "card lines", some(outputs, outputRow)));
}

/**
 * @param {Comparison} answer
 * @param {Child} pictures
 * @param {HTMLElement} side Where the causes go.
 */
export function comparison(answer, pictures, side) {
  const { from, to } = answer;
  showCauses(answer, `From build ${from} to build ${to}`, side);
  const header = h("header", "title", h("h1", {}, `Build ${from} → build ${to}`), compareWith(to));
  return h("div", "page", header, tally(answer), pictures, differingOutputs(answer));
}
