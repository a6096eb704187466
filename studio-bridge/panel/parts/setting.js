// One setting in the form: its control, the value that holds, and where that comes from.

/** @import {Setting} from "whypack-bridge" */
/** @import {Schema} from "../lib/schema.js" */
import { fill, h } from "../lib/dom.js";
import { plain, toRon } from "../lib/schema.js";
import { setTrial } from "../lib/studio.js";
import { iconButton } from "./bits.js";
import { field } from "./fields.js";

/** @param {Setting} setting */
export const isWritten = ({ origin }) => origin !== "default";

/**
 * What holds while a setting is unset. It is plain text, since it goes in controls too.
 * @param {Setting} setting
 */
export const unsetInWords = ({ effective }) => effective?.replaceAll("`", "") ?? "not set";

/** @param {string} name Of a setting. */
export const controlId = (name) => `setting-${name}`;

/**
 * @param {string} block
 * @param {Setting} setting As the project gives it, with no trial.
 * @param {Schema} schema
 * @param {Schema} root
 */
export function settingRow(block, setting, schema, root) {
  const { name, group } = setting;
  const id = controlId(name);
  const written = toRon(setting.value, schema, root);
  const control = field(id, schema, root, (ron) => setTrial(block, name, ron === written ? undefined : ron));
  const undo = iconButton("undo", `Back to ${setting.value === null ? unsetInWords(setting) : written}`, () => {
    setTrial(block, name, undefined);
    document.getElementById(id)?.focus();
  });
  const label = h("label", { for: id, title: plain(schema, root).description }, name);
  const origin = h("small", { class: "origin", id: `${id}-origin` });
  const element = h("div", "field", h("div", {}, label, origin), undo, control.element);
  element.querySelector(`[id="${CSS.escape(id)}"]`)?.setAttribute("aria-describedby", origin.id);
  let isUnused = false;

  /**
   * @param {string | undefined} trial The value that is being tried, in RON.
   * @param {Setting | undefined} underTrial The setting as it is with all of the block's trial.
   * @param {boolean} showsUnused
   */
  function update(trial, underTrial, showsUnused) {
    const now = underTrial ?? setting;
    const isTried = trial !== undefined;
    const ron = trial ?? written;
    const unset = unsetInWords(now.effective ? now : setting);
    control.set(ron, unset);

    const from = isTried ? "trial" : setting.origin;
    const words = ron === "None" && now.effective ? `${from}: ${unset}` : from;
    fill(origin, words, now.ignored && [" · ", h("span", "no-effect", "no effect")]);
    element.classList.toggle("tried", isTried);
    element.classList.toggle("written", isWritten(setting));

    isUnused = now.ignored === true && !isTried && !isWritten(setting);
    // Hiding the control that has the focus would cost the keyboard its place.
    element.hidden = isUnused && !showsUnused && !element.contains(document.activeElement);
  }
  return { name, group, element, update, isUnused: () => isUnused };
}
