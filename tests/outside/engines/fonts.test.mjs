// PixiJS and Phaser draw text in each kind of bitmap font, and it looks as Chromium sets it from the source.
/* global PIXI, phaserScene, pixelsOf */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { built } from "./game.mjs";
import { inPage } from "./page.mjs";

const FONT = readFileSync("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf");
const TEXT = "AVATé<8g";
const [WIDTH, HEIGHT] = [640, 140];

const game = (t, settings, target) =>
  built(
    t,
    `"fonts": (inputs: ["*.ttf"], step: Font(${settings}, characters_from: ["*.txt"]), publish: false),
    "manifest": (inputs: ["@fonts"], step: Manifest(targets: [${target}], hash: true)),`,
    { "body.ttf": FONT, "words.txt": TEXT },
  );

async function setByChromium({ text, size, width, height }) {
  document.fonts.add(await new FontFace("source", "url(assets/body.ttf)").load());
  const context = new OffscreenCanvas(width, height).getContext("2d");
  context.fillRect(0, 0, width, height);
  Object.assign(context, { font: `${size}px source`, fillStyle: "white", textRendering: "geometricPrecision" });
  context.fillText(text, 0, size);
  return pixelsOf(context.canvas);
}

/** The lit pixels of white text on black, from the corner of their box, and the size of that. */
function ink(pixels) {
  const lit = [...Array(WIDTH * HEIGHT).keys()].filter((at) => pixels[4 * at] > 127);
  const xs = lit.map((at) => at % WIDTH);
  const ys = lit.map((at) => Math.floor(at / WIDTH));
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  const points = new Set(lit.map((at) => at - top * WIDTH - left));
  return { points, width: Math.max(...xs) - left, height: Math.max(...ys) - top };
}

/** Places are whole pixels of the font's own size, so a glyph may be off by `slack` of the screen's. */
async function assertAsSet(root, pixels, size, slack) {
  const wanted = ink(await inPage(root, undefined, setByChromium, { text: TEXT, size, width: WIDTH, height: HEIGHT }));
  const drawn = ink(pixels);
  assert.ok(Math.abs(drawn.width - wanted.width) <= slack, `${drawn.width} wide, and not ${wanted.width}`);
  assert.ok(Math.abs(drawn.height - wanted.height) <= 1, `${drawn.height} high, and not ${wanted.height}`);
  assert.ok(Math.abs(drawn.points.size / wanted.points.size - 1) < 0.1, `${drawn.points.size} lit pixels`);
  const shifts = Array.from({ length: 2 * slack + 1 }, (_, at) => at - slack);
  const near = shifts.flatMap((shift) => [shift - WIDTH, shift, shift + WIDTH]);
  const stray = [...drawn.points].filter((at) => !near.some((shift) => wanted.points.has(at + shift)));
  assert.ok(stray.length < drawn.points.size / 200, `${stray.length} pixels are lit outside the letters`);
}

async function drawInPixi({ text, size, width, height }) {
  const app = new PIXI.Application();
  await app.init({ width, height, preference: "webgl", autoStart: false });
  await PIXI.Assets.init({ basePath: "dist/", manifest: "manifest.json" });
  await PIXI.Assets.load("body.ttf");
  app.stage.addChild(new PIXI.BitmapText({ text, style: { fontFamily: "body", fontSize: size }, x: 8, y: 8 }));
  app.render();
  return pixelsOf(app.canvas);
}

for (const [settings, size, slack] of [
  ["format: Bitmap, size: 48", 48, 2],
  ["format: Bitmap, size: 48, max_size: 128", 48, 2],
  ["format: Sdf, size: 48", 96, 4],
  ["format: Msdf, size: 48", 96, 4],
]) {
  test(`PixiJS draws a font of ${settings} at ${size} pixels`, async (t) => {
    const root = game(t, settings, "Pixi");
    const line = { text: TEXT, size, width: WIDTH, height: HEIGHT };
    await assertAsSet(root, await inPage(root, "pixi.js/dist/pixi.js", drawInPixi, line), size, slack);
  });
}

async function drawInPhaser({ text, width, height }) {
  const scene = await phaserScene({ width, height });
  scene.add.bitmapText(8, 8, "body.ttf", text);
  return scene.shot();
}

for (const engine of ["phaser3", "phaser"]) {
  test(`${engine} draws a bitmap font`, async (t) => {
    const root = game(t, "format: Bitmap, size: 48", "Phaser");
    const line = { text: TEXT, width: WIDTH, height: HEIGHT };
    await assertAsSet(root, await inPage(root, `${engine}/dist/phaser.js`, drawInPhaser, line), 48, 2);
  });
}
