// Chromium decodes each Ogg to exactly its source's length, on which a loop without a click depends.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { hum } from "./game.mjs";
import { inPage } from "./page.mjs";

const RATES = [8000, 22050, 44100];
const LENGTHS = [1, 100, 128, 129, 256, 257, 300, 513, 1000, 1024, 1025, 2049, 4410, 9999, 44100, 200001];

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
