// Each span of an audio sprite holds its own sound and none of its neighbour's, as Chromium decodes it for each player.
/* global PIXI, Howl, addScript, phaserScene */
import assert from "node:assert/strict";
import { test } from "node:test";
import { built, hum } from "./game.mjs";
import { inPage } from "./page.mjs";

/** Between two loud sounds is a silent one, in which either would show. */
const SOUNDS = {
  "a.wav": hum(44100, 4411, 440),
  "b.wav": hum(44100, 3000, 0).fill(0, 44),
  "c.wav": hum(22050, 7000, 900),
};
const SECONDS = { a: 4411 / 44100, b: 3000 / 44100, c: 7000 / 22050 };
const PITCHES = { a: 440, c: 900 };

const game = (t, settings, target) =>
  built(
    t,
    `"sfx": (inputs: ["*.wav"], step: AudioSprite(${settings}), overrides: {"c.wav": (looping: true)}, publish: false),
    "manifest": (inputs: ["@sfx"], step: Manifest(targets: [${target}], hash: true)),`,
    SOUNDS,
  );

async function decodeSpans() {
  const [{ src, data }] = (await (await fetch("dist/manifest.json")).json()).bundles[0].assets;
  const spans = [];
  for (const url of src) {
    const bytes = await (await fetch(`dist/${url}`)).arrayBuffer();
    const samples = (await new OfflineAudioContext(1, 1, 44100).decodeAudioData(bytes)).getChannelData(0);
    for (const [name, { start, end }] of Object.entries(data.sprites)) {
      spans.push({ url, name, samples: [...samples.subarray(Math.round(start * 44100), Math.round(end * 44100))] });
    }
  }
  return spans;
}

test("each span is its sound, to the frame, in every format", async (t) => {
  const spans = await inPage(game(t, "formats: [Ogg, Mp3, Wav]", "Pixi"), undefined, decodeSpans);
  assert.equal(spans.length, 9);
  for (const { url, name, samples } of spans) {
    assert.equal(samples.length, Math.round(SECONDS[name] * 44100), `${name} in ${url}`);
    const right = (at) => (name === "b" ? 0 : (16000 / 32768) * Math.cos((2 * Math.PI * PITCHES[name] * at) / 44100));
    const error = Math.sqrt(samples.reduce((sum, it, at) => sum + (it - right(at)) ** 2, 0) / samples.length);
    // One frame early or late would be an error of 0.02.
    assert.ok(error < (name === "b" ? 1e-5 : 0.015), `${name} in ${url} is off by ${error}`);
  }
});

/** Each player gives the seconds and the looping of each sound that it knows. */
function assertKnown(known) {
  assert.deepEqual(Object.keys(known), ["a", "b", "c"]);
  for (const [name, [seconds, looping]] of Object.entries(known)) {
    assert.ok(Math.abs(seconds - SECONDS[name]) < 1e-6, `${name} takes ${seconds} s`);
    assert.equal(looping, name === "c");
  }
}

test("@pixi/sound has each sound from the manifest", async (t) => {
  const known = await inPage(game(t, "sheet: Pixi", "Pixi"), "pixi.js/dist/pixi.js", async () => {
    await addScript("/node_modules/@pixi/sound/dist/pixi-sound.js");
    await PIXI.Assets.init({ basePath: "dist/", manifest: "manifest.json" });
    const sound = await PIXI.Assets.load("sfx");
    if (!sound.isPlayable) throw new Error("the sound was not decoded");
    return Object.fromEntries(Object.entries(sound.sprites).map(([name, it]) => [name, [it.duration, it.loop]]));
  });
  assertKnown(known);
});

test("Howler takes the sheet as its options", async (t) => {
  const known = await inPage(game(t, "sheet: Howler", "Pixi"), "howler/dist/howler.js", async () => {
    const json = async (url) => (await fetch(`dist/${url}`)).json();
    const sheet = await json((await json("manifest.json")).bundles[0].assets[0].src[0]);
    const howl = new Howl({ ...sheet, src: sheet.src.map((url) => `dist/${url}`) });
    await new Promise((resolve, reject) => howl.once("load", resolve).once("loaderror", reject));
    const played = (name) => [name, howl.play(name)];
    const facts = ([name, id]) => [name, [howl.duration(id), howl.loop(id)]];
    return Object.fromEntries(Object.keys(sheet.sprite).map(played).map(facts));
  });
  assertKnown(known);
});

for (const engine of ["phaser3", "phaser"]) {
  test(`${engine} has each sound from the asset pack`, async (t) => {
    const known = await inPage(game(t, "sheet: Phaser", "Phaser"), `${engine}/dist/phaser.js`, async () => {
      const { markers } = (await phaserScene({ width: 8, height: 8 })).sound.addAudioSprite("sfx");
      return Object.fromEntries(Object.values(markers).map((it) => [it.name, [it.duration, it.config.loop]]));
    });
    assertKnown(known);
  });
}
