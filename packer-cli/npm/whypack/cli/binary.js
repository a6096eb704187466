// Finds the whypack program for this machine.
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

import { findPlatform, PLATFORMS, packageName, programName } from "./platforms.js";

const require = createRequire(import.meta.url);

/** Its path. An error says what to do if there is none. */
export function findBinary() {
  if (process.env.WHYPACK_BINARY) return process.env.WHYPACK_BINARY;
  const platform = findPlatform(process.platform, process.arch);
  if (!platform) {
    const supported = PLATFORMS.map((it) => `${it.os}-${it.cpu}`).join(", ");
    throw new Error(
      `whypack has no package for ${process.platform}-${process.arch}, only for ${supported}\n` +
        "  help: build it with Rust, and set WHYPACK_BINARY to the program's path",
    );
  }
  const name = packageName(platform);
  const manifest = findManifest(name);
  const wanted = require("../package.json").version;
  const found = require(manifest).version;
  if (found !== wanted) {
    throw new Error(`whypack is version ${wanted}, but ${name} is ${found}\n  help: install both from one release`);
  }
  return join(dirname(manifest), programName(platform));
}

/** @param {string} name */
function findManifest(name) {
  try {
    return require.resolve(`${name}/package.json`);
  } catch (cause) {
    throw new Error(
      `the package ${name}, which holds whypack's program for this machine, is not installed\n` +
        "  help: install its tarball beside whypack's, without --omit=optional. " +
        "A node_modules from another system lacks it.",
      { cause },
    );
  }
}
