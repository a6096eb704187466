// Chromium takes a WOFF2 font and a sound's fallbacks, through each engine's manifest and under hashed names.
/* global PIXI, Phaser */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { inPage } from "./page.mjs";

const PROJECT = `(blocks: {
  "fonts": (inputs: ["*.ttf"], step: Font(), publish: false),
  "sounds": (inputs: ["*.wav"], step: Audio(formats: [Ogg, Mp3, Wav], rate: 44100), publish: false),
  "manifest": (inputs: ["@fonts", "@sounds"], step: Manifest(targets: [Pixi, Phaser], hash: true)),
})`;

/** Each glyph of the font is 0.8 em wide. */
const WIDTH_OF_TWO_GLYPHS = 160;

/** @param {import("node:test").TestContext} t */
function build(t) {
  const root = mkdtempSync(join(tmpdir(), "whypack-media-"));
  t.after(() => rmSync(root, { recursive: true }));
  cpSync(new URL("../../fixtures/blocks.ttf", import.meta.url), join(root, "assets/title.ttf"));
  cpSync(new URL("../../../assets-fixtures/assets/sounds/wind.wav", import.meta.url), join(root, "assets/wind.wav"));
  writeFileSync(join(root, "whypack.ron"), PROJECT);
  execFileSync(process.env.WHYPACK, ["-C", root, "build", "--json"]);
  return root;
}

test("PixiJS registers a font under its own family, weight and style", async (t) => {
  const seen = await inPage(build(t), "pixi.js/dist/pixi.js", async () => {
    await PIXI.Assets.init({ basePath: "dist/", manifest: "manifest.json" });
    const { family, weight, style } = await PIXI.Assets.load("title.ttf");
    const context = document.createElement("canvas").getContext("2d");
    context.font = "italic 300 100px Blöcks";
    return [family, weight, style, Math.round(context.measureText("AB").width)];
  });
  assert.deepEqual(seen, ["Blöcks", "300", "italic", WIDTH_OF_TWO_GLYPHS]);
});

test("Chromium decodes an MP3 to the length of a WAV", async (t) => {
  const [mp3, wav] = await inPage(build(t), "pixi.js/dist/pixi.js", async () => {
    const { bundles } = await (await fetch("dist/manifest.json")).json();
    const { src } = bundles[0].assets.find((asset) => asset.alias.includes("wind.wav"));
    const frames = async (url) => {
      const bytes = await (await fetch(`dist/${url}`)).arrayBuffer();
      return (await new OfflineAudioContext(1, 1, 44100).decodeAudioData(bytes)).length;
    };
    return Promise.all(src.slice(1).map(frames));
  });
  assert.ok(wav > 22050);
  assert.equal(mp3, wav);
});

async function loadInPhaser() {
  const scene = await new Promise((resolve) => {
    const scene = {
      preload() {
        // As in Safari before 18.4.
        this.game.device.audio.ogg = false;
        this.load.setPath("dist").pack("assets", "manifest.pack.json");
      },
      create() {
        resolve(this);
      },
    };
    new Phaser.Game({ type: Phaser.CANVAS, banner: false, scene });
  });
  const fetched = performance.getEntriesByType("resource").filter((entry) => entry.name.includes("/wind."));
  return {
    width: scene.add.text(0, 0, "AB", { fontFamily: '"title.ttf"', fontSize: 100 }).width,
    sounds: fetched.map((entry) => entry.name.split(".").at(-1)),
    decoded: scene.cache.audio.get("wind.wav").duration > 0.5,
  };
}

for (const engine of ["phaser3", "phaser"]) {
  test(`${engine} sets text in a font, and falls back from Ogg to MP3`, async (t) => {
    const seen = await inPage(build(t), `${engine}/dist/phaser.js`, loadInPhaser);
    assert.deepEqual(seen, { width: WIDTH_OF_TWO_GLYPHS, sounds: ["mp3"], decoded: true });
  });
}
