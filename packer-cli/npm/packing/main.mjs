// Makes the two packages for one binary. The package `whypack` has the same bytes whichever binary that is.
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";

import { PLATFORMS, packageName, programName } from "../whypack/cli/platforms.js";
import { platformOf } from "./header.mjs";
import { tarball } from "./tarball.mjs";

/** @import { Platform } from "../whypack/cli/platforms.js" */
/** @import { Entry } from "./tarball.mjs" */

const REPOSITORY = join(import.meta.dirname, "../../..");
const SOURCES = join(import.meta.dirname, "../whypack");
const LICENCES = ["LICENSE-APACHE", "LICENSE-MIT"];

/**
 * @typedef {object} Package
 * @property {{ name: string, version: string } & Record<string, unknown>} manifest
 * @property {Entry[]} files
 */

/**
 * A text file, with the same line ends in any checkout.
 * @param {string} folder
 * @param {string} name
 * @returns {Entry}
 */
function textFile(folder, name) {
  const text = readFileSync(join(folder, name), "utf8").replaceAll("\r\n", "\n");
  return { name: name.replaceAll(sep, "/"), bytes: Buffer.from(text), executable: text.startsWith("#!") };
}

/** @param {string} key of `[workspace.package]` */
function cargoField(key) {
  const sections = readFileSync(join(REPOSITORY, "Cargo.toml"), "utf8").split(/^\[/m);
  const section = sections.find((it) => it.startsWith("workspace.package]"));
  const value = section?.match(new RegExp(`^${key} *= *"(.+?)"`, "m"))?.[1];
  if (!value) throw new Error(`Cargo.toml has no workspace.package.${key}`);
  return value;
}

/** @returns {Package} */
function mainPackage() {
  const version = cargoField("version");
  const names = readdirSync(SOURCES, { recursive: true, encoding: "utf8" });
  const shipped = names.filter((name) => name !== "package.json" && statSync(join(SOURCES, name)).isFile());
  return {
    manifest: {
      ...JSON.parse(readFileSync(join(SOURCES, "package.json"), "utf8")),
      version,
      license: cargoField("license"),
      optionalDependencies: Object.fromEntries(PLATFORMS.map((it) => [packageName(it), version])),
    },
    files: shipped.map((name) => textFile(SOURCES, name)),
  };
}

/**
 * It has no `libc` field, since a static Linux binary serves glibc and musl alike.
 * @param {Platform} platform
 * @param {Buffer} binary
 * @returns {Package}
 */
function platformPackage(platform, binary) {
  return {
    manifest: {
      name: packageName(platform),
      version: cargoField("version"),
      description: `The whypack program for ${platform.os} on ${platform.cpu}`,
      license: cargoField("license"),
      os: [platform.os],
      cpu: [platform.cpu],
      // Yarn would otherwise leave the program in a zip file, where it cannot run.
      preferUnplugged: true,
    },
    files: [{ name: programName(platform), bytes: binary, executable: true }],
  };
}

/**
 * Writes a package under the name that `npm pack` would give it.
 * @param {Package} contents
 * @param {string} folder
 */
function write({ manifest, files }, folder) {
  const json = { name: "package.json", bytes: Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`), executable: false };
  const licences = LICENCES.map((name) => textFile(REPOSITORY, name));
  const path = join(folder, `${manifest.name.replace("@", "").replace("/", "-")}-${manifest.version}.tgz`);
  writeFileSync(path, tarball([json, ...licences, ...files]));
  console.log(path);
}

/**
 * @param {string} path
 * @param {string} folder
 */
function pack(path, folder) {
  const binary = readFileSync(path);
  const platform = platformOf(binary);
  if (!platform) {
    throw new Error(`${path} is not a program for any of ${PLATFORMS.map((it) => `${it.os}-${it.cpu}`).join(", ")}`);
  }
  mkdirSync(folder, { recursive: true });
  write(mainPackage(), folder);
  write(platformPackage(platform, binary), folder);
}

const args = process.argv.slice(2);
if (args.length !== 2) {
  console.error("usage: pack BINARY DIR");
  process.exit(2);
}
try {
  pack(args[0], args[1]);
} catch (error) {
  console.error(`error: ${/** @type {Error} */ (error).message}`);
  process.exit(1);
}
