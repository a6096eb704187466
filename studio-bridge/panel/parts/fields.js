// The control for one setting, chosen by its schema.

/** @import {Schema} from "../lib/schema.js" */
import { h } from "../lib/dom.js";
import { plain, variants } from "../lib/schema.js";

/** The widest range that gets a slider. */
const MOST_STEPS = 256;

/**
 * @typedef {object} Field
 * @property {HTMLElement} element
 * @property {(ron: string, unset: string) => void} set Takes the value, and the words that stand for `None`.
 */

/**
 * @param {string} id
 * @param {Schema} given
 * @param {Schema} root
 * @param {(ron: string) => void} onEdit
 * @returns {Field}
 */
export function field(id, given, root, onEdit) {
  const schema = plain(given, root);
  const choices = variants(schema, root) ?? (schema.type === "boolean" && schema.optional ? BOOLEANS : undefined);
  if (choices) {
    const options = choices.map(({ ron, about }) => h("option", { value: ron, title: about }, ron));
    const none = h("option", { value: "None" });
    const select = h("select", { id }, schema.optional && none, options);
    select.onchange = () => onEdit(select.value);
    /** @type {Field["set"]} */
    const set = (ron, unset) => {
      // The brackets tell it from the choice of the same name.
      none.textContent = `(${unset})`;
      select.value = ron;
    };
    return { element: select, set };
  }
  if (schema.type === "boolean") {
    const box = h("input", { id, type: "checkbox", role: "switch" });
    box.onchange = () => onEdit(`${box.checked}`);
    return { element: box, set: (ron) => (box.checked = ron === "true") };
  }
  if (schema.type === "integer" || schema.type === "number") return numberField(id, schema, onEdit);

  // Half a list is no value, so text is tried only once it is entered.
  const isText = schema.type === "string";
  const read = () =>
    schema.optional && !input.value.trim() ? "None" : isText ? JSON.stringify(input.value) : input.value;
  const example = schema.prefixItems && `(${schema.prefixItems.map(() => 0).join(", ")})`;
  const input = h("input", { id, type: "text", spellcheck: "false", title: example && `Such as ${example}` });
  input.onchange = () => onEdit(read());
  /** @type {string | undefined} */
  let shown;
  /** @type {Field["set"]} */
  const set = (ron, unset) => {
    if (schema.optional) input.placeholder = unset;
    // An answer may come while the next value is half typed.
    if (ron !== shown) input.value = ron === "None" ? "" : isText ? JSON.parse(ron) : ron;
    shown = ron;
  };
  return { element: input, set };
}

/** @type {{ron: string, about?: string}[]} */
const BOOLEANS = [{ ron: "true" }, { ron: "false" }];

/**
 * @param {string} id
 * @param {ReturnType<typeof plain>} schema
 * @param {(ron: string) => void} onEdit
 * @returns {Field}
 */
function numberField(id, { type, minimum: min, maximum: max, optional }, onEdit) {
  const oninput = () =>
    input.value !== "" ? onEdit(input.value) : optional && !input.validity.badInput && onEdit("None");
  const step = type === "integer" ? 1 : "any";
  const input = h("input", { id, type: "number", min, max, step, oninput });
  const slides = type === "integer" && min !== undefined && max !== undefined && max - min <= MOST_STEPS;
  const slider = h("input", { type: "range", min, max, tabindex: -1, "aria-hidden": "true" });
  slider.oninput = () => onEdit((input.value = slider.value));
  /** @type {Field["set"]} */
  const set = (ron, unset) => {
    const effective = ron === "None" ? unset : ron;
    const isNumber = !Number.isNaN(Number(effective));
    // The box beside a slider has no room for words.
    if (optional) input.placeholder = slides && !isNumber ? "–" : unset;
    slider.value = isNumber ? effective : `${min}`;
    if (document.activeElement !== input) input.value = ron === "None" ? "" : ron;
  };
  return { element: h("span", "number", slides && slider, input), set };
}
