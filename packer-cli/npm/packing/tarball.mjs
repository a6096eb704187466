// Writes a package as a gzipped ustar archive. `npm pack` would take modes from the disk, and Windows has none.
import { gzipSync } from "node:zlib";

/**
 * @typedef {object} Entry
 * @property {string} name
 * @property {Buffer} bytes
 * @property {boolean} executable
 */

const BLOCK = 512;
const LONGEST_NAME = 100;
/** The time that npm gives every file, in seconds. */
const TIME = Date.UTC(1985, 9, 26, 8, 15) / 1000;

/** @param {Entry[]} entries */
export function tarball(entries) {
  const sorted = entries.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const parts = sorted.flatMap((entry) => [header(entry), entry.bytes, padding(entry.bytes.length)]);
  return gzipSync(Buffer.concat([...parts, Buffer.alloc(2 * BLOCK)]));
}

/** @param {number} size */
function padding(size) {
  return Buffer.alloc((BLOCK - (size % BLOCK)) % BLOCK);
}

/**
 * @param {number} value
 * @param {number} digits
 */
function octal(value, digits) {
  return `${value.toString(8).padStart(digits, "0")}\0`;
}

/** @param {Entry} entry */
function header({ name, bytes, executable }) {
  const path = `package/${name}`;
  if (Buffer.byteLength(path) > LONGEST_NAME) throw new Error(`${path} is too long a name for a tarball`);
  const block = Buffer.alloc(BLOCK);
  block.write(path, 0);
  block.write(octal(executable ? 0o755 : 0o644, 7), 100);
  block.write(octal(0, 7), 108); // The owner.
  block.write(octal(0, 7), 116); // The group.
  block.write(octal(bytes.length, 11), 124);
  block.write(octal(TIME, 11), 136);
  block.write(" ".repeat(8), 148); // The checksum counts its own field as spaces.
  block.write("0", 156); // A plain file.
  block.write("ustar\x0000", 257);
  const checksum = block.reduce((sum, byte) => sum + byte, 0);
  block.write(octal(checksum, 6), 148);
  return block;
}
