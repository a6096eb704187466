// The view and what is chosen in it live in the address, so that Back and reload work.

/** @typedef {Record<string, string | number | undefined>} Choices */

export function route() {
  const [view, query] = location.hash.replace(/^#\/?/, "").split(/\?(.*)/s);
  return { view, choices: new URLSearchParams(query) };
}

/**
 * @param {string} view
 * @param {Choices} [choices]
 */
export function link(view, choices = {}) {
  const given = Object.entries(choices).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, String(value)]],
  );
  return `#/${view}${given.length > 0 ? "?" : ""}${new URLSearchParams(given)}`;
}

/**
 * Changes what is chosen in this view, with no new entry in the browser's history.
 * @param {Choices} changes
 */
export function choose(changes) {
  const { view, choices } = route();
  history.replaceState(null, "", link(view, { ...Object.fromEntries(choices), ...changes }));
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** @param {string} name */
export const chosen = (name) => route().choices.get(name) ?? undefined;
