// Atlas pages, with their frames and animations.

/** @import {Asset, Frame, Page} from "whypack-bridge" */
import { call } from "../lib/api.js";
import { fill, h, svg } from "../lib/dom.js";
import { bytes, count, percent } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { choose, chosen } from "../lib/route.js";
import { assets, blockNamed, on, studio, trialOf } from "../lib/studio.js";
import { animations } from "../parts/animations.js";
import { badge, empty, meter, path } from "../parts/bits.js";
import { open } from "../parts/content.js";
import { list } from "../parts/list.js";
import { loader } from "../parts/loader.js";
import { settingsForm } from "../parts/settings.js";
import { sizes } from "../parts/sizes.js";
import { pixelAt, viewer } from "../parts/stage.js";
import { tabs } from "../parts/tabs.js";
import { unbuilt } from "./build.js";

/** @param {Asset} asset */
const isPage = ({ name, block, output_size }) =>
  output_size !== undefined && blockNamed(block)?.step === "Atlas" && !/\.(json|atlas|tres)$/.test(name);

/** @param {Frame} frame */
const boxOf = ({ rect, rotated }) => (rotated ? { ...rect, w: rect.h, h: rect.w } : rect);

/** @param {Frame} frame */
function outline(frame) {
  const { x, y, w, h } = boxOf(frame);
  return `M${x} ${y}h${w}v${h}h${-w}z`;
}

/**
 * The share of the page that frames cover. Identical frames share a place.
 * @param {Page} page
 * @param {ImageBitmap} picture
 */
function occupancy({ frames }, { width, height }) {
  const places = new Map(frames.map((frame) => [outline(frame), frame.rect.w * frame.rect.h]));
  return [...places.values()].reduce((sum, area) => sum + area, 0) / (width * height);
}

/** @param {Frame} frame */
const frameRow = ({ name, rect }) => [path(name), h("span", "amount end", `${rect.w} × ${rect.h}`)];

