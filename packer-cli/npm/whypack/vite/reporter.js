// What `vite dev` tells the terminal and the open pages.
import { diagnosticsText, isError } from "./words.js";

/** @import { ViteDevServer } from "vite" */
/** @import { Diagnostic } from "whypack-bridge" */

export class Reporter {
  #logger;
  #hot;
  #errors = "";
  #warnings = "";

  /** @param {ViteDevServer} server */
  constructor(server) {
    this.#logger = server.config.logger;
    this.#hot = server.environments.client.hot;
    // A page asks as it opens.
    this.#hot.on("whypack:ask-errors", (_, page) => page.send("whypack:errors", { text: this.#errors }));
  }

  /** @param {string} line */
  info(line) {
    this.#logger.info(`[whypack] ${line}`);
  }

  /** @param {import("../types/client.js").Change} change */
  change(change) {
    this.#hot.send("whypack:change", change);
  }

  /**
   * Shows what is wrong now. Every build repeats what is not mended, so only news is shown.
   * @param {Diagnostic[]} diagnostics
   */
  diagnostics(diagnostics) {
    const warnings = diagnosticsText(diagnostics.filter((it) => !isError(it)));
    if (warnings && warnings !== this.#warnings) this.#logger.warn(`[whypack] ${warnings}`);
    this.#warnings = warnings;

    const errors = diagnosticsText(diagnostics.filter(isError));
    if (errors === this.#errors) return;
    this.#errors = errors;
    this.#hot.send("whypack:errors", { text: errors });
    if (errors) this.#logger.error(`[whypack] ${errors}`);
    else this.info("the errors are mended");
  }
}
