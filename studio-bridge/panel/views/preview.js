// One asset: its source beside its output.

/** @import {Asset} from "whypack-bridge" */
/** @import {Opened} from "../parts/content.js" */
import { call } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { bytes, percent } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { chosen, link } from "../lib/route.js";
import { blockNamed, on, studio, trialOf } from "../lib/studio.js";
import { badge, empty, path } from "../parts/bits.js";
import { open } from "../parts/content.js";
import { encodedChoice } from "../parts/encoded.js";
import { loader } from "../parts/loader.js";
import { packContents } from "../parts/pack.js";
import { sizes } from "../parts/sizes.js";
import { viewer } from "../parts/stage.js";

/** @typedef {{size: number, pixels?: number}} Measure */

/**
 * @param {string} title
 * @param {ReturnType<typeof viewer>} view
 */
function pane(title, view) {
  const [name, body, facts] = [h("span", "line clip"), h("div", "fill"), h("footer", "line")];
  const stage = view.stage(title);
  const element = h(
    "section",
    { class: "pane", "aria-label": title },
    h("header", "line", h("h2", {}, title), name),
    body,
    facts,
  );
  /** @param {Opened} opened */
  const show = ({ picture, element }) => {
    const content = picture ? stage.show(picture) : element;
    // Putting the stage back would lose where it is scrolled to.
    return content?.isConnected ? undefined : content;
  };
  return { element, name, body, facts, show };
}

/**
 * @param {number} before
 * @param {number} after
 * @param {string} what
 */
function change(before, after, what) {
  if (before === after || before === 0) return before === after && badge("fresh", `same ${what}`);
  const share = Math.abs(after / before - 1);
  if (share < 0.005) return badge("fresh", `about the same ${what}`);
  return badge(after < before ? "built" : "removed", `${after < before ? "−" : "+"}${percent(share)} ${what}`);
}

/**
 * @param {() => Asset | undefined} current
 * @param {AbortSignal} lifetime
 */
