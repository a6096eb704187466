// What differs between another machine's build, from its record, and the latest one here.

/** @import {Comparison, Diagnostic, Machine} from "whypack-bridge" */
import { call, diagnosticsOf } from "../lib/api.js";
import { fill, h, inheritFocus } from "../lib/dom.js";
import { choose, chosen } from "../lib/route.js";
import { studio } from "../lib/studio.js";
import { empty, prose, section } from "../parts/bits.js";
import { problems } from "../parts/problems.js";
import { compareWith, differingOutputs, showCauses, tally } from "./comparison.js";

const HOW = "On the other machine, run `whypack build --record FILE`. Put that file under this project's folder.";

/** @param {() => unknown} reload */
function fileForm(reload) {
  const value = chosen("record");
  const input = h("input", { id: "record", type: "text", value, required: true, spellcheck: "false" });
  const button = h("button", { id: "compare-record", class: "primary" }, "Compare");
  [input, button].forEach(inheritFocus);
  const onsubmit = (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    // The file may have been replaced since it was read.
    if (input.value === value) reload();
    else choose({ record: input.value });
  };
  const line = h("div", "line", h("label", { for: input.id }, "Record file"), input, button);
  return h("form", { class: "card padded stack tight record", onsubmit }, line, h("p", "faint", prose(HOW)));
}

/**
 * @param {Machine} there
 * @param {Machine} here
 */
function machines(there, here) {
  /**
   * @param {string} title
   * @param {(machine: Machine) => string} of
   */
  const row = (title, of) => {
    const cells = [there, here].map((machine) => h("td", {}, of(machine)));
    return h("tr", { class: of(there) !== of(here) && "differs" }, h("th", { scope: "row" }, title), cells);
  };
  const heads = ["In the record", "Here"].map((text) => h("th", { scope: "col" }, text));
  const rows = [
    row("Platform", (it) => it.platform),
    row("Release", (it) => it.release),
    row("Profile", (it) => it.profile ?? "no profile"),
  ];
  const table = h("table", "machines", h("thead", {}, h("tr", {}, h("td"), heads)), h("tbody", {}, rows));
  return section("Machines", h("div", "card", table));
}

/** @param {Comparison} answer */
function findings(answer) {
  const { record } = answer;
  return [
    tally(answer),
    record && machines(record.there, record.here),
    record && record.diagnostics.length > 0 && section("Warnings", problems(record.diagnostics)),
    differingOutputs(answer),
  ];
}

/**
 * Compares with the record that the address names, for a loader. A failure leaves the form in place.
 * @param {HTMLElement} side Where the causes go.
 * @param {() => unknown} reload
 * @param {AbortSignal} signal
 */
export async function loadRecord(side, reload, signal) {
  const file = chosen("record");
  /** @type {Comparison | undefined} */
  let answer;
  /** @type {Diagnostic[]} */
  let errors = [];
  try {
    if (file) answer = await call("diff_record", { file }, signal);
  } catch (error) {
    errors = diagnosticsOf(error);
  }
  return () => {
    const latest = answer?.to ?? studio.builds[0].build;
    if (answer) showCauses(answer, `From the record to build ${latest}`, side);
    else fill(side, empty("file", "No record read", "The sources, settings and versions that differ show here."));
    const header = h("header", "title", h("h1", {}, `A record → build ${latest}`), compareWith(latest));
    const failure = errors.length > 0 && h("div", { role: "alert" }, problems(errors));
    return h("div", "page", header, fileForm(reload), failure, answer && findings(answer));
  };
}
