// Holds a request until its asset is up to date.
//
// The watch's events cannot tell that: they come some milliseconds after a save, and a request may come between. So each
// request waits for a dry run that began after it came, and for a build only if that run finds work on its asset.
//
// A browser asks for six files at a time, so a page with hundreds would wait for a hundred dry runs in a row. In such a
// crowd of requests, one dry run serves for a moment. A save in that moment is seen late, but a page that is loading
// gets some of its files from before such a save in any case.
import { keepRefusal, Refusal } from "./rpc.js";

/** @import { Report } from "whypack-bridge" */
/** @import { Call } from "./rpc.js" */

/** A crowd begins once this many requests have come while another was waiting. */
const CROWD = 16;
/** It ends at a pause of this many milliseconds, or when a dry run has served fewer than `CROWD`. */
const PAUSE = 100;
/** In it, a dry run serves for this many milliseconds after its end. */
const MOMENT = 250;

/**
 * @param {Call} call
 * @param {() => number} now in milliseconds
 * @returns {(id: string) => Promise<void>} resolves once the output is up to date, or has failed
 */
export function freshness(call, now = () => performance.now()) {
  const dryRuns = new DryRuns(call, now);
  const build = shared(() => call("build").catch(keepRefusal));
  return async (id) => {
    const report = await dryRuns.forRequest();
    // A broken project file builds nothing.
    if (report instanceof Refusal) return;
    const own = report.outputs.filter((it) => it.id === id);
    // A dry run cannot name every output, such as an atlas's next page, so any work may make an unknown one.
    const deciding = own.length > 0 ? own : report.outputs;
    if (deciding.every((it) => it.status === "fresh")) return;
    await build();
    dryRuns.forget();
  };
}

class DryRuns {
  #run;
  #now;
  /** @type {{ report: Report | Refusal, time: number, served: number } | undefined} */
  #latest;
  #waiting = 0;
  /** The requests since the last pause that came while another was waiting. */
  #overlaps = 0;
  #lastAnswered = -Infinity;

  /**
   * @param {Call} call
   * @param {() => number} now
   */
  constructor(call, now) {
    this.#now = now;
    this.#run = shared(async () => {
      const report = await call("plan").catch(keepRefusal);
      this.#latest = { report, time: now(), served: 0 };
      return report;
    });
  }

  async forRequest() {
    if (this.#waiting > 0) this.#overlaps += 1;
    else if (this.#now() - this.#lastAnswered > PAUSE) this.#overlaps = 0;
    this.#waiting += 1;
    try {
      return this.#reportForCrowd() ?? (await this.#run());
    } finally {
      this.#waiting -= 1;
      this.#lastAnswered = this.#now();
    }
  }

  /** After a build, the work that the last one found is done. */
  forget() {
    this.#latest = undefined;
  }

  #reportForCrowd() {
    if (this.#overlaps < CROWD || !this.#latest) return undefined;
    if (this.#now() - this.#latest.time > MOMENT) {
      if (this.#latest.served < CROWD) this.#overlaps = 0;
      return undefined;
    }
    this.#latest.served += 1;
    return this.#latest.report;
  }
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
