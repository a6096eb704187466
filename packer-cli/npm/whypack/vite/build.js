// `vite build`: the assets are made before Vite copies its public folder.
import { existsSync } from "node:fs";
import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";

import { Refusal } from "./rpc.js";
import { diagnosticsText, reasonLines } from "./words.js";

/** @import { Logger } from "vite" */
/** @import { Command } from "./command.js" */

/**
 * @param {Command} command
 * @param {Logger} logger
 */
export async function buildAssets(command, logger) {
  const { ok, build, outputs, diagnostics } = await command.build();
  if (!ok) throw new Refusal(diagnostics);
  if (build && outputs.some((it) => it.status !== "fresh")) {
    for (const line of reasonLines(await command.call("explain", { build }))) logger.info(`[whypack] ${line}`);
  }
  if (diagnostics.length > 0) logger.warn(`[whypack] ${diagnosticsText(diagnostics)}`);
}

/**
 * Takes whypack's ledger, lock and temporary files out of a copy of the output folder. No output has such a name.
 * @param {string} folder
 */
export async function removeOwnFiles(folder) {
  if (!existsSync(folder)) return;
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.name.startsWith(".whypack")) await rm(path, { recursive: true });
    else if (entry.isDirectory()) await removeOwnFiles(path);
  }
}
