// Why the latest build is as big as it is.

/** @import {Size} from "whypack-bridge" */
/** @import {Measure, Part} from "../lib/shares.js" */
import { callInTurn, diagnosticsOf } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { bytes, count, growth, moment, percent } from "../lib/format.js";
import { icon, iconOf } from "../lib/icons.js";
import { choose, chosen, visit } from "../lib/route.js";
import { DIVISIONS, foldersOf, lineOf, nameOf, ranked } from "../lib/shares.js";
import { on, studio } from "../lib/studio.js";
import { empty, figure, path, seriesTone } from "../parts/bits.js";
import { list } from "../parts/list.js";
import { loader } from "../parts/loader.js";
import { segments } from "../parts/segments.js";
import { tabs } from "../parts/tabs.js";
import { treemap } from "../parts/treemap.js";
import { wasteReport, wasteTotals } from "../parts/waste.js";
import { unbuilt } from "./build.js";
import { destination, growthBadge, growthTone, loadShare } from "./share.js";

/** @returns {Measure} */
const measure = () => (chosen("measure") === "gpu_bytes" ? "gpu_bytes" : "bytes");
const divisionName = () => Object.keys(DIVISIONS).find((name) => name === chosen("by")) ?? "folders";
const division = () => DIVISIONS[divisionName()];

/** @param {Size} size */
function figures(size) {
  const { twice, emptyOnGpu } = wasteTotals(size.waste);
  const files = count(size.files.filter((file) => file.bytes > 0 || file.growth === 0).length, "file");
  const grown = size.since != null && `${growth(size.growth)} since build ${size.since}`;
  return h(
    "dl",
    "figures",
    figure("Download", bytes(size.bytes), grown || `in ${files}`),
    figure("GPU memory", bytes(size.gpu_bytes), "with all loaded"),
    figure("Shipped twice", bytes(twice), `${percent(twice / (size.bytes || 1))} of the download`),
    figure("Empty page area", bytes(emptyOnGpu), `${percent(emptyOnGpu / (size.gpu_bytes || 1))} of GPU memory`),
  );
}

/** @param {Part} part */
const row = (part) => [
  icon(part.parts ? "folder" : division().list === "blocks" ? "blocks" : iconOf(part.path)),
  path(nameOf(part)),
  h("span", "line end", measure() === "bytes" && growthBadge(part), h("span", "amount", bytes(part[measure()]))),
];

/** @param {Part} folder */
const enter = (folder) => visit({ in: folder.path || undefined, name: undefined });

/** @param {Part} part */
function open(part) {
  if (part.parts) return enter(part);
  const further = destination(part, division());
  if (further) location.assign(further.href);
}

/** @param {Part} part On the map, where it may lie several folders down. */
function reach(part) {
  const folder = part.parent?.path || undefined;
  if (part.parts) enter(part);
  else if (folder === chosen("in")) choose({ name: part.path });
  else visit({ in: folder, name: part.path });
}

function whyEmpty() {
  if (measure() === "gpu_bytes") return empty("size", "Nothing here takes GPU memory");
  if (division().list === "bundles") return empty("size", "No bundles", "A `Manifest` block puts assets in bundles.");
  return empty("size", "Nothing is published");
}

