// `vite dev`: one Studio for the life of one server, whose events go to the pages and whose outputs are served.
import { outputId, sendOutput } from "./files.js";
import { freshness } from "./freshness.js";
import { checkLayout } from "./layout.js";
import { Reporter } from "./reporter.js";
import { keepRefusal, Refusal } from "./rpc.js";
import { Studio } from "./studio.js";
import { reasonLines } from "./words.js";

/** @import { IncomingMessage, ServerResponse } from "node:http" */
/** @import { ViteDevServer } from "vite" */
/** @import { Ending } from "whypack-bridge" */
/** @import { Command } from "./command.js" */

/**
 * @typedef {object} Running
 * @property {Studio} studio
 * @property {(id: string) => Promise<void>} untilFresh
 */

export class DevSession {
  #config;
  #args;
  #reporter;
  /** @type {Running | undefined} */
  #running;
  /**
   * The output folder's path in the site. It is unknown until the project file has been right once.
   * @type {string | undefined}
   */
  #prefix;
  /** Every request waits for it, since the game's code may import what a build writes. */
  #firstBuild = Promise.resolve();
  #lastReasons = "";

  /**
   * Refuses a wrong layout before anything is written. A broken project file is left for the overlay.
   * @param {ViteDevServer} server
   * @param {Command} command
   * @param {number | undefined} poll
   */
  static async prepare(server, command, poll) {
    const project = await command.call("project").catch(keepRefusal);
    if (!(project instanceof Refusal)) checkLayout(project, server.config);
    const args = command.args("studio");
    if (poll !== undefined) args.push(`--poll=${poll}`);
    return new DevSession(server, args);
  }

  /**
   * @param {ViteDevServer} server
   * @param {string[]} args
   */
  constructor(server, args) {
    this.#config = server.config;
    this.#args = args;
    this.#reporter = new Reporter(server);
    server.middlewares.use((request, response, next) => {
      this.#serve(request, response).then((served) => served || next(), next);
    });
  }

  async start() {
    const studio = await Studio.start(this.#args);
    this.#running = { studio, untilFresh: freshness(studio.call) };
    this.#reporter.info(`Studio ${studio.panelUrl}`);
    this.#reporter.info("checking the assets; pages wait until they are built");
    this.#firstBuild = new Promise((built) => {
      this.#follow(studio, built)
        .then(() => this.#lose("whypack has stopped"))
        .catch((error) => this.#lose(`whypack has stopped: ${error.message}`))
        .finally(built);
    });
  }

  async close() {
    const running = this.#running;
    this.#running = undefined;
    await running?.studio.stop();
  }

  /** @param {string} message */
  async #lose(message) {
    if (!this.#running) return;
    this.#reporter.diagnostics([{ severity: "error", code: "stopped", message, help: "restart Vite" }]);
    await this.close();
  }

  /**
   * @param {Studio} studio
   * @param {() => void} onBuilt
   */
  async #follow(studio, onBuilt) {
    for await (const event of studio.events()) {
      if (event.kind === "waiting") this.#reporter.info(`waiting for another process to leave ${event.on}`);
      if (event.kind === "outputs_changed") {
        this.#reporter.change({ changed: this.#urls(event.changed), removed: this.#urls(event.removed) });
      }
      if (event.kind === "finished") {
        const misplaced = await this.#locateOutput(studio);
        await this.#printReasons(studio, event);
        this.#reporter.diagnostics([...misplaced, ...event.diagnostics]);
        onBuilt();
      }
    }
  }

  /** @param {string[]} ids */
  #urls(ids) {
    if (this.#prefix === undefined) return [];
    return ids.map((id) => this.#config.base + (this.#prefix + id).split("/").map(encodeURIComponent).join("/"));
  }

  /**
   * Any save of the project file may move the output folder. Gives what is wrong with its place.
   * @param {Studio} studio
   */
  async #locateOutput(studio) {
    const project = await studio.call("project").catch(keepRefusal);
    // The build has reported that mistake.
    if (project instanceof Refusal) return [];
    try {
      this.#prefix = checkLayout(project, this.#config);
      return [];
    } catch (error) {
      return keepRefusal(error).diagnostics;
    }
  }

  /**
   * @param {Studio} studio
   * @param {Ending} ending
   */
  async #printReasons(studio, { ok, build }) {
    if (!build) return;
    const explanation = await studio.call("explain", { build }).catch(keepRefusal);
    // The history no longer has it.
    if (explanation instanceof Refusal) return;
    const lines = reasonLines(explanation);
    const reasons = lines.join("\n");
    // Each request for a failed asset tries it again.
    if (!ok && reasons === this.#lastReasons) return;
    this.#lastReasons = reasons;
    for (const line of lines) this.#reporter.info(line);
  }

  /**
   * Says whether it has answered.
   * @param {IncomingMessage} request
   * @param {ServerResponse} response
   */
  async #serve(request, response) {
    await this.#firstBuild;
    if (!this.#running || this.#prefix === undefined) return false;
    if (request.method !== "GET" && request.method !== "HEAD") return false;
    const url = new URL(`http://localhost${request.url}`);
    const id = outputId(url, this.#prefix, this.#config);
    if (id === undefined) return false;
    const { studio, untilFresh } = this.#running;
    // `whypack/client` asks because a build has just ended. With a block that is never cached, another would never end.
    if (!url.searchParams.has("whypack")) await untilFresh(id);
    return sendOutput(studio, id, request, response, this.#config);
  }
}
