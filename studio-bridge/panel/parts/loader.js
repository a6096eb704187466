/** @import {Child} from "../lib/dom.js" */
import { diagnosticsOf } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { studio } from "../lib/studio.js";
import { empty } from "./bits.js";
import { problems } from "./problems.js";

/**
 * Keeps an element filled from a request. What it shows stays until the next answer, and only the latest counts.
 * @param {HTMLElement} element
 * @param {AbortSignal} lifetime
 * @param {(signal: AbortSignal) => Promise<() => Child | void>} load Gives the function that shows the answer. If that
 *   returns nothing, the element is left as it is.
 * @param {() => void} [onFailure]
 * @returns {() => Promise<void>} Loads again.
 */
export function loader(element, lifetime, load, onFailure) {
  let latest = new AbortController();
  return async () => {
    latest.abort();
    latest = new AbortController();
    const signal = AbortSignal.any([latest.signal, lifetime]);
    if (!element.hasChildNodes())
      fill(element, h("div", { class: "loading", role: "status", "aria-label": "Loading" }));
    element.ariaBusy = "true";
    const show = await load(signal).catch((error) => () => {
      const diagnostics = diagnosticsOf(error);
      // The banner tells of these two, and what was shown is still worth having.
      const lost = diagnostics[0].code === "disconnected";
      if (lost || studio.projectErrors.length > 0) {
        if (!element.querySelector(".loading")) return undefined;
        return lost ? empty("unplugged", "Not connected") : empty("file", "Waiting for the project file");
      }
      onFailure?.();
      return h("div", { class: "failure", role: "alert" }, problems(diagnostics));
    });
    if (signal.aborted) return;
    element.ariaBusy = null;
    const content = show();
    if (content !== undefined) fill(element, content);
  };
}