/** @param {AbortSignal} lifetime */
export function size(lifetime) {
  /** @type {Size | undefined} */
  let answer;
  /** @type {Map<string, Part>} */
  let folders = new Map();
  /** @type {Part | undefined} */
  let folder;
  /** @type {Part[]} What is in the folder, as it is listed. */
  let parts = [];
  /** @type {Part | undefined} */
  let current;
  /** @type {Measure} What the folder is shown by. Reading the address for each of its parts would be slow. */
  let unit = measure();
  /** What each step was last done for, so that a key in the list repeats none of them. */
  const done = { since: "unasked", division: "" };

  const rows = list({ label: "Shares", row, onChoose: (part) => choose({ name: part.path }), onOpen: open });
  const map = treemap({ describe, sizeOf: (part) => part[unit], inside: (it) => it.parts ?? [], onChoose: reach });
  const titles = Object.fromEntries(Object.entries(DIVISIONS).map(([name, { title }]) => [name, title]));
  const divisions = segments("Divide by", titles, (by) => choose({ by, in: undefined, name: undefined }));
  const measures = segments("Measure", { bytes: "Download", gpu_bytes: "GPU memory" }, (it) => choose({ measure: it }));
  const since = h("select", { id: "since" });
  since.onchange = () => choose({ since: since.value || undefined });
  const title = h("h1", "clip", "Size");
  const crumbs = h("nav", { class: "bar crumbs", "aria-label": "Folder" });
  const tally = h("p", { class: "tally", role: "status" });
  const totals = h("div");
  const mapped = h("div", "fill");
  const overview = h("div", "overview", totals, h("div", "line choices", divisions.element, measures.element), mapped);
  const body = h("div", "fill");
  const details = h("div");
  const waste = h("div");

  /** @param {Part} part */
  function describe(part) {
    const name = part.path || nameOf(part);
    if (answer?.since != null && unit === "bytes") {
      return { path: name, tone: growthTone(part), note: part.growth === 0 ? undefined : growth(part.growth) };
    }
    // Each row of the list passes its tone on to what is in it. The files that lie loose in a folder share one.
    const listed = lineOf(part).find((it) => it.parent === folder) ?? part;
    const isLoose = !listed.parts && division().hasFolders;
    return { path: name, tone: seriesTone(isLoose ? 0 : parts.indexOf(listed)) };
  }

  /** @param {Part} shown */
  function showFolder(shown) {
    folder = shown;
    unit = measure();
    parts = ranked(shown, unit);
    const crumb = (/** @type {Part} */ it) => {
      const attributes = { class: "quiet", "aria-current": it === shown && "location", onclick: () => enter(it) };
      return [it.parent && icon("chevron"), h("button", attributes, it.parent ? nameOf(it) : "All")];
    };
    // The button that was pressed is about to be replaced.
    if ([crumbs, details].some((it) => it.contains(document.activeElement))) rows.element.focus();
    fill(crumbs, lineOf(shown).map(crumb));
    crumbs.scrollLeft = crumbs.scrollWidth;
    tally.textContent = `${count(parts.length, "row")} · ${bytes(shown[unit])}`;
    fill(mapped, parts.length > 0 ? map.element : whyEmpty());
    map.show(parts);
  }

  const refreshDetails = loader(details, lifetime, async (signal) =>
    current && answer ? loadShare(current, division(), answer, signal) : () => "",
  );

  function show() {
    divisions.set(divisionName());
    measures.set(measure());
    if (!answer) return;
    if (done.division !== divisionName()) folders = foldersOf(answer, division());
    const wanted = folders.get(chosen("in") ?? "") ?? folders.get("");
    if (wanted && (wanted !== folder || unit !== measure())) showFolder(wanted);
    done.division = divisionName();

    const previous = current;
    const name = chosen("name");
    current = parts.find((part) => part.path === name) ?? parts.at(0);
    rows.show(parts, (part) => part === current);
    map.mark(current);
    if (current !== previous) refreshDetails();
  }

  function forget() {
    answer = undefined;
    current = undefined;
    rows.show([], () => false);
    [crumbs, tally, details, waste].forEach((element) => fill(element));
  }

  const load = async (/** @type {AbortSignal} */ signal) => {
    const earlier = studio.builds.slice(1);
    const option = (/** @type {typeof earlier[number]} */ it) =>
      h("option", { value: it.build }, `Build ${it.build}, ${moment(it.time_ms)}`);
    fill(since, h("option", { value: "" }, "Nothing"), earlier.map(option));
    const against = earlier.find((it) => `${it.build}` === chosen("since"))?.build;
    since.value = `${against ?? ""}`;

    const next = await callInTurn("size", { since: against }, signal).catch((error) => {
      if (against || diagnosticsOf(error)[0].code !== "unknown_build") throw error;
    });
    return () => {
      if (!next) {
        forget();
        return unbuilt("Nothing to measure", "What ships shows here after a build.");
      }
      answer = next;
      done.division = "";
      title.textContent = next.build ? `Size of build ${next.build}` : "Size";
      fill(totals, figures(next));
      fill(waste, wasteReport(next.waste));
      show();
      return overview.isConnected ? undefined : overview;
    };
  };
  const refresh = loader(body, lifetime, load, forget);

  function update() {
    const against = chosen("since") ?? "";
    if (done.since !== against) refresh();
    done.since = against;
    show();
  }

  rows.element.addEventListener("keydown", (event) => {
    if (event.altKey || event.metaKey) return;
    if (event.key === "ArrowRight" && current?.parts) enter(current);
    if (["ArrowLeft", "Backspace"].includes(event.key) && folder?.parent) {
      visit({ in: folder.parent.path || undefined, name: folder.path });
    }
  });
  on(["built"], refresh, lifetime);

  const comparing = h("div", "line end", h("label", { for: since.id, class: "faint" }, "Growth since"), since);
  const element = h(
    "div",
    "columns size",
    h("aside", "left", crumbs, rows.element, tally),
    h("div", "centre", h("div", "bar", title, comparing), body),
    h("aside", "right", tabs({ Details: details, Waste: waste })),
  );
  return { element, update };
}
