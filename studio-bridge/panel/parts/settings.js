// A form for trying a block's settings, made from its step's schema.

/** @import {BlockInfo, Setting} from "whypack-bridge" */
/** @import {Schema} from "../lib/schema.js" */
import { call } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { plain, toRon } from "../lib/schema.js";
import { blockNamed, on, setTrial, trialOf } from "../lib/studio.js";
import { iconButton, prose } from "./bits.js";
import { field } from "./fields.js";
import { loader } from "./loader.js";

/** @param {Setting[]} settings */
export const settingsTable = (settings) =>
  h(
    "dl",
    "pairs",
    settings.map(({ name, text, origin }) => [h("dt", {}, name), h("dd", { title: origin }, text)]),
  );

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
    const answer = await call("settings", { asset: name }, signal).catch(() => undefined);
    const settings = answer?.blocks.find((it) => it.block === block.name)?.settings ?? block.settings;
    return () => {
      const from = JSON.stringify([block.name, block.step, settings]);
      if (from === madeFrom) return undefined;
      madeFrom = from;
      update = () => {};
      if (settings.length === 0) return h("p", "note", `${block.step} has no settings.`);
      if (block.trials && block.settings_schema) {
        const made = form(block, settings);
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
 * @param {Setting[]} settings
 */
function form(block, settings) {
  const root = /** @type {Schema} */ (block.settings_schema);
  const rows = Object.entries(root.properties ?? {}).flatMap(([name, schema]) => {
    const setting = settings.find((it) => it.name === name);
    return setting ? [row(block.name, setting, schema, root)] : [];
  });
  const ron = h("div", "trial");
  function update() {
    const trial = trialOf(block.name);
    rows.forEach((it) => it.update(trial.find(({ setting }) => setting === it.name)?.value));
    const text = trial.map(({ setting, value }) => `${setting}: ${value},`).join("\n");
    const onclick = async () => {
      await navigator.clipboard.writeText(text);
      fill(copy, icon("ok"), "Copied");
    };
    const copy = h("button", { class: "primary", onclick }, icon("copy"), "Copy RON");
    const reset = () => trial.forEach(({ setting }) => setTrial(block.name, setting, undefined));
    ron.hidden = trial.length === 0;
    fill(
      ron,
      h("p", {}, prose(`Not saved. To keep it, put this in \`${block.step}(…)\` of \`${block.name}\`.`)),
      h("pre", { "aria-label": "Trial as RON" }, text),
      h("div", "actions", copy, h("button", { onclick: reset }, "Reset")),
    );
  }
  return {
    children: [
      h(
        "div",
        "fields",
        rows.map((it) => it.element),
      ),
      ron,
    ],
    update,
  };
}

/**
 * @param {string} block
 * @param {Setting} setting
 * @param {Schema} schema
 * @param {Schema} root
 */
function row(block, { name, value, origin }, schema, root) {
  const [id, written] = [`setting-${name}`, toRon(value, schema, root)];
  const control = field(id, schema, root, (ron) => setTrial(block, name, ron === written ? undefined : ron));
  const undo = iconButton("undo", `Back to ${written}`, () => {
    setTrial(block, name, undefined);
    document.getElementById(id)?.focus();
  });
  const title = `${plain(schema, root).description ?? name}\nFrom: ${origin}`;
  const label = h("label", { for: id, title, class: origin !== "default" && "written" }, name);
  const element = h("div", "field", label, undo, control.element);
  const update = (/** @type {string | undefined} */ trial) => {
    element.classList.toggle("tried", trial !== undefined);
    control.set(trial ?? written);
  };
  return { name, element, update };
}
