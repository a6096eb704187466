// A running `whypack studio`: one process that watches, serves the panel and speaks the bridge over HTTP.
import { spawn } from "node:child_process";
import { once } from "node:events";
import http from "node:http";
import { createInterface } from "node:readline";
import { json } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

import { Refusal, request, resultOf } from "./rpc.js";

/** @import { ChildProcess } from "node:child_process" */
/** @import { Event } from "whypack-bridge" */
/** @import { Call } from "./rpc.js" */

const TETHERED = fileURLToPath(new URL("../cli/tethered.js", import.meta.url));

export class Studio {
  #child;
  #exited;
  #gameUrl;
  #authorization;

  /** @param {string[]} args of `whypack` */
  static async start(args) {
    const child = spawn(process.execPath, [TETHERED, ...args], {
      stdio: ["pipe", "pipe", "inherit"],
      // Outside Vite's process group, Ctrl-C reaches whypack once, through the tether. On Windows it would open a console.
      detached: process.platform !== "win32",
      windowsHide: true,
    });
    const exited = once(child, "exit");
    const lines = createInterface({ input: child.stdout });
    // The later lines are reports, which the events repeat.
    const [first] = await Promise.race([once(lines, "line"), once(lines, "close")]);
    if (!first) throw new Error("whypack studio did not start");
    const greeting = JSON.parse(first);
    if (greeting.ok === false) throw new Refusal(greeting.diagnostics);
    return new Studio(child, exited, greeting);
  }

  /**
   * @param {ChildProcess} child
   * @param {Promise<unknown>} exited
   * @param {{ panel: string, game: string }} urls
   */
  constructor(child, exited, { panel, game }) {
    this.#child = child;
    this.#exited = exited;
    this.#gameUrl = game;
    this.#authorization = `Bearer ${new URLSearchParams(new URL(panel).hash.slice(1)).get("token")}`;
    this.panelUrl = panel;
  }

  /** @type {Call} */
  call = async (method, params) => {
    const headers = { authorization: this.#authorization, "content-type": "application/json" };
    const response = await send(new URL("/api", this.panelUrl), { method: "POST", headers }, request(method, params));
    return resultOf(/** @type {object} */ (await json(response)));
  };

  /**
   * Every event since the start, until the process ends.
   * @returns {AsyncGenerator<Event>}
   */
  async *events() {
    const headers = { authorization: this.#authorization, "last-event-id": "0" };
    const response = await send(new URL("/api/events", this.panelUrl), { headers });
    for await (const line of createInterface({ input: response })) {
      if (line.startsWith("data: ")) yield JSON.parse(line.slice("data: ".length));
    }
  }

  /**
   * Asks for an output. The status is 404 for any other name.
   * @param {string} id
   * @param {http.RequestOptions} options
   */
  file(id, options) {
    return send(new URL(`files/${encodeURIComponent(id)}`, this.#gameUrl), options);
  }

  async stop() {
    this.#child.stdin?.destroy();
    await this.#exited;
  }
}

/**
 * Not `fetch`, which gives up on a build or a silence of five minutes. An agent of its own keeps it from any proxy.
 * @param {URL} url
 * @param {http.RequestOptions} options
 * @param {string} [body]
 * @returns {Promise<http.IncomingMessage>}
 */
function send(url, options, body) {
  return new Promise((resolve, reject) => {
    const outgoing = http.request(url, { ...options, agent: false }, resolve);
    outgoing.on("error", reject);
    outgoing.end(body);
  });
}
