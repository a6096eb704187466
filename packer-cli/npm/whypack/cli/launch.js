// Runs the whypack program in this process's stead: with its streams and signals, and to the same end.
import { spawn } from "node:child_process";
import { constants } from "node:os";
import { isatty } from "node:tty";

import { findBinary } from "./binary.js";

/** @type {NodeJS.Signals[]} */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

/**
 * @param {string[]} args
 * @param {"inherit" | "ignore"} stdin
 */
export function launch(args, stdin) {
  const binary = binaryOrExit();
  const child = spawn(binary, args, { stdio: [stdin, "inherit", "inherit"] });
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      if (!reachesChild(signal)) child.kill(signal);
    });
  }
  child.on("error", (cause) => fail(`cannot run ${binary}: ${cause.message}`));
  child.on("exit", (code, signal) => (signal ? dieOf(signal) : process.exit(code)));
  return child;
}

/**
 * A terminal sends Ctrl-C to the child too. whypack would take a copy for a second Ctrl-C, and not wind down.
 * @param {NodeJS.Signals} signal
 */
function reachesChild(signal) {
  return signal === "SIGINT" && (process.platform === "win32" || [0, 1, 2].some(isatty));
}

/** @param {NodeJS.Signals} signal */
function dieOf(signal) {
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
  // Node outlives some signals, such as SIGPIPE.
  process.exit(128 + constants.signals[signal]);
}

function binaryOrExit() {
  try {
    return findBinary();
  } catch (error) {
    return fail(/** @type {Error} */ (error).message);
  }
}

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}
