// One build: its outputs by cause, and the reasons of each.

/** @import {Counts, Explained, Explanation, Group} from "whypack-bridge" */
import { fill, h } from "../lib/dom.js";
import { bytes, count, duration, moment, number, percent } from "../lib/format.js";
import { icon, iconOf } from "../lib/icons.js";
import { choose, chosen, link } from "../lib/route.js";
import { build, studio } from "../lib/studio.js";
import { badge, empty, figure, path, section, some } from "../parts/bits.js";
import { list } from "../parts/list.js";
import { problems } from "../parts/problems.js";
import { tree } from "../parts/tree.js";
import { compareWith } from "./comparison.js";

export const STATUSES = /** @type {const} */ (["failed", "built", "pending", "restored", "removed", "fresh"]);
/** How many groups start open. */
const OPEN = 6;

/** @param {Counts} counts */
export const countsInWords = (counts) =>
  STATUSES.flatMap((status) => (counts[status] > 0 ? `${number(counts[status])} ${status}` : [])).join(", ") ||
  "no outputs";

/**
 * @param {string} title
 * @param {string} text
 */
export function unbuilt(title, text) {
  const idle = empty("play", title, text, h("button", { class: "primary", onclick: build }, "Build now"));
  const busy = empty("diagnostics", "A build is running", text);
  idle.classList.add("while-idle");
  busy.classList.add("while-building");
  return [idle, busy];
}

/** @param {Explanation} explanation */
function figures({ counts, work, blocks, duration_ms }) {
  const sum = (/** @type {"hits" | "misses" | "saved_ms" | "remote_hits"} */ key) =>
    blocks.reduce((total, block) => total + (block[key] ?? 0), 0);
  const [hits, misses, remote] = [sum("hits"), sum("misses"), sum("remote_hits")];
  const all = STATUSES.reduce((total, status) => total + counts[status], 0);
  const spared = `${number(hits)} of ${count(hits + misses, "action")}${remote > 0 ? `, ${number(remote)} remote` : ""}`;
  return h(
    "dl",
    "figures",
    figure(
      "Outputs changed",
      number(all - counts.fresh - counts.failed),
      `of ${number(all)}${counts.failed > 0 ? `, and ${number(counts.failed)} failed` : ""}`,
    ),
    figure("Took", duration(duration_ms), `${count(work.decoded, "source")} decoded`),
    figure("From the cache", hits + misses > 0 ? percent(hits / (hits + misses)) : "–", spared),
    figure("Time saved", duration(sum("saved_ms")), "over all threads"),
  );
}

/** @param {Explained} output */
const outputRow = ({ id, block, size }) => [
  icon(iconOf(id)),
  path(id),
  h("span", "faint end", block),
  h("span", "amount", size === null ? "" : bytes(size)),
];

/**
 * @param {Explanation} answer
 * @param {number | "plan"} which
 * @param {HTMLElement} side Where the reasons of the chosen output go.
 */
export function explanation(answer, which, side) {
  const { ok, groups, diagnostics, counts } = answer;
  const onChoose = (/** @type {Explained} */ { id }) => choose({ output: id });
  const lists = groups.map(({ cause }) => list({ label: `Outputs: ${cause}`, row: outputRow, onChoose }));
  const group = (/** @type {Group} */ it) => {
    const at = groups.indexOf(it);
    const title = h("span", "cause", h("b", {}, count(it.outputs.length, "output")), `: ${it.cause}`);
    const remote = it.remote && badge("remote", icon("cloud"), "remote cache");
    const summary = h("summary", {}, icon("chevron"), badge(it.status), title, remote);
    return h("details", { class: "group", open: at < OPEN }, summary, lists[at].element);
  };

  function showOutput() {
    const wanted = chosen("output");
    const isWanted = (/** @type {Explained} */ { id }) => id === wanted;
    const holder = groups.find(({ outputs }) => outputs.some(isWanted)) ?? groups.at(0);
    const output = holder?.outputs.find(isWanted) ?? holder?.outputs[0];
    lists.forEach((it, at) => it.show(groups[at].outputs, (other) => other === output));
    if (!holder || !output) return fill(side, empty("ok", "Nothing to explain", "No output changed."));
    const facts = h(
      "p",
      "line faint",
      badge(holder.status),
      `block ${output.block}`,
      output.size !== null && ` · ${bytes(output.size)}`,
    );
    const href = link("assets", { name: output.id, block: output.block });
    const preview = holder.status !== "removed" && h("a", { class: "button", href }, icon("image"), "Preview");
    fill(side, h("div", "padded stack", h("h3", "name", output.id), facts, tree(output.tree), h("p", {}, preview)));
  }

  const summary = studio.builds.find((it) => it.build === which);
  const when = summary && `${moment(summary.time_ms)}${summary.profile ? ` · profile ${summary.profile}` : ""}`;
  const header = h(
    "header",
    "title",
    h("h1", {}, which === "plan" ? "The next build" : `Build ${which}`),
    which === "plan" ? badge("pending", "plan") : badge(ok ? "built" : "failed", ok ? "succeeded" : "failed"),
    h("span", "faint", when ?? "Nothing was run or written"),
    which !== "plan" && compareWith(which),
  );
  const fresh =
    counts.fresh > 0 && h("div", "group line", badge("fresh"), `${count(counts.fresh, "output")}: right already`);
  const children = h(
    "div",
    "page",
    header,
    figures(answer),
    diagnostics.length > 0 && section("Errors and warnings", problems(diagnostics)),
    section("Outputs by cause", h("div", "stack tight", some(groups, group, "div"), fresh)),
  );
  return { children, showOutput };
}
