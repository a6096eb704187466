// One build, or the difference of two.

/** @import {Comparison, Counts, Explained, Explanation, Group} from "whypack-bridge" */
import { fill, h } from "../lib/dom.js";
import { bytes, count, duration, moment, number, percent } from "../lib/format.js";
import { icon, iconOf } from "../lib/icons.js";
import { choose, chosen, link } from "../lib/route.js";
import { build, studio } from "../lib/studio.js";
import { badge, empty, figure, path, section, some } from "../parts/bits.js";
import { list } from "../parts/list.js";
import { problems } from "../parts/problems.js";
import { tree } from "../parts/tree.js";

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

/** @param {number} shown */
function compareWith(shown) {
  const others = studio.builds.filter((it) => it.build !== shown);
  const option = (/** @type {typeof others[number]} */ it) =>
    h(
      "option",
      { value: it.build, selected: `${it.build}` === chosen("against") },
      `Build ${it.build}, ${moment(it.time_ms)}`,
    );
  const select = h("select", { id: "against" }, h("option", { value: "" }, "Nothing"), others.map(option));
  select.onchange = () => choose({ build: shown, against: select.value || undefined });
  // The select is made anew with each answer, which must not cost the keyboard its place.
  if (document.activeElement?.id === select.id) queueMicrotask(() => select.focus());
  return (
    others.length > 0 && h("div", "line end", h("label", { for: select.id, class: "faint" }, "Compare with"), select)
  );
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
    const isWanted = (/** @type {Explained} */ { id }) => id === chosen("output");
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

/**
 * @param {Comparison} answer
 * @param {HTMLElement} side Where the causes go.
 */
export function comparison({ from, to, outputs, tree: causes }, side) {
  const tones = { added: "built", changed: "restored", removed: "removed" };
  const row = (/** @type {typeof outputs[number]} */ { id, block, change }) =>
    h(
      "li",
      "line",
      badge(tones[change], change),
      h("a", { href: link("assets", { name: id, block }) }, path(id)),
      h("span", "faint end", block),
    );
  const title = h("h3", "name", `From build ${from} to build ${to}`);
  const none = empty("ok", "No source or setting differs");
  fill(side, causes.length > 0 ? h("div", "padded stack", title, tree(causes)) : none);
  const tally = Object.keys(tones).map((change) =>
    figure(change[0].toUpperCase() + change.slice(1), number(outputs.filter((it) => it.change === change).length)),
  );
  const same = empty("ok", "The same bytes", "Every output of these two builds is identical.");
  return h(
    "div",
    "page",
    h("header", "title", h("h1", {}, `Build ${from} → build ${to}`), compareWith(to)),
    h("dl", "figures", tally, figure("Causes", number(causes.length))),
    outputs.length > 0 ? section("Outputs that differ", h("ul", "card lines", some(outputs, row))) : same,
  );
}
