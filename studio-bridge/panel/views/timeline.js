// Why a build took as long as it did.

/** @import {BuildSummary, Cost, Span} from "whypack-bridge" */
/** @import {Lane} from "../lib/lanes.js" */
import { callInTurn, diagnosticsOf } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { count, duration, micros, moment, number } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { lanesOf, threadName, timeIn } from "../lib/lanes.js";
import { choose, chosen, link } from "../lib/route.js";
import { assets, on, studio } from "../lib/studio.js";
import { spanInWords } from "../parts/bars.js";
import { SERIES, badge, empty, figure, pairs, seriesTone } from "../parts/bits.js";
import { chart } from "../parts/chart.js";
import { costSections } from "../parts/costs.js";
import { loader } from "../parts/loader.js";
import { unbuilt } from "./build.js";
import { buildList } from "./history.js";

/** @typedef {Map<string | null | undefined, string>} Tones By block. */

/** With none chosen, the view follows the latest build that ran anything. */
const wanted = () =>
  studio.builds.find(({ build }) => `${build}` === chosen("build")) ??
  studio.builds.find(({ work }) => work.ran > 0) ??
  studio.builds.at(0);

/**
 * @param {Span} span
 * @param {Cost} cost
 */
const isOf = (span, cost) => span.name === cost.action && span.block === cost.block && span.asset === cost.asset;

/**
 * @param {BuildSummary} summary
 * @param {Span[]} spans
 * @param {Lane[]} lanes
 */
function figures(summary, spans, lanes) {
  const counted = (/** @type {Span["kind"]} */ kind) => spans.filter((span) => span.kind === kind).length;
  const threads = lanes.filter((lane) => lane.kind === "action").length;
  return h(
    "dl",
    "figures",
    figure("Took", duration(summary.duration_ms), "by the clock"),
    figure("Actions run", number(counted("action")), `on ${count(threads, "thread")}`),
    figure("Working", micros(timeIn(lanes, "action")), "over all threads"),
    figure("Waiting", counted("wait") > 0 ? micros(timeIn(lanes, "wait")) : "–", count(counted("wait"), "wait")),
  );
}

/**
 * The busiest blocks have a tone each, and the others are grey.
 * @param {Span[]} spans
 * @returns {Tones}
 */
function tonesOf(spans) {
  /** @type {Map<string, number>} */
  const times = new Map();
  for (const { block, duration_us } of spans) {
    if (block) times.set(block, (times.get(block) ?? 0) + duration_us);
  }
  const busiest = [...times].sort(([, a], [, b]) => b - a);
  return new Map(busiest.map(([block], at) => [block, at < SERIES ? seriesTone(at) : "fresh"]));
}

/** @param {Tones} tones */
function legend(tones) {
  const blocks = [...tones].slice(0, SERIES).map(([name, tone]) => h("li", {}, h("i", `dot ${tone}`), name));
  const others =
    tones.size > SERIES && h("li", "faint", h("i", "dot fresh"), count(tones.size - SERIES, "other block"));
  const waits = h("li", "faint", h("i", "key wait"), "wait");
  return h("ul", "legend", blocks, others, waits, h("li", "faint", h("i", "key critical"), "critical path"));
}

/**
 * An action may be on a whole group, which has no preview.
 * @param {{asset?: string | null, block?: string | null}} subject
 */
function previewLink({ asset, block }) {
  const holder = h("p");
  const offer = async () => {
    const found = (await assets()).find((it) => it.name === asset && it.block === block);
    if (!found) return;
    const href = link("assets", { name: found.name, block: found.block });
    fill(holder, h("a", { class: "button", href }, icon("image"), "Preview"));
  };
  if (asset) offer().catch(() => {});
  return holder;
}

