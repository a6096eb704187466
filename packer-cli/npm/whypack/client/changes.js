// The builds that the plugin announces, and which of a game's files each one replaces.

/** @import { Change } from "../types/client.js" */

/** What a manifest with `hash: true` puts in a name. */
const HASH = /\.[0-9a-f]{10}(?=\.[^/]*$)/;

/** Listeners take turns, so that an older picture never lands after a newer one. */
let queue = Promise.resolve();
let serial = 0;

/** @param {(change: Change) => unknown} listener */
export function followChanges(listener) {
  import.meta.hot?.on("whypack:change", (change) => {
    queue = queue.then(() => reporting(() => listener(change)));
  });
}

/**
 * Runs `work`, whose failure should stop no other reload.
 * @param {() => unknown} work
 */
export async function reporting(work) {
  try {
    await work();
  } catch (error) {
    console.error("[whypack] cannot reload an asset:", error);
  }
}

/**
 * The URL of the file that a build wrote in this one's place, if it did. With hashed names it is another URL.
 * @param {Change} change
 * @param {string} url
 */
export function replacement({ changed }, url) {
  const name = lastingName(url);
  const path = changed.find((it) => lastingName(it) === name);
  return path && absolute(path);
}

/**
 * A URL that no cache in the page or the engine has seen. The plugin knows the parameter too.
 * @param {string} url
 */
export function uncached(url) {
  const fresh = new URL(url, document.baseURI);
  serial += 1;
  fresh.searchParams.set("whypack", String(serial));
  return fresh.href;
}

/**
 * @param {string} url
 * @param {string} [base]
 */
export function absolute(url, base = document.baseURI) {
  return new URL(url, base).href;
}

/**
 * What stays the same through every build of a file, and every spelling of its URL.
 * @param {string} url
 */
function lastingName(url) {
  const { origin, pathname } = new URL(url, document.baseURI);
  const path = pathname.replace(/(%[0-9a-f]{2})+/gi, decodeURIComponent);
  return origin + path.replace(HASH, "");
}
