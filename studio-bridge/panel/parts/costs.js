// Where the time of a build from nothing goes.

/** @import {Cost, Costs} from "whypack-bridge" */
import { h } from "../lib/dom.js";
import { count, micros, percent } from "../lib/format.js";
import { sum } from "../lib/squarify.js";
import { meter, path, section, some } from "./bits.js";

/** @param {number} ms */
const time = (ms) => micros(ms * 1000);

/**
 * @param {Cost[]} costs
 * @param {string} tone
 * @param {(cost: Cost) => void} onChoose
 */
function costList(costs, tone, onChoose) {
  const longest = Math.max(...costs.map((cost) => cost.ms));
  const row = (/** @type {Cost} */ cost) => {
    const cells = [
      path(cost.asset),
      h("span", "faint clip", `${cost.action} · ${cost.block}`),
      meter([{ tone, share: cost.ms / longest }]),
      h("span", "amount", time(cost.ms)),
    ];
    return h("li", {}, h("button", { class: "cost", onclick: () => onChoose(cost) }, cells));
  };
  return h("ul", "card costs-list", some(costs, row, "li", 10));
}

/**
 * @param {Costs} costs
 * @param {(cost: Cost) => void} onChoose
 */
export function costSections({ work_ms: work, costliest, critical_path: chain }, onChoose) {
  if (costliest.length === 0) return h("p", "faint", "The cache holds no finished work to tell the costs from.");
  const least = sum(chain.map((cost) => cost.ms));
  const listed = sum(costliest.map((cost) => cost.ms));
  const ofChain = `Each needs the one before, so more cores do little for these ${time(least)} of a build from nothing.`;
  const share = percent(listed / (work || 1));
  const assets = count(costliest.length, "asset");
  const ofAssets = `A build from nothing is ${time(work)} of work, ${share} of it on the ${assets} listed.`;
  return [
    section("Critical path", h("p", "faint lead", ofChain), costList(chain, "failed", onChoose)),
    section("Costliest assets", h("p", "faint lead", ofAssets), costList(costliest, "accent", onChoose)),
  ];
}