/** @param {AbortSignal} lifetime */
export function atlases(lifetime) {
  /** @type {Asset[]} */
  let pages = [];
  /** @type {Asset | undefined} */
  let current;
  /** @type {Frame[]} */
  let frames = [];
  const view = viewer(lifetime);
  const stage = view.stage("Page");
  const [title, body, facts, played] = [
    h("div", "line clip"),
    h("div", "fill"),
    h("footer", "line"),
    h("div", "padded"),
  ];
  const [outlines, marked] = [svg("path", { class: "outlines" }), svg("path", { class: "marked" })];
  const tip = h("div", { class: "tip", role: "tooltip", hidden: true });
  const row = (/** @type {Asset} */ it) => [
    icon("atlas"),
    path(it.name),
    h("span", "amount end", bytes(it.output_size ?? 0)),
  ];
  const rows = list({ label: "Pages", row, onChoose: ({ name, block }) => choose({ name, block }) });
  const mark = (/** @type {Frame | undefined} */ frame) => marked.setAttribute("d", frame ? outline(frame) : "");
  const frameList = list({ label: "Frames", row: frameRow, onChoose: mark });
  const settings = settingsForm(() => current, lifetime);
  const toggle = (/** @type {boolean} */ checked) => h("input", { type: "checkbox", role: "switch", checked });
  const [outlined, playing] = [toggle(true), toggle(!matchMedia("(prefers-reduced-motion)").matches)];
  outlined.addEventListener("change", () => outlines.classList.toggle("off", !outlined.checked));

  stage.element.addEventListener("pointermove", (event) => {
    const { x, y } = pixelAt(stage.canvas, event) ?? { x: -1, y: -1 };
    const holds = (/** @type {Frame["rect"]} */ it) => x >= it.x && x < it.x + it.w && y >= it.y && y < it.y + it.h;
    const [frame, ...twins] = frames.filter((it) => holds(boxOf(it)));
    mark(frame);
    tip.hidden = !frame;
    if (!frame) return;
    const { name, rect, size, rotated } = frame;
    const trimmed = (rect.w !== size[0] || rect.h !== size[1]) && `trimmed from ${size.join(" × ")}`;
    const notes = [
      `${rect.w} × ${rect.h}`,
      trimmed,
      rotated && "rotated",
      twins.length > 0 && `and ${count(twins.length, "identical frame")}`,
    ];
    fill(tip, h("b", {}, name), notes.filter(Boolean).join(" · "));
    tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8)}px`;
    tip.style.top = `${event.clientY + 18}px`;
  });
  stage.element.addEventListener("pointerleave", () => (tip.hidden = true));

  function forget() {
    [facts, played].forEach((element) => fill(element));
    frameList.show([], () => false);
  }

  const loadPage = async (/** @type {AbortSignal} */ signal) => {
    if (!current) {
      const hasAtlas = studio.project?.blocks.some(({ step }) => step === "Atlas");
      const none = empty("atlas", "No atlases", "Give a block the step `Atlas()`, and its pages show here.");
      return () => (forget(), fill(title), hasAtlas ? unbuilt("No pages yet", "Pages show here after a build.") : none);
    }
    const { name, block } = current;
    const trial = trialOf(block);
    const asked = { asset: name, block, trial, display: true };
    const { content, page, report, gpu_size } = await call("preview", asked, signal);
    const { picture, element, facts: known } = await open(content, signal);
    return () => {
      fill(title, h("h1", "clip", report.outputs[0].id), trial.length > 0 && badge("accent", "trial"));
      if (!picture || !page) return (forget(), element ?? empty("atlas", "This output is no page"));
      frames = page.frames;
      outlines.setAttribute("d", frames.map(outline).join(""));
      mark(undefined);
      frameList.show(frames, () => false);
      const share = occupancy(page, picture);
      const filled = h("span", "line end", meter([{ tone: "built", share }]), h("b", {}, `${percent(share)} occupied`));
      const words = [...known, count(frames.length, "frame")].join(" · ");
      const costs = sizes(content.size, gpu_size);
      fill(facts, h("span", "faint clip", words), costs, filled, h("label", "line", outlined, "Outlines"));
      const still = empty(
        "play",
        "No animations",
        "Numbered files such as `walk_1.png`, GIFs and Aseprite tags become animations.",
      );
      const moving = [h("label", "line", playing, "Play"), animations(page, picture, () => playing.checked)];
      fill(played, page.animations.length > 0 ? moving : still);
      const shown = stage.show(
        picture,
        svg("svg", { viewBox: `0 0 ${picture.width} ${picture.height}` }, outlines, marked),
      );
      return shown.isConnected ? undefined : shown;
    };
  };
  const refreshPage = loader(body, lifetime, loadPage, forget);

  function update() {
    const before = current;
    const wanted = chosen("name");
    current = pages.find(({ name, block }) => name === wanted && block === (chosen("block") ?? block)) ?? pages.at(0);
    rows.show(pages, (page) => page === current);
    if (current && before?.name === current.name && before.block === current.block) return;
    view.fit();
    refreshPage();
    settings.refresh();
  }

  const listed = h("div", "fill");
  const refreshList = loader(listed, lifetime, async () => {
    const all = await assets();
    return () => {
      pages = all.filter(isPage);
      update();
      return rows.element.isConnected ? undefined : rows.element;
    };
  });
  on(["saved", "trial"], refreshPage, lifetime);
  on(["built"], () => [refreshList(), settings.refresh(), studio.activity?.watching || refreshPage()], lifetime);
  refreshList();

  const element = h(
    "div",
    "columns",
    h("aside", "left", h("h2", "bar", "Pages"), listed),
    h("div", "centre", h("div", "bar", title, view.controls), h("div", "pane", body, facts), tip),
    h("aside", "right", tabs({ Animations: played, Frames: frameList.element, Settings: settings.element })),
  );
  return { element, update: () => pages.length > 0 && update() };
}
