// Loads an AssetPack config, and writes its value as JSON, with each pipe as its name and its options.
// The arguments are the config's path and the answer's.

import { writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

/** @typedef {{name?: string, defaultOptions?: unknown, tags?: object, [part: string]: unknown}} Pipe */

/**
 * What a pipe does, to tell one that the config has changed.
 * @param {Pipe} pipe
 */
function behaviour(pipe) {
  return JSON.stringify([pipe.tags, ...["test", "start", "transform", "finish"].map((part) => String(pipe[part]))]);
}

/** The behaviour of each pipe as the project's AssetPack has it, by name. */
async function stockPipes() {
  const module = "@assetpack/core/pixi";
  const every = { cacheBust: true, compression: {} };
  /** @type {Pipe[]} */
  const pipes = await import(module).then((it) => it.pixiPipes(every)).catch(() => []);
  return new Map(pipes.map((pipe) => [pipe.name, behaviour(pipe)]));
}

/**
 * A copy that JSON can hold. An option that it cannot is kept as words, so that it can be named.
 * @param {unknown} value
 */
function plain(value) {
  const spell = (/** @type {string} */ _, /** @type {unknown} */ part) =>
    typeof part === "function" ? "a function" : part instanceof RegExp ? String(part) : part;
  return JSON.parse(JSON.stringify(value ?? null, spell));
}

/**
 * @param {Pipe | Pipe[]} pipe
 * @param {Map<string | undefined, string>} stock
 * @returns {unknown}
 */
function describe(pipe, stock) {
  if (Array.isArray(pipe)) return pipe.map((inner) => describe(inner, stock));
  if (typeof pipe !== "object" || pipe === null) return plain(pipe);
  const changed = stock.has(pipe.name) && stock.get(pipe.name) !== behaviour(pipe);
  return { name: pipe.name, options: plain(pipe.defaultOptions), changed: changed || undefined };
}

const [path, answer] = process.argv.slice(-2);
try {
  const module = await import(pathToFileURL(path).href);
  const config = module.default?.__esModule ? module.default.default : module.default;
  const value = plain(typeof config === "object" ? { ...config, pipes: undefined } : null);
  if (value && config?.pipes) value.pipes = describe(config.pipes, await stockPipes());
  writeFileSync(answer, JSON.stringify(value));
} catch (error) {
  console.error(String(error).split("\n")[0]);
  process.exit(1);
}
// The config may have left a timer or a watcher behind.
process.exit(0);
