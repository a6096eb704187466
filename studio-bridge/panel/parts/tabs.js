import { h } from "../lib/dom.js";

/** @param {Record<string, HTMLElement>} panes By title. */
export function tabs(panes) {
  const titles = Object.keys(panes);
  const holders = titles.map((title) =>
    h("div", { class: "scroll", role: "tabpanel", "aria-label": title }, panes[title]),
  );
  const buttons = titles.map((title, at) => {
    const onkeydown = (/** @type {KeyboardEvent} */ { key }) => {
      const by = { ArrowRight: 1, ArrowLeft: titles.length - 1 }[key];
      if (by) show((at + by) % titles.length).focus();
    };
    return h("button", { role: "tab", onclick: () => show(at), onkeydown }, title);
  });
  /**
   * @param {number} chosen
   * @returns {HTMLElement}
   */
  function show(chosen) {
    buttons.forEach((button, at) => {
      [button.ariaSelected, button.tabIndex, holders[at].hidden] = [
        `${at === chosen}`,
        at === chosen ? 0 : -1,
        at !== chosen,
      ];
    });
    return buttons[chosen];
  }
  show(0);
  return [h("div", { class: "bar tabs", role: "tablist" }, buttons), ...holders];
}
