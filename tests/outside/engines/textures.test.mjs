// Each format and scale that a manifest lists in silence is drawn rightly, and each that it warns of is not.
/* global PIXI, Phaser */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { PNG } from "pngjs";
import { inPage } from "./page.mjs";

const COLOUR = [200, 120, 60, 128];
const LOWEST = [60, 120, 200, 128];
const GROUND = 0x404040;
/** The colour over the ground. */
const BLENDED = [132, 92, 62];

/**
 * Builds a picture for each step, named by its index, with a manifest of its own. It is flat but for its lowest third.
 * @param {import("node:test").TestContext} t
 * @param {string} target
 * @param {{step: string, side?: number}[]} cases
 */
function build(t, target, cases) {
  const root = mkdtempSync(join(tmpdir(), "whypack-textures-"));
  t.after(() => rmSync(root, { recursive: true }));
  mkdirSync(join(root, "assets"));
  const blocks = cases.map(({ step, side = 24 }, index) => {
    const picture = new PNG({ width: side, height: side });
    picture.data.fill(Buffer.from(COLOUR)).fill(Buffer.from(LOWEST), 4 * side * Math.ceil((side * 2) / 3));
    writeFileSync(join(root, `assets/p${index}.png`), PNG.sync.write(picture));
    return `"b${index}": (inputs: ["p${index}.png"], step: ${step}),
      "m${index}": (inputs: ["@b${index}"], step: Manifest(targets: [${target}])),`;
  });
  writeFileSync(join(root, "whypack.ron"), `(blocks: {${blocks.join("\n")}})`);
  const report = JSON.parse(execFileSync(process.env.WHYPACK, ["-C", root, "build", "--json"], { encoding: "utf8" }));
  const named = report.diagnostics.filter(({ code }) => ["drawn_wrongly", "size_varies"].includes(code));
  return { root, warned: new Set(named.map(({ path }) => Number(/\d+/.exec(path)[0]))) };
}

/** Draws each case at half of its size, and gives its width and the colour that it leaves. */
async function drawInPixi({ count, ground }) {
  const { Assets, Sprite } = PIXI;
  PIXI.extensions.add(PIXI.loadDDS, PIXI.loadKTX, PIXI.loadKTX2, PIXI.detectCompressed);
  const transcoder = `${location.origin}/node_modules/pixi.js/transcoders/ktx/libktx`;
  PIXI.setKTXTranscoderPath({ jsUrl: `${transcoder}.js`, wasmUrl: `${transcoder}.wasm` });
  await Assets.init({ basePath: "dist/", texturePreference: { resolution: 0.5 } });
  const renderer = await PIXI.autoDetectRenderer({ preference: "webgl", width: 8, height: 8, background: ground });
  const seen = [];
  for (let index = 0; index < count; index++) {
    const { bundles } = await (await fetch(`dist/m${index}.json`)).json();
    Assets.addBundle(`m${index}`, bundles[0].assets);
    await Assets.loadBundle(`m${index}`);
    const sprite = new Sprite({ texture: Assets.get(`p${index}.png`), scale: 0.5 });
    renderer.render(sprite);
    const pixel = new Uint8Array(4);
    renderer.gl.readPixels(2, 5, 1, 1, renderer.gl.RGBA, renderer.gl.UNSIGNED_BYTE, pixel);
    seen.push({ width: sprite.texture.width, colour: [...pixel.slice(0, 3)] });
  }
  return seen;
}

function assertWarnedOfWhatIsWrong(cases, seen, warned) {
  const verdicts = cases.map(({ step, side = 24, width = side }, index) => {
    const { colour, width: seenWidth } = seen[index];
    const isRight = Math.abs(seenWidth - width) < 1e-6 && colour.every((it, at) => Math.abs(it - BLENDED[at]) <= 3);
    return { step, side, ...seen[index], isRight, isNamed: warned.has(index) };
  });
  assert.deepEqual(
    verdicts.filter(({ isRight, isNamed }) => isRight === isNamed),
    [],
  );
  assert.ok(verdicts.some(({ isRight }) => isRight) && verdicts.some(({ isRight }) => !isRight));
}

const FILES = ["Png", "PalettePng", "Webp", "WebpLossless"];

