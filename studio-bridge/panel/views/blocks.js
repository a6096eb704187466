// The graph of blocks, what the cache does for each, and what is in the packs.

/** @import {BlockInfo, BlockStats, Stats} from "whypack-bridge" */
import { call, callInTurn } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { bytes, count, duration, number, percent } from "../lib/format.js";
import { choose, chosen } from "../lib/route.js";
import { assets, blockNamed, on, studio } from "../lib/studio.js";
import { badge, empty, figure, meter, section } from "../parts/bits.js";
import { graph } from "../parts/graph.js";
import { loader } from "../parts/loader.js";
import { packContents } from "../parts/pack.js";
import { settingsTable } from "../parts/settings.js";

const ENTRIES = {
  complete: ["built", "The cache holds all its results, as after a build."],
  partial: ["removed", "The cache holds some of its results, as after a preview or an edit."],
  empty: ["fresh", "The cache holds none of its results."],
  uncached: ["fresh", "It is never cached."],
};

/** @param {BlockStats | undefined} stats */
const entryBadge = (stats) => stats && badge(ENTRIES[stats.entry][0], stats.entry);

/** @param {Stats} stats */
function figures({ blocks, builds, cache_bytes, max_bytes }) {
  const sum = (/** @type {(block: BlockStats) => number} */ of) =>
    blocks.reduce((total, block) => total + of(block), 0);
  const [hits, misses, remote] = [sum((it) => it.hits), sum((it) => it.misses), sum((it) => it.remote_hits ?? 0)];
  return h(
    "dl",
    "figures",
    figure("Hit rate", hits + misses > 0 ? percent(hits / (hits + misses)) : "–", `over ${count(builds, "build")}`),
    figure("Hits", number(hits), `${number(hits - remote)} local, ${number(remote)} remote`),
    figure("Time saved", duration(sum((it) => it.saved_ms)), "over all threads"),
    figure("Cache", bytes(cache_bytes), `of ${bytes(max_bytes)}`),
  );
}

/** @param {BlockStats[]} blocks */
function table(blocks) {
  const row = (/** @type {BlockStats} */ it) => {
    const [all, remote] = [it.hits + it.misses, it.remote_hits ?? 0];
    const bar = meter([
      { tone: "built", share: (it.hits - remote) / all },
      { tone: "remote", share: remote / all },
    ]);
    const rate = h("span", "line", bar, h("span", "amount", it.hit_rate === null ? "–" : percent(it.hit_rate)));
    const cells = [
      entryBadge(it),
      rate,
      ...[it.hits - remote, remote, it.misses].map(number),
      duration(it.saved_ms),
      bytes(it.cache_bytes),
    ];
    return h(
      "tr",
      {},
      h("th", { scope: "row" }, it.name),
      cells.map((cell) => h("td", {}, cell)),
    );
  };
  const heads = ["Block", "Entry", "Hit rate", "Local hits", "Remote hits", "Misses", "Saved", "In cache"];
  const head = h(
    "thead",
    {},
    h(
      "tr",
      {},
      heads.map((text) => h("th", { scope: "col" }, text)),
    ),
  );
  return h("div", "card", h("table", {}, head, h("tbody", {}, blocks.map(row))));
}

/** @param {AbortSignal} lifetime */
export function blocks(lifetime) {
  const [overview, packs, side] = [h("div", "stack wide"), h("div", "stack wide"), h("div", "scroll")];
  /** @type {BlockStats[]} */
  let known = [];
  const statsOf = (/** @type {BlockInfo} */ { name }) => known.find((it) => it.name === name);

  function update() {
    const block = blockNamed(chosen("block")) ?? studio.project?.blocks.at(0);
    for (const node of overview.querySelectorAll("button")) node.ariaPressed = `${node.value === block?.name}`;
    for (const edge of overview.querySelectorAll("path")) {
      edge.classList.toggle("chosen", [edge.dataset.from, edge.dataset.to].includes(block?.name));
    }
    if (!block) return fill(side);
    const stats = statsOf(block);
    const inputs = h(
      "ul",
      "chips",
      block.inputs.map((glob) => h("li", {}, h("code", {}, glob))),
    );
    const parts = [
      h("h3", "name", block.name),
      h("p", "line faint", entryBadge(stats), `${block.step}${block.publish ? "" : ", not published"}`),
      stats && h("p", "faint", ENTRIES[stats.entry][1]),
      section("Inputs", inputs),
      block.settings.length > 0 && section("Settings", settingsTable(block.settings)),
    ];
    fill(side, h("div", "padded stack", parts));
  }

  /** @param {BlockInfo} block */
  const node = (block) =>
    h(
      "button",
      { class: "node", value: block.name, onclick: () => choose({ block: block.name }) },
      h("span", "clip", h("b", {}, block.name), h("small", "faint", block.step)),
      entryBadge(statsOf(block)),
    );

  const refreshOverview = loader(overview, lifetime, async (signal) => {
    const stats = await callInTurn("stats", {}, signal);
    return () => {
      const all = studio.project?.blocks ?? [];
      known = stats.blocks;
      queueMicrotask(update);
      if (all.length === 0) return empty("blocks", "No blocks", "Add one to `blocks` in whypack.ron.");
      return [
        figures(stats),
        section("Graph", h("div", "card", graph(all, node))),
        section("Cache by block", table(known)),
      ];
    };
  });
  const refreshPacks = loader(packs, lifetime, async (signal) => {
    const ids = (await assets()).filter((it) => blockNamed(it.block)?.step === "Pack" && it.output_size !== undefined);
    // One that is not published has no file to look into.
    const all = await Promise.all(ids.map(({ name }) => call("pack", { id: name }, signal).catch(() => undefined)));
    return () =>
      all.map((pack, at) => pack && section(`Space in ${ids[at].name}`, h("div", "card", packContents(pack))));
  });
  const refresh = () => [refreshOverview(), refreshPacks()];
  on(["built"], refresh, lifetime);
  refresh();

  const page = h("div", "page", h("header", "title", h("h1", {}, "Blocks")), overview, packs);
  const right = h("aside", { class: "right", "aria-label": "Block" }, h("h2", "bar", "Block"), side);
  return { element: h("div", "columns", h("div", "centre", h("div", "scroll", page)), right), update };
}
