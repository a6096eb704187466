// A form for trying a block's settings, made from its step's schema.

/** @import {BlockInfo, Setting} from "whypack-bridge" */
/** @import {Schema} from "../lib/schema.js" */
import { callInTurn } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { blockNamed, on, setTrial, trialOf } from "../lib/studio.js";
import { prose } from "./bits.js";
import { loader } from "./loader.js";
import { controlId, isWritten, settingRow, unsetInWords } from "./setting.js";

/** These groups come before the rest. The format is first, since it decides which other settings show. */
const LEADING = ["Format", "Layout", "Scaling"];

/**
 * Settings to read. Those that have no effect are left out, unless the user wrote them.
 * @param {Setting[]} settings
 */
export function settingsTable(settings) {
  const pair = (/** @type {Setting} */ it) => {
    const notes = [isWritten(it) && it.origin, it.ignored && "no effect"].filter(Boolean).join(" · ");
    const value = it.value === null ? unsetInWords(it) : it.text;
    return [h("dt", {}, it.name), h("dd", {}, value, notes && h("small", "origin", notes))];
  };
  const used = settings.filter((it) => !it.ignored || isWritten(it));
  const groups = byGroup(used, (it) => it.group).map(({ title, members }) => [
    title && h("h2", {}, title),
    h("dl", "pairs", members.map(pair)),
  ]);
  return h("div", "stack tight setting-table", groups);
}

/**
 * @template T
 * @param {T[]} items
 * @param {(item: T) => string | null | undefined} groupOf
 */
function byGroup(items, groupOf) {
  const titles = [...new Set(items.map(groupOf))];
  const rank = (/** @type {typeof titles[number]} */ title) => LEADING.toReversed().indexOf(title ?? "");
  titles.sort((a, b) => rank(b) - rank(a));
  return titles.map((title) => ({ title, members: items.filter((item) => groupOf(item) === title) }));
}

/**
 * @param {() => {name: string, block: string} | undefined} asset
 * @param {AbortSignal} lifetime
 */
export function settingsForm(asset, lifetime) {
  const element = h("div", "settings");
  /** What the form was made from. While that holds the form stays, and so does the focus in it. */
  let madeFrom = "";
  let update = () => {};
  const load = async (/** @type {AbortSignal} */ signal) => {
    const [name, block] = [asset()?.name, blockNamed(asset()?.block)];
    if (!name || !block) return () => (madeFrom = "");
    const settings = (await settingsOf(asset(), [], signal)) ?? block.settings;
    return () => {
      const from = JSON.stringify([block.name, block.step, settings]);
      if (from === madeFrom) return undefined;
      madeFrom = from;
      update = () => {};
      if (settings.length === 0) return h("p", "note", `${block.step} has no settings.`);
      if (block.trials && block.settings_schema) {
        const made = form(block, settings, (turn) => settingsOf(asset(), trialOf(block.name), turn));
        (update = made.update)();
        return made.children;
      }
      const why = block.trials ? "gives no schema" : "runs a program";
      return [
        h("p", "note", `${block.step} ${why}, so its settings change only in the project file.`),
        settingsTable(settings),
      ];
    };
  };
  on(["trial"], () => update(), lifetime);
  return { element, refresh: loader(element, lifetime, load) };
}

/**
 * @param {BlockInfo} block
 * @param {Setting[]} settings As the project gives them, with no trial.
 * @param {(signal: AbortSignal) => Promise<Setting[] | undefined>} askWithTrial It gives nothing for a trial that is not valid.
 */
function form(block, settings, askWithTrial) {
  const root = /** @type {Schema} */ (block.settings_schema);
  const rows = Object.entries(root.properties ?? {}).flatMap(([name, schema]) => {
    const setting = settings.find((it) => it.name === name);
    return setting ? [settingRow(block.name, setting, schema, root)] : [];
  });
  const groups = byGroup(rows, (row) => row.group).map(({ title, members }) => {
    const elements = members.map((row) => row.element);
    return h("div", { role: "group", "aria-label": title }, title && h("h2", {}, title), elements);
  });
  const showsAll = h("input", { type: "checkbox", role: "switch", onchange: showRows });
  const unusedWords = h("span");
  const unused = h("label", "line unused", unusedWords, showsAll);
  const ron = h("div", "trial");
  /** The settings under the last trial that was valid. */
  let current = settings;
  let latest = new AbortController();

  function showRows() {
    const trial = trialOf(block.name);
    for (const row of rows) {
      const tried = trial.find(({ setting }) => setting === row.name);
      const now = current.find(({ name }) => name === row.name);
      row.update(tried?.value, now, showsAll.checked);
    }
    const idle = rows.filter((row) => row.isUnused()).length;
    unused.hidden = idle === 0;
    unusedWords.textContent = `Show ${count(idle, "setting")} with no effect`;
  }

  async function update() {
    showRows();
    showTrial(ron, block);
    latest.abort();
    latest = new AbortController();
    const { signal } = latest;
    const answer = trialOf(block.name).length > 0 ? await askWithTrial(signal) : settings;
    if (!answer || signal.aborted) return;
    current = answer;
    showRows();
  }
  return { children: [h("div", "fields", groups, unused), ron], update };
}

/**
 * The block's trial as RON to copy.
 * @param {HTMLElement} element
 * @param {BlockInfo} block
 */
function showTrial(element, block) {
  const trial = trialOf(block.name);
  const text = trial.map(({ setting, value }) => `${setting}: ${value},`).join("\n");
  const onclick = async () => {
    await navigator.clipboard.writeText(text);
    fill(copy, icon("ok"), "Copied");
  };
  const copy = h("button", { class: "primary", onclick }, icon("copy"), "Copy RON");
  const reset = () => {
    trial.forEach(({ setting }) => setTrial(block.name, setting, undefined));
    // The button is gone, so the keyboard goes back to the form.
    document.getElementById(controlId(trial[0].setting))?.focus();
  };
  element.hidden = trial.length === 0;
  fill(
    element,
    h("p", {}, prose(`Not saved. To keep it, put this in \`${block.step}(…)\` of \`${block.name}\`.`)),
    h("pre", { "aria-label": "Trial as RON" }, text),
    h("div", "actions", copy, h("button", { onclick: reset }, "Reset")),
  );
}

/**
 * @param {{name: string, block: string} | undefined} asset
 * @param {ReturnType<typeof trialOf>} trial
 * @param {AbortSignal} signal
 */
async function settingsOf(asset, trial, signal) {
  if (!asset) return undefined;
  const answer = await callInTurn("settings", { asset: asset.name, trial }, signal).catch(() => undefined);
  return answer?.blocks.find((it) => it.block === asset.block)?.settings;
}
