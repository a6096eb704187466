// The bridge's JSON-RPC, apart from what carries it.
import { diagnosticsText } from "./words.js";

/** @import { Diagnostic, Explanation, Failure, ProjectInfo, Report } from "whypack-bridge" */

/**
 * @typedef {{ project: ProjectInfo, plan: Report, build: Report, explain: Explanation }} Results
 * @typedef {<Method extends keyof Results>(method: Method, params?: object) => Promise<Results[Method]>} Call
 */

/** A mistake in the project, as opposed to a failure to reach whypack. */
export class Refusal extends Error {
  #diagnostics;

  /** @param {Diagnostic[]} diagnostics */
  constructor(diagnostics) {
    super(diagnosticsText(diagnostics));
    this.#diagnostics = diagnostics;
    // Vite prints the stack, and the plugin's own frames would only bury the diagnostic.
    this.stack = this.message;
  }

  /** A getter, since Vite prints an error's own properties too. */
  get diagnostics() {
    return this.#diagnostics;
  }
}

/**
 * @param {string} method
 * @param {object} [params]
 */
export function request(method, params = {}) {
  return JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
}

/** @param {{ result?: any, error?: Failure }} response */
export function resultOf({ result, error }) {
  if (!error) return result;
  throw error.data?.diagnostics.length ? new Refusal(error.data.diagnostics) : new Error(error.message);
}

/**
 * For `catch`: gives a refusal as a value, and throws anything else again.
 * @param {unknown} error
 */
export function keepRefusal(error) {
  if (error instanceof Refusal) return error;
  throw error;
}
