// The bridge, over HTTP. `whypack-bridge` is the types that are generated from specs/bridge.schema.json.

/** @import {Diagnostic, Event, Params, Results} from "whypack-bridge" */

/** Moves the token from the address bar into this origin's storage. A cookie would reach other ports too. */
export function takeToken() {
  const given = /^#token=(\w+)$/.exec(location.hash);
  if (!given) return false;
  localStorage.setItem("token", given[1]);
  history.replaceState(null, "", "/");
  return true;
}

const authorization = () => ({ Authorization: `Bearer ${localStorage.getItem("token")}` });

export class Failure extends Error {
  /** @param {Diagnostic[]} diagnostics */
  constructor(diagnostics) {
    super(diagnostics[0].message);
    this.diagnostics = diagnostics;
  }
}

/**
 * @param {unknown} error
 * @returns {Diagnostic[]}
 */
export const diagnosticsOf = (error) =>
  error instanceof Failure ? error.diagnostics : [{ severity: "error", code: "panel", message: String(error) }];

/**
 * @template {keyof Params & keyof Results} M
 * @param {M} method
 * @param {Params[M]} params
 * @param {AbortSignal} [signal]
 * @returns {Promise<Results[M]>}
 */
export async function call(method, params, signal) {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
  const headers = { ...authorization(), "Content-Type": "application/json" };
  const response = await fetch("/api", { method: "POST", headers, body, signal }).catch(() => undefined);
  if (!response?.ok) {
    const message = (await response?.text()) ?? "whypack studio does not answer";
    throw new Failure([{ severity: "error", code: "disconnected", message }]);
  }
  const { result, error } = await response.json();
  if (error) throw new Failure(error.data.diagnostics);
  return result;
}

/** @type {Map<string, Promise<unknown>>} When the last call of each method that takes turns will be over. */
const turns = new Map();

/**
 * For a method that takes seconds in a large project. The bridge finishes a call even if nobody waits for it, so a key
 * that is held down would pile them up. Here each waits for the one before, and is dropped if it is aborted by then.
 * @template {keyof Params & keyof Results} M
 * @param {M} method
 * @param {Params[M]} params
 * @param {AbortSignal} signal
 * @returns {Promise<Results[M]>}
 */
export function callInTurn(method, params, signal) {
  const before = turns.get(method) ?? Promise.resolve();
  const answer = before.then(() => {
    signal.throwIfAborted();
    return call(method, params);
  });
  const over = answer.then(
    () => {},
    () => {},
  );
  turns.set(method, over);
  return answer;
}

/**
 * Follows the events until the connection ends. `EventSource` cannot send the token.
 * @param {() => void} onOpen Also called after events were missed.
 * @param {(event: Event) => void} onEvent
 * @returns {Promise<"lost" | "refused">}
 */
export async function follow(onOpen, onEvent) {
  const response = await fetch("/api/events", { headers: authorization() }).catch(() => undefined);
  if (!response?.ok || !response.body) return response?.status === 401 ? "refused" : "lost";
  onOpen();
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let unread = ""; ;) {
    const { value } = await reader.read().catch(() => ({ value: undefined }));
    if (value === undefined) return "lost";
    const messages = (unread + value).split("\n\n");
    unread = messages.pop() ?? "";
    for (const lines of messages.map((message) => message.split("\n"))) {
      const data = lines.find((line) => line.startsWith("data: "));
      if (lines.includes("event: missed")) onOpen();
      else if (data) onEvent(JSON.parse(data.slice("data: ".length)));
    }
  }
}

/** @param {string} base64 */
export function decode(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}
