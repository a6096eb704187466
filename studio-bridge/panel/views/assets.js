// Every source and output, and a live preview of the chosen one.

/** @import {Asset, Feed} from "whypack-bridge" */
import { callInTurn } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { bytes, moment, number } from "../lib/format.js";
import { icon, iconOf } from "../lib/icons.js";
import { choose, chosen, link } from "../lib/route.js";
import { assets as allAssets, on, studio } from "../lib/studio.js";
import { badge, empty, path, section, some } from "../parts/bits.js";
import { list } from "../parts/list.js";
import { loader } from "../parts/loader.js";
import { settingsForm } from "../parts/settings.js";
import { tabs } from "../parts/tabs.js";
import { tree } from "../parts/tree.js";
import { preview } from "./preview.js";

/** They last while another view is open. */
const filter = { words: "", block: "", role: "" };

/**
 * @param {Asset} asset
 * @param {Set<string>} shared The names that several blocks have.
 */
const row = ({ name, block, source_size, output_size }, shared) => [
  icon(iconOf(name)),
  path(name),
  shared.has(name) && h("span", "twin", block),
  h("span", "amount end", bytes(output_size ?? source_size ?? 0)),
];

/** @param {Asset[]} all */
function matching(all) {
  const words = filter.words.normalize().toLowerCase().split(/\s+/);
  return all.filter((asset) => {
    if ((filter.block && asset.block !== filter.block) || (filter.role && !(filter.role in asset))) return false;
    const name = asset.name.toLowerCase();
    return words.every((word) => name.includes(word));
  });
}

/**
 * @param {Feed[]} feeds
 * @returns {HTMLElement}
 */
const feedTree = (feeds) =>
  h(
    "ul",
    "tree",
    some(feeds, ({ id, block, feeds }) => {
      const name = h("p", {}, h("a", { href: link("assets", { name: id, block }) }, id));
      return h("li", {}, name, feeds.length > 0 && feedTree(feeds));
    }),
  );

/**
 * @param {string | undefined} asset
 * @param {AbortSignal} signal
 */
async function why(asset, signal) {
  if (!asset) return () => "";
  const answer = await callInTurn("why", { asset }, signal).catch(() => undefined);
  if (!answer) return () => empty("diagnostics", "Not built yet", "Its reasons show here after a build.");
  const { change, since, feeds } = answer;
  const last = change && [h("p", "line faint", badge(change.status), moment(change.time_ms)), tree(answer.tree)];
  const again = since && [h("p", "line faint", badge(since.status), moment(since.time_ms)), tree(answer.since_tree)];
  return () =>
    h(
      "div",
      "padded stack",
      last && section("Last change", last),
      again && section("Since then, with the same bytes", again),
      feeds.length > 0 && section("Feeds", feedTree(feeds)),
    );
}

/** @param {AbortSignal} lifetime */
export function assets(lifetime) {
  /** @type {Asset[]} */
  let all = [];
  /** @type {Asset[]} */
  let found = [];
  /** @type {Asset | undefined} */
  let current;
  /** @type {Set<string>} */
  let shared = new Set();
  const rows = list({
    label: "Assets",
    row: (/** @type {Asset} */ asset) => row(asset, shared),
    onChoose: ({ name, block }) => choose({ name, block }),
  });
  const [listed, tally, reasons] = [h("div", "fill"), h("p", { class: "tally", role: "status" }), h("div")];
  const [live, settings] = [preview(() => current, lifetime), settingsForm(() => current, lifetime)];
  const refreshWhy = loader(reasons, lifetime, (signal) => why(current?.name, signal));

  function update() {
    // Reading the address is too slow to do for each asset.
    const wanted = chosen("name");
    const named = all.filter(({ name }) => name === wanted);
    const maker = named.find(({ block }) => block === chosen("block")) ?? named.at(0);
    const before = current;
    current =
      chosen("name") === undefined ? (found.find(({ name }) => iconOf(name) === "image") ?? found.at(0)) : maker;
    rows.show(found, (asset) => asset === current);
    if (current && chosen("name") === undefined) choose({ name: current.name, block: current.block });
    if (current && before?.name === current.name && before.block === current.block) return;
    [live.refresh, settings.refresh, refreshWhy].forEach((refresh) => refresh());
  }

  function search() {
    found = matching(all);
    tally.textContent =
      found.length === all.length ? `${number(all.length)} assets` : `${number(found.length)} of ${number(all.length)}`;
    const none =
      all.length > 0
        ? empty("search", "Nothing matches")
        : empty("image", "No assets", "No block's `inputs` match a file.");
    if (found.length === 0 || !rows.element.isConnected) fill(listed, found.length > 0 ? rows.element : none);
    update();
  }

  /**
   * @template {HTMLInputElement | HTMLSelectElement} E
   * @param {keyof typeof filter} key
   * @param {E} control
   */
  function bound(key, control) {
    control.value = filter[key];
    control.addEventListener("input", () => ((filter[key] = control.value), search()));
    return control;
  }
  const onkeydown = (/** @type {KeyboardEvent} */ event) =>
    /^(Arrow(Up|Down)|Page)/.test(event.key) && rows.steer(event);
  const box = bound(
    "words",
    h("input", { type: "search", placeholder: "Search", "aria-label": "Search assets", onkeydown }),
  );
  const options = (/** @type {string[][]} */ pairs) => pairs.map(([value, text]) => h("option", { value }, text));
  const blocks = bound("block", h("select", { "aria-label": "Block" }, options([["", "All blocks"]])));
  const roles = options([
    ["", "All kinds"],
    ["source_size", "Sources"],
    ["output_size", "Outputs"],
  ]);

  const refreshList = loader(listed, lifetime, async () => {
    const answer = await allAssets();
    return () => {
      const names = studio.project?.blocks.map(({ name }) => name) ?? [];
      fill(blocks, options([["", "All blocks"], ...names.map((name) => [name, name])]));
      blocks.value = filter.block = names.includes(filter.block) ? filter.block : "";
      all = answer;
      shared = new Set(all.filter(({ name }, at) => name === all[at + 1]?.name).map(({ name }) => name));
      search();
    };
  });
  // A watch announces a save before it builds, so the preview need not wait for the build.
  on(["saved"], () => [live.refresh(), settings.refresh()], lifetime);
  on(["built"], () => [refreshList(), refreshWhy(), live.afterBuild(), settings.refresh()], lifetime);
  refreshList();

  const searching = h("label", "search", icon("search"), box, h("kbd", {}, "/"));
  const filters = h("div", "filters", searching, blocks, bound("role", h("select", { "aria-label": "Kind" }, roles)));
  const element = h(
    "div",
    "columns",
    h("aside", "left", filters, listed, tally),
    live.element,
    h("aside", "right", tabs({ Settings: settings.element, Why: reasons })),
  );
  return { element, update: () => all.length > 0 && update() };
}
