// Tells a program's platform from its header, so that a cross-built one need not be run.
import { findPlatform } from "../whypack/cli/platforms.js";

/** @typedef {Record<number, string | undefined>} Cpus Node's names, by a format's numbers. */

/** @type {Cpus} */
const ELF_CPUS = { 0x3e: "x64", 0xb7: "arm64" };
/** @type {Cpus} */
const PE_CPUS = { 0x8664: "x64" };
/** @type {Cpus} */
const MACH_O_CPUS = { 0x01000007: "x64", 0x0100000c: "arm64" };

/** The magic number, then 64 bits and little-endian. */
const ELF_START = "\x7fELF\x02\x01";
/** System V and GNU. FreeBSD, for one, has a number of its own. */
const LINUX_ABIS = [0, 3];
const MACH_O_64 = 0xfeedfacf;
const SHORTEST_HEADER = 64;

/** @param {Buffer} file */
export function platformOf(file) {
  if (file.length < SHORTEST_HEADER) return undefined;
  if (hasText(file, 0, ELF_START) && LINUX_ABIS.includes(file[7])) {
    return findPlatform("linux", ELF_CPUS[file.readUInt16LE(18)]);
  }
  if (file.readUInt32LE(0) === MACH_O_64) return findPlatform("darwin", MACH_O_CPUS[file.readUInt32LE(4)]);
  if (hasText(file, 0, "MZ")) {
    const signature = file.readUInt32LE(0x3c);
    if (signature + 6 <= file.length && hasText(file, signature, "PE\0\0")) {
      return findPlatform("win32", PE_CPUS[file.readUInt16LE(signature + 4)]);
    }
  }
  return undefined;
}

/**
 * @param {Buffer} file
 * @param {number} at
 * @param {string} text
 */
function hasText(file, at, text) {
  return file.toString("latin1", at, at + text.length) === text;
}
