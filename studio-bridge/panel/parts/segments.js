import { h } from "../lib/dom.js";

let groups = 0;

/**
 * A row of choices, of which one holds. They are radio buttons, so the arrows move among them.
 * @param {string} label
 * @param {Record<string, string>} titles By value.
 * @param {(value: string) => void} onChoose
 */
export function segments(label, titles, onChoose) {
  const name = `segments-${++groups}`;
  const inputs = Object.keys(titles).map((value) =>
    h("input", { type: "radio", name, value, onchange: () => onChoose(value) }),
  );
  const labels = inputs.map((input) => h("label", {}, input, titles[input.value]));
  return {
    element: h("div", { class: "segments", role: "radiogroup", "aria-label": label }, labels),
    /** @param {string} value */
    set: (value) => inputs.forEach((input) => (input.checked = input.value === value)),
  };
}
