// Holds a request until its asset is up to date.
//
// The watch's events cannot tell that: they come some milliseconds after a save, and a request may come between. So each
// request waits for a dry run that began after it came, and for a build only if that run finds work on its asset.
import { keepRefusal, Refusal } from "./rpc.js";

/** @import { Call } from "./rpc.js" */

/**
 * @param {Call} call
 * @returns {(id: string) => Promise<void>} resolves once the output is up to date, or has failed
 */
export function freshness(call) {
  const plan = shared(() => call("plan").catch(keepRefusal));
  const build = shared(() => call("build").catch(keepRefusal));
  return async (id) => {
    const report = await plan();
    // A broken project file builds nothing.
    if (report instanceof Refusal) return;
    const own = report.outputs.filter((it) => it.id === id);
    // A dry run cannot name every output, such as an atlas's next page, so any work may make an unknown one.
    const deciding = own.length > 0 ? own : report.outputs;
    if (deciding.some((it) => it.status !== "fresh")) await build();
  };
}

/**
 * Runs `work` once for all the callers that came while its last run went on.
 * @template Result
 * @param {() => Promise<Result>} work
 * @returns {() => Promise<Result>}
 */
function shared(work) {
  /** @type {Promise<unknown>} */
  let last = Promise.resolve();
  /** @type {Promise<Result> | undefined} */
  let next;
  const begin = () => {
    next = undefined;
    return work();
  };
  return () => {
    if (!next) {
      next = last.then(begin, begin);
      last = next;
    }
    return next;
  };
}
