/** @import {Branch} from "whypack-bridge" */
import { fill, h } from "../lib/dom.js";
import { link } from "../lib/route.js";
import { some } from "./bits.js";

/** @param {Branch} branch */
function words({ text, asset }) {
  if (!asset || !text.startsWith(asset)) return [text];
  return [h("a", { href: link("assets", { name: asset }) }, asset), text.slice(asset.length)];
}

/**
 * One line that stands for many, such as a folder that moved. It opens to show them.
 * @param {Branch} branch
 */
function summary({ text, because = [] }) {
  const members = h("div");
  const ontoggle = () => fill(members, folded.open && tree(because));
  /** @type {HTMLDetailsElement} */
  const folded = h("details", { ontoggle }, h("summary", {}, text), members);
  return h("li", "root-cause", folded);
}

/**
 * A tree of reasons. Each name leads to its asset.
 * @param {Branch[]} branches
 * @returns {HTMLElement}
 */
export const tree = (branches) =>
  h(
    "ul",
    "tree",
    some(branches, (branch) => {
      const because = branch.because ?? [];
      if (because.length === 0) return h("li", "root-cause", h("p", {}, words(branch)));
      if (branch.sums_up) return summary(branch);
      return h("li", {}, h("p", {}, words(branch), h("span", "faint", ", because")), tree(because));
    }),
  );