/** @param {AbortSignal} lifetime */
export function timeline(lifetime) {
  /** @type {Span[]} */
  let spans = [];
  /** @type {Cost[]} */
  let criticalPath = [];
  /** @type {Set<Span>} This build's spans that are on it. */
  let critical = new Set();
  /** @type {Tones} */
  let tones = new Map();
  /** @type {string | undefined} */
  let shown;
  const top = h("div", "stack wide");
  const costs = h("div", "stack wide");
  const side = h("div", { class: "scroll", "aria-live": "polite" });
  const builds = buildList(({ build }) => choose({ build }));
  const toneOf = (/** @type {Span} */ span) => (span.kind === "wait" ? "wait" : (tones.get(span.block) ?? "fresh"));
  const plot = chart({ toneOf, isCritical: (span) => critical.has(span), onChoose: showSpan }, lifetime);

  /** @param {Span} span */
  function showSpan(span) {
    const kind = badge(span.kind === "wait" ? "warning" : toneOf(span), span.kind);
    const badges = h("p", "line", kind, critical.has(span) && badge("failed", "critical path"));
    const facts = pairs({
      Took: micros(span.duration_us),
      "Began at": micros(span.start_us),
      Thread: threadName(span.thread),
      Block: span.block,
    });
    fill(side, h("div", "padded stack", h("h3", "name", spanInWords(span)), badges, facts, previewLink(span)));
  }

  /** @param {Cost} cost */
  function showCost(cost) {
    const span = longestOf(cost);
    if (span) return plot.reveal(span);
    const title = h("h3", "name", `${cost.action} ${cost.asset}`);
    const facts = pairs({ Took: micros(cost.ms * 1000), Block: cost.block });
    fill(
      side,
      h(
        "div",
        "padded stack",
        title,
        h("p", "faint", "This build has no span of that name."),
        facts,
        previewLink(cost),
      ),
    );
  }

  /**
   * An action runs once for each scale or format of its asset.
   * @param {Cost} cost
   */
  function longestOf(cost) {
    const alike = spans.filter((span) => isOf(span, cost));
    return alike.sort((a, b) => b.duration_us - a.duration_us).at(0);
  }

  function markCriticalPath() {
    critical = new Set(criticalPath.flatMap((cost) => longestOf(cost) ?? []));
    plot.redraw();
  }

  function forget() {
    spans = [];
    fill(side, empty("timeline", "No span chosen", "Click one, or move among them with the arrow keys."));
  }

  const load = async (/** @type {AbortSignal} */ signal) => {
    const summary = wanted();
    if (!summary) return () => (forget(), unbuilt("No builds yet", "Each build's work shows here, thread by thread."));
    const { build } = summary;
    const answer = await callInTurn("timeline", { build }, signal).catch((error) => {
      if (diagnosticsOf(error)[0].code !== "not_cached") throw error;
    });
    return () => {
      forget();
      const title = h("h1", {}, `Timeline of build ${build}`);
      const header = h("header", "title", title, h("span", "faint", moment(summary.time_ms)));
      if (!answer) return [header, empty("timeline", "No timeline", "None was kept for this build.")];
      spans = answer.spans;
      if (spans.length === 0) return [header, empty("ok", "Nothing ran", "This build had nothing to do.")];

      tones = tonesOf(spans);
      const lanes = lanesOf(spans);
      plot.show(lanes);
      markCriticalPath();
      const drawn = h("div", "stack tight", h("div", "line", legend(tones), plot.controls), plot.element);
      return [header, figures(summary, spans, lanes), drawn];
    };
  };
  const refresh = loader(top, lifetime, load, forget);

  const refreshCosts = loader(costs, lifetime, async (signal) => {
    if (studio.builds.length === 0) return () => "";
    const stats = await callInTurn("stats", {}, signal);
    return () => {
      criticalPath = stats.costs.critical_path;
      markCriticalPath();
      return costSections(stats.costs, showCost);
    };
  });

  function update() {
    const summary = wanted();
    builds.show(studio.builds, (it) => it === summary);
    const now = JSON.stringify([summary?.build, summary?.time_ms]);
    if (now !== shown) refresh();
    shown = now;
  }

  on(["built"], update, lifetime);
  on(["built"], refreshCosts, lifetime);
  refreshCosts();
  const element = h(
    "div",
    "columns timeline",
    h("aside", "left", h("h2", "bar", "Builds"), builds.element),
    h("div", "centre", h("div", "scroll", h("div", "page", top, costs))),
    h("aside", { class: "right", "aria-label": "Span" }, h("h2", "bar", "Span"), side),
  );
  return { element, update };
}
