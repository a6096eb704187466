// The builds in the history, as a list to choose from.

/** @import {BuildSummary} from "whypack-bridge" */
import { h } from "../lib/dom.js";
import { duration, moment, number } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { meter } from "../parts/bits.js";
import { list } from "../parts/list.js";
import { STATUSES, countsInWords } from "./build.js";

/** @param {BuildSummary} summary */
function row({ build, ok, time_ms, duration_ms, counts, repeats }) {
  const all = STATUSES.reduce((sum, status) => sum + counts[status], 0);
  const words = countsInWords(counts) + (repeats > 1 ? `, ${number(repeats)} times` : "");
  return h(
    "div",
    "build-row",
    h("div", "line", icon(ok ? "ok" : "error"), h("b", {}, `Build ${build}`), h("span", "faint end", moment(time_ms))),
    h("div", "line faint", h("span", "clip", words), h("span", "end", duration(duration_ms))),
    meter(STATUSES.map((tone) => ({ tone, share: counts[tone] / all }))),
  );
}

/** @param {(summary: BuildSummary) => void} onChoose */
export const buildList = (onChoose) => list({ label: "Builds", rowHeight: 68, row, onChoose });
