// Where whypack's output folder is in Vite's site.
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";

import { Refusal } from "./rpc.js";

/** @import { ResolvedConfig } from "vite" */
/** @import { ProjectInfo } from "whypack-bridge" */

/**
 * Gives the output folder's path in the site, such as `assets/`, or refuses one that the site would not have.
 * @param {ProjectInfo} project
 * @param {ResolvedConfig} config
 */
export function checkLayout(project, config) {
  if (!config.publicDir) {
    throw refusal("Vite's `publicDir` is off, so the site would have no assets", "turn it on, and put `output` in it");
  }
  const root = real(project.root);
  const output = real(project.output);
  const publicDir = real(config.publicDir);
  if (contains(publicDir, output)) return output === publicDir ? "" : `${slashed(publicDir, output)}/`;

  const outDir = real(resolve(config.root, config.build.outDir));
  const trouble = contains(outDir, output) ? "is in Vite's `outDir`, which Vite empties" : "is not in Vite's `publicDir`";
  throw refusal(
    `the output folder \`${slashed(root, output)}\` ${trouble}`,
    `set \`output: "${slashed(root, join(publicDir, "assets"))}"\` in whypack.ron, and load the assets from \`assets/\``,
  );
}

/**
 * @param {string} message
 * @param {string} help
 */
function refusal(message, help) {
  return new Refusal([{ severity: "error", code: "output_not_public", message, help }]);
}

/**
 * The one spelling of a path that need not exist yet: whypack and Vite may reach it by different links.
 * @param {string} path
 * @returns {string}
 */
function real(path) {
  if (existsSync(path)) return realpathSync.native(path);
  return dirname(path) === path ? path : join(real(dirname(path)), basename(path));
}

/**
 * @param {string} folder
 * @param {string} path
 */
function contains(folder, path) {
  const way = relative(folder, path);
  return !isAbsolute(way) && way.split(sep)[0] !== "..";
}

/**
 * @param {string} from
 * @param {string} to
 */
function slashed(from, to) {
  return relative(from, to).replaceAll(sep, "/");
}
