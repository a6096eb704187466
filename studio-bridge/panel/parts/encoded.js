// The choice to see a sprite as its page's format gives it back, and of which page.

/** @import {PageOrigin} from "whypack-bridge" */
import { fill, h } from "../lib/dom.js";

/**
 * @param {() => unknown} onChange
 * @param {AbortSignal} signal
 */
export function encodedChoice(onChange, signal) {
  /** @type {{scale?: number, format?: string}} What is unset is the atlas's default. */
  let page = {};
  const toggle = h("input", { type: "checkbox", role: "switch", "aria-keyshortcuts": "e", onchange: onChange });
  const scale = h("select", { "aria-label": "Page scale", hidden: true });
  const format = h("select", { "aria-label": "Page format", hidden: true });
  const label = h("label", { class: "line", title: "As the page's format gives it back (E)" }, toggle, "Encoded");
  const element = h("div", { class: "line encoded", hidden: true }, scale, format, label);

  scale.addEventListener("change", () => {
    page.scale = Number(scale.value);
    onChange();
  });
  format.addEventListener("change", () => {
    page.format = format.value;
    onChange();
  });
  const onKey = (/** @type {CustomEventInit<string>} */ { detail }) => {
    if (detail === "e" && !element.hidden) toggle.click();
  };
  addEventListener("shortcut", onKey, { signal });

  /**
   * @param {HTMLSelectElement} select
   * @param {(string | number)[]} values
   * @param {string | number | undefined} chosen
   * @param {string} unit
   */
  function offer(select, values, chosen, unit) {
    fill(
      select,
      values.map((value) => h("option", { value, selected: value === chosen }, `${value}${unit}`)),
    );
    select.hidden = values.length < 2;
  }

  return {
    element,
    /** What to add to a `preview` call. */
    params: () => (toggle.checked && !element.hidden ? { encoded: true, ...page } : {}),
    /** @param {PageOrigin | null | undefined} origin */
    show(origin) {
      offer(scale, origin?.scales ?? [], origin?.scale, "×");
      offer(format, origin?.formats ?? [], origin?.format, "");
    },
    /** Goes back to the default page, and says whether another was chosen. */
    forgetPage() {
      const wasChosen = Object.keys(page).length > 0;
      page = {};
      return wasChosen;
    },
  };
}
