// Chromium decodes each Ogg to exactly its source's length, on which a loop without a click depends.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { inPage } from "./page.mjs";

const RATES = [8000, 22050, 44100];
const LENGTHS = [1, 100, 128, 129, 256, 257, 300, 513, 1000, 1024, 1025, 2049, 4410, 9999, 44100, 200001];

/**
 * A hum, as 16-bit mono WAV.
 * @param {number} rate
 * @param {number} frames
 */
function hum(rate, frames) {
  const file = Buffer.alloc(44 + 2 * frames);
  const words = [0, file.length - 8, 0, 0, 16, 0x10001, rate, 2 * rate, 0x100002, 0, 2 * frames];
  words.forEach((word, index) => file.writeUInt32LE(word, 4 * index));
  file.write("RIFF", 0);
  file.write("WAVEfmt ", 8);
  file.write("data", 36);
  for (let frame = 0; frame < frames; frame++) {
    file.writeInt16LE(Math.round(16000 * Math.cos((2 * Math.PI * 100 * frame) / rate)), 44 + 2 * frame);
  }
  return file;
}

/** @param {{name: string, rate: number}[]} sounds */
async function decodeAll(sounds) {
  const lengths = [];
  for (const { name, rate } of sounds) {
    const bytes = await (await fetch(`dist/${name}.ogg`)).arrayBuffer();
    const buffer = await new OfflineAudioContext(1, 1, rate).decodeAudioData(bytes).catch(() => null);
    lengths.push(`${name}: ${buffer?.length}`);
  }
  return lengths;
}

test("Chromium decodes an Ogg of any length exactly", async (t) => {
  const root = mkdtempSync(join(tmpdir(), "whypack-sounds-"));
  t.after(() => rmSync(root, { recursive: true }));
  mkdirSync(join(root, "assets"));
  const sounds = RATES.flatMap((rate) => LENGTHS.map((frames) => ({ name: `${rate}-${frames}`, rate, frames })));
  for (const { name, rate, frames } of sounds) writeFileSync(join(root, `assets/${name}.wav`), hum(rate, frames));
  writeFileSync(join(root, "whypack.ron"), `(blocks: {"sounds": (inputs: ["*.wav"], step: Audio())})`);
  execFileSync(process.env.WHYPACK, ["-C", root, "build", "--json"]);
  assert.deepEqual(
    await inPage(root, "pixi.js/dist/pixi.js", decodeAll, sounds),
    sounds.map(({ name, frames }) => `${name}: ${frames}`),
  );
});
