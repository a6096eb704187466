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

/** @param {Choices} changes */
function changed(changes) {
  const { view, choices } = route();
  return link(view, { ...Object.fromEntries(choices), ...changes });
}

/**
 * Changes what is chosen in this view, with no new entry in the browser's history.
 * @param {Choices} changes
 */
export function choose(changes) {
  history.replaceState(null, "", changed(changes));
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/**
 * The same, as a step that Back undoes.
 * @param {Choices} changes
 */
export function visit(changes) {
  history.pushState(null, "", changed(changes));
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** @param {string} name */
export const chosen = (name) => route().choices.get(name) ?? undefined;