export function preview(current, lifetime) {
  const view = viewer(lifetime);
  const [source, output] = [pane("Source", view), pane("Output", view)];
  const [title, panes, saving] = [h("div", "line clip"), h("div", "panes"), h("span")];
  const slider = h("input", { type: "range", min: 0, value: 0, "aria-label": "Frame", oninput: () => refreshOutput() });
  const [frameNumber, frames] = [h("span", "faint"), h("span", { class: "line end", hidden: true }, slider)];
  frames.prepend(frameNumber);
  const encoded = encodedChoice(() => refreshOutput(), lifetime);
  output.name.after(frames);
  /** @type {{source?: Measure, output?: Measure}} */
  let measures = {};
  let shown = "";
  const asset = () => /** @type {Asset} */ (current());
  const sourceName = () => asset().from ?? (asset().source_size === undefined ? undefined : asset().name);
  const isPack = () => asset().name.endsWith(".wpak");

  /**
   * @param {"source" | "output"} side
   * @param {Measure | undefined} measure
   */
  function compare(side, measure) {
    const { source: before, output: after } = (measures = { ...measures, [side]: measure });
    // A sprite has no file of its own, so what it costs is the room that it takes on a page.
    const byPixels = before?.pixels && after?.pixels && change(before.pixels, after.pixels, "area");
    fill(saving, before && after && (after.pixels ? byPixels : change(before.size, after.size, "size")));
  }

  const loadSource = async (/** @type {AbortSignal} */ signal) => {
    const name = sourceName();
    if (!name) return () => "";
    const content = await call("source", { asset: name, display: true }, signal);
    const opened = await open(content, signal);
    return () => {
      fill(source.name, path(name));
      fill(source.facts, h("span", "faint clip", opened.facts.join(" · ")), h("b", "end", bytes(content.size)));
      compare("source", { size: content.size, pixels: opened.picture && opened.picture.width * opened.picture.height });
      return source.show(opened);
    };
  };

  const loadOutput = async (/** @type {AbortSignal} */ signal) => {
    const { name, block } = asset();
    const trial = trialOf(block);
    // Making a pack takes all that is in it, so the one in the output folder is shown unless a trial changes it.
    const listed = isPack() && trial.length === 0 && (await call("pack", { id: name }, signal).catch(() => undefined));
    if (listed)
      return () => (
        fill(output.name, path(name)),
        fill(output.facts, h("b", "end", bytes(listed.size))),
        packContents(listed)
      );
    const wanted = slider.valueAsNumber > 0 ? `${name}#${slider.value}` : name;
    const { content, report, pack, page, frame_count, origin, gpu_size } = await call(
      "preview",
      { asset: wanted, block, trial, display: true, ...encoded.params() },
      signal,
    );
    const opened = pack ? { element: packContents(pack), facts: [] } : await open(content, signal);
    return () => {
      const [{ id }] = report.outputs;
      const pixels = frame_count && opened.picture ? opened.picture.width * opened.picture.height : undefined;
      const atlas = page && h("a", { href: link("atlases", { name, block }) }, "Frames");
      const warnings = report.diagnostics
        .map(({ message, help }) => [message, help].filter(Boolean).join(": "))
        .join("\n");
      const warning =
        warnings && h("span", { class: "badge removed", title: warnings, tabindex: 0 }, icon("warning"), "warning");
      fill(output.name, path(id), trial.length > 0 && badge("accent", "trial"), warning, atlas);
      const how = origin ? `as ${origin.page} gives it back` : "as it goes on the page";
      const facts = pixels ? [opened.facts[0], how] : opened.facts;
      encoded.show(origin);
      fill(
        output.facts,
        h("span", "faint clip", facts.join(" · ")),
        h("span", "line end", saving, !pixels && sizes(content.size, gpu_size)),
      );
      [frames.hidden, slider.max] = [(frame_count ?? 1) < 2, `${(frame_count ?? 1) - 1}`];
      frameNumber.textContent = `${slider.valueAsNumber + 1} / ${frame_count}`;
      // An encoded sprite is shown in its whole frame, which is not the room that it takes.
      compare("output", origin ? undefined : { size: content.size, pixels });
      return output.show(opened);
    };
  };

  /** @param {"source" | "output"} side */
  const failed = (side) => () => {
    const { name, facts } = { source, output }[side];
    [name, facts].forEach((element) => fill(element));
    compare(side, undefined);
  };
  const refreshSource = loader(source.body, lifetime, loadSource, failed("source"));
  const refreshOutput = loader(output.body, lifetime, loadOutput, () => {
    failed("output")();
    // The frame may be gone, after a save or with another `cell`.
    if (slider.valueAsNumber > 0) [slider.value] = ["0", setTimeout(refreshOutput)];
    // So may the page, with other `scales` or `formats`.
    else if (encoded.forgetPage()) setTimeout(refreshOutput);
  });

  function refresh() {
    if (!current()) {
      shown = "";
      encoded.element.hidden = true;
      fill(title);
      const gone = chosen("name") && `No block takes or makes ${chosen("name")} now.`;
      return fill(panes, empty("image", gone ? "No such asset" : "Nothing to preview", gone));
    }
    const { name, block } = asset();
    if (shown !== JSON.stringify([name, block])) {
      [shown, slider.value, measures] = [JSON.stringify([name, block]), "0", {}];
      fill(title, h("h1", "clip", name.split("/").at(-1)), badge("fresh", `${block} · ${blockNamed(block)?.step}`));
      encoded.element.hidden = blockNamed(block)?.step !== "Atlas" || asset().source_size === undefined;
      fill(panes, sourceName() !== undefined && source.element, output.element);
      // No answer will come to take the last asset's place.
      const isCutOff = studio.connection !== "open" || studio.projectErrors.length > 0;
      if (isCutOff) [source, output].forEach(({ name, body, facts }) => [name, body, facts].forEach((it) => fill(it)));
      view.fit();
    }
    refreshSource();
    refreshOutput();
  }

  on(["trial"], () => current() && refreshOutput(), lifetime);
  const afterBuild = () => current() && (isPack() || !studio.activity?.watching) && refresh();
  const element = h("div", "centre", h("div", "bar", title, view.controls), panes, encoded.element);
  return { element, refresh, afterBuild };
}
