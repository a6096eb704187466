// Builds as they happen, and why each did what it did.

/** @import {BuildSummary} from "whypack-bridge" */
import { call } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { choose, chosen } from "../lib/route.js";
import { on, studio } from "../lib/studio.js";
import { empty, meter } from "../parts/bits.js";
import { loader } from "../parts/loader.js";
import { explanation, unbuilt } from "./build.js";
import { RECORD, comparison } from "./comparison.js";
import { buildList } from "./history.js";
import { pictures } from "./pictures.js";
import { loadRecord } from "./record.js";

/** @param {AbortSignal} lifetime */
export function diagnostics(lifetime) {
  const [running, centre, side] = [h("div", "running"), h("div", "scroll"), h("div", "scroll")];
  /** With none chosen, the view follows the latest build. */
  const wanted = () => (chosen("build") === "plan" ? "plan" : Number(chosen("build") ?? studio.builds[0]?.build));
  /** @param {BuildSummary} summary */
  const onChoose = ({ build }) =>
    choose({ build: build === studio.builds[0].build ? undefined : build, against: undefined, output: undefined });
  const builds = buildList(onChoose);
  let [shown, showOutput] = ["", () => {}];

  const forget = () => fill(side, empty("diagnostics", "No output chosen", "Choose one to see its tree of reasons."));
  const load = async (/** @type {AbortSignal} */ signal) => {
    const build = wanted();
    const against = Number(chosen("against"));
    showOutput = forget;
    if (!build)
      return () => (forget(), unbuilt("No builds yet", "Each build shows here, with the reason for every output."));
    if (chosen("against") === RECORD) {
      showOutput = () => {};
      return loadRecord(side, refresh, signal);
    }
    if (against && build !== "plan") {
      const answer = await call("diff", { from: against, to: build }, signal);
      return () => {
        const gallery = pictures(against, build, signal);
        showOutput = gallery.update;
        return comparison(answer, gallery.element, side);
      };
    }
    const answer = await call("explain", build === "plan" ? {} : { build }, signal);
    return () => {
      const made = explanation(answer, build, side);
      (showOutput = made.showOutput)();
      return made.children;
    };
  };
  /** @type {() => Promise<void>} */
  const refresh = loader(centre, lifetime, load, forget);

  function update() {
    const summary = studio.builds.find(({ build }) => build === wanted());
    builds.show(studio.builds, (it) => it === summary);
    const now = JSON.stringify([wanted(), chosen("against"), chosen("record"), summary?.time_ms]);
    if (now === shown) showOutput();
    else refresh();
    shown = now;
  }

  function showProgress() {
    const { done, total, waitingOn } = studio.progress;
    const words = waitingOn
      ? `Waiting for ${waitingOn}`
      : total > 0
        ? `${number(done)} of ${number(total)}`
        : "Scanning";
    running.hidden = !studio.activity?.building;
    const line = h("div", "line", h("b", {}, "Building"), h("span", "faint end", words));
    fill(running, line, meter([{ tone: "accent", share: done / total }]));
  }

  on(["built"], update, lifetime);
  on(["saved", "built"], () => wanted() === "plan" && refresh(), lifetime);
  on(["status"], showProgress, lifetime);
  showProgress();
  const element = h(
    "div",
    "columns",
    h("aside", "left", h("h2", "bar", "Builds"), running, builds.element),
    h("div", "centre", centre),
    h("aside", { class: "right wide", "aria-label": "Reasons" }, h("h2", "bar", "Reasons"), side),
  );
  return { element, update };
}