test("PixiJS draws wrongly just what its manifest warns of", async (t) => {
  const textures = ["Dds(Bc3)", "Dds(Bc7)", "Ktx(Bc7)", "Ktx(Astc4x4)", "Ktx(Etc2)", "Ktx2(Uastc)"].flatMap((format) => [
    { step: `Image(format: ${format})` },
    { step: `Image(format: ${format}, mark_srgb: false)` },
    { step: `Image(format: ${format}, mark_srgb: false, mipmaps: true)`, side: 20 },
    { step: `Image(format: ${format}, mark_srgb: false)`, side: 30 },
    { step: `Image(format: ${format}, mark_srgb: false, premultiply: true)` },
    { step: `Image(format: ${format}, mark_srgb: false, scales: [0.5])` },
    { step: `Image(format: ${format}, mark_srgb: false, flip_y: true)` },
    { step: `Image(formats: [${format}, Png], engine: Pixi, scales: [1.0, 0.5])` },
    { step: `Atlas(format: ${format})` },
    { step: `Atlas(format: ${format}, sheet: Pixi)`, side: 30 },
    { step: `Atlas(format: ${format}, sheet: Pixi, scales: [0.5], mipmaps: true)` },
    { step: `Atlas(format: ${format}, sheet: Pixi, scales: [2.0])` },
  ]);
  const files = FILES.flatMap((format) =>
    ["Image(", "Atlas("].flatMap((step) => [
      { step: `${step}format: ${format}, scales: [0.5])` },
      { step: `${step}format: ${format}, premultiply: true)` },
    ]),
  );
  const cases = [
    ...textures,
    ...files,
    { step: "Image(scales: [1.0, 0.5])", side: 65 },
    { step: "Atlas(scales: [1.0, 0.5])", side: 65 },
    { step: "Atlas(scales: [1.0, 0.5], same_size: true)", side: 65, width: 66 },
  ];
  const { root, warned } = build(t, "Pixi", cases);
  const argument = { count: cases.length, ground: GROUND };
  // The DDS loader asks WebGPU for its formats too, and WebGL says why it refuses a texture.
  const expected = /No available adapters|glCompressedTexImage2D/;
  const seen = await inPage(root, "pixi.js/dist/pixi.js", drawInPixi, argument, expected);
  assertWarnedOfWhatIsWrong(cases, seen, warned);
});

/** Draws each case from its pack for half size, and gives its width at full size and the colour that it leaves. */
async function drawInPhaser({ count, ground }) {
  const indices = Array.from({ length: count }, (_, index) => index);
  const scene = await new Promise((resolve) => {
    const scene = {
      preload() {
        this.load.setPath("dist");
        for (const index of indices) this.load.pack(`m${index}`, `m${index}@0.5x.pack.json`);
      },
      create() {
        resolve(this);
      },
    };
    new Phaser.Game({ type: Phaser.WEBGL, width: 8, height: 8, backgroundColor: ground, banner: false, scene });
  });
  const seen = [];
  for (const index of indices) {
    const names = scene.textures.exists(`b${index}`) ? [`b${index}`, `p${index}.png`] : [`p${index}.png`];
    const image = scene.add.image(0, 0, ...names).setOrigin(0);
    const pixel = await new Promise((resolve) => scene.renderer.snapshotPixel(2, 2, resolve));
    seen.push({ width: image.width * 2, colour: [pixel.red, pixel.green, pixel.blue] });
    image.destroy();
  }
  return seen;
}

/** @param {string} version */
function texturesForPhaser(version) {
  const flip = `flip_y: ${version === "Phaser4"}`;
  const steps = ["Ktx(Bc3)", "Ktx(Bc7)", "Ktx(Astc4x4)", "Ktx(Etc2)"].map((it) => `format: ${it}, scales: [0.5]`);
  return steps.flatMap((settings) => [
    { step: `Image(${settings}, engine: ${version})` },
    { step: `Image(${settings}, engine: ${version})`, side: 28 },
    { step: `Image(${settings}, engine: ${version}, mipmaps: true)` },
    { step: `Image(${settings}, engine: ${version}, mipmaps: true)`, side: 32 },
    { step: `Image(${settings}, ${flip}, premultiply: true)` },
    { step: `Image(${settings}, ${flip}, mark_srgb: false)` },
    // Phaser 3 draws this rightly, which the manifest cannot know.
    ...(version === "Phaser4" ? [{ step: `Image(${settings}, premultiply: true, mark_srgb: false)` }] : []),
    { step: `Atlas(${settings}, sheet: ${version})`, side: 28 },
    { step: `Atlas(${settings}, sheet: ${version}, mipmaps: true, power_of_two: true)` },
  ]);
}

for (const [engine, version] of Object.entries({ phaser3: "Phaser3", phaser: "Phaser4" })) {
  test(`${engine} draws wrongly just what its manifest warns of`, async (t) => {
    const cases = ["Image(", "Atlas(sheet: Phaser, "].flatMap((step) => [
      ...FILES.map((format) => ({ step: `${step}format: ${format}, scales: [1.0, 0.5])` })),
      { step: `${step}scales: [1.0, 0.5])`, side: 65 },
      { step: `${step}scales: [1.0, 0.5], same_size: true)`, side: 65, width: 66 },
    ]);
    cases.push(...texturesForPhaser(version));
    const { root, warned } = build(t, "Phaser", cases);
    const argument = { count: cases.length, ground: GROUND };
    const expected = /Compressed Texture Invalid|must be a multiple of 4|not a power-of-two/;
    const seen = await inPage(root, `${engine}/dist/phaser.js`, drawInPhaser, argument, expected);
    assertWarnedOfWhatIsWrong(cases, seen, warned);
  });
}
