// The whypack program, with the arguments that choose a project and a profile.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";

import { findBinary } from "../cli/binary.js";
import { request, resultOf, Refusal } from "./rpc.js";

/** @import { Report } from "whypack-bridge" */
/** @import { Call } from "./rpc.js" */

export class Command {
  #options;

  /**
   * @param {string} directory
   * @param {string | undefined} profile
   */
  constructor(directory, profile) {
    this.#options = ["-C", directory];
    if (profile !== undefined) this.#options.push("--profile", profile);
  }

  /** @param {string} name */
  args(name) {
    return [name, "--json", ...this.#options];
  }

  /** @returns {Promise<Report>} */
  build() {
    return this.#run("build", "");
  }

  /**
   * Asks a bridge that lives for this one call.
   * @type {Call}
   */
  call = async (method, params) => {
    const answer = await this.#run("bridge", `${request(method, params)}\n`);
    // With no project there is no bridge, and the answer is a report.
    if (answer.ok === false) throw new Refusal(answer.diagnostics);
    return resultOf(answer);
  };

  /**
   * Gives the one JSON document that a command prints. Its progress goes straight to the terminal.
   * @param {string} name
   * @param {string} input
   */
  async #run(name, input) {
    const child = spawn(findBinary(), this.args(name), { stdio: ["pipe", "pipe", "inherit"], windowsHide: true });
    // A command that ends without reading says why in its output.
    child.stdin.on("error", () => {});
    child.stdin.end(input);
    const [output, [code, signal]] = await Promise.all([text(child.stdout), once(child, "close")]);
    if (!output) throw new Error(`whypack ${name} ended with ${signal ?? `status ${code}`}`);
    return JSON.parse(output);
  }
}
