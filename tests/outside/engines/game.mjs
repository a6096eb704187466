// A project in a temporary folder, and pictures and sounds to put there.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { PNG } from "pngjs";

/**
 * Builds a project, and gives its folder.
 * @param {import("node:test").TestContext} t
 * @param {string} blocks
 * @param {Record<string, string | Buffer>} sources
 */
export function built(t, blocks, sources) {
  const root = mkdtempSync(join(tmpdir(), "whypack-game-"));
  t.after(() => rmSync(root, { recursive: true }));
  for (const [name, bytes] of Object.entries(sources)) {
    mkdirSync(dirname(join(root, "assets", name)), { recursive: true });
    writeFileSync(join(root, "assets", name), bytes);
  }
  writeFileSync(join(root, "whypack.ron"), `(blocks: {${blocks}})`);
  execFileSync(process.env.WHYPACK, ["-C", root, "build", "--quiet"]);
  return root;
}

/**
 * @param {number} width
 * @param {number} height
 * @param {(x: number, y: number) => number[]} colour
 */
export function painted(width, height, colour) {
  const picture = new PNG({ width, height });
  for (let at = 0; at < width * height; at++) picture.data.set(colour(at % width, Math.floor(at / width)), 4 * at);
  return PNG.sync.write(picture);
}

/**
 * The mean difference between the samples of two pictures.
 * @param {ArrayLike<number>} a
 * @param {ArrayLike<number>} b
 */
export const meanDifference = (a, b) => Array.from(a).reduce((sum, it, at) => sum + Math.abs(it - b[at]), 0) / b.length;

/**
 * A hum, as 16-bit mono WAV.
 * @param {number} rate
 * @param {number} frames
 * @param {number} pitch in Hz
 */
export function hum(rate, frames, pitch = 100) {
  const file = Buffer.alloc(44 + 2 * frames);
  const words = [0, file.length - 8, 0, 0, 16, 0x10001, rate, 2 * rate, 0x100002, 0, 2 * frames];
  words.forEach((word, index) => file.writeUInt32LE(word, 4 * index));
  file.write("RIFF", 0);
  file.write("WAVEfmt ", 8);
  file.write("data", 36);
  for (let frame = 0; frame < frames; frame++) {
    file.writeInt16LE(Math.round(16000 * Math.cos((2 * Math.PI * pitch * frame) / rate)), 44 + 2 * frame);
  }
  return file;
}
