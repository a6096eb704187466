// Phaser draws the frames of a Starling sheet, Chromium those of a style sheet, and PixiJS those on an AVIF page.
/* global PIXI, phaserScene, pixelsOf */
import assert from "node:assert/strict";
import { test } from "node:test";
import { PNG } from "pngjs";
import { built, meanDifference, painted } from "./game.mjs";
import { inPage, onDevices } from "./page.mjs";

const [WIDTH, HEIGHT] = [40, 30];

/** Each has margins of four widths to trim. Two are too many for a page of 32. */
const SPRITES = Object.fromEntries(
  ["1 a&b", "ui/ok"].map((name, index) => {
    const colour = (x, y) => (x >= 4 && x < 32 && y >= 2 && y < 24 ? [6 * x, 8 * y, 200 * index, 255] : [0, 0, 0, 0]);
    return [`${name}.png`, painted(WIDTH, HEIGHT, colour)];
  }),
);
const ON_BLACK = Object.values(SPRITES).map((file) => PNG.sync.read(file).data.map((it, at) => (at % 4 < 3 ? it : 255)));

const game = (t, settings, target) =>
  built(
    t,
    `"all": (inputs: ["**"], step: Atlas(max_size: 32, ${settings}), publish: false),
    "manifest": (inputs: ["@all"], step: Manifest(targets: [${target}], hash: true)),`,
    SPRITES,
  );

function assertSprites(pictures, tolerance) {
  assert.equal(pictures.length, ON_BLACK.length);
  pictures.forEach((pixels, at) => {
    const difference = meanDifference(pixels, ON_BLACK[at]);
    assert.ok(difference <= tolerance, `sprite ${at} differs by ${difference}`);
  });
}

async function drawInPhaser({ names, width, height }) {
  const scene = await phaserScene({ width, height });
  const pictures = [];
  for (const name of names) {
    const key = ["all", "all-1"].find((page) => scene.textures.get(page).has(name));
    const image = scene.add.image(0, 0, key, name).setOrigin(0);
    pictures.push(await scene.shot());
    image.destroy();
  }
  return pictures;
}

for (const engine of ["phaser3", "phaser"]) {
  test(`${engine} draws each frame of a Starling sheet`, async (t) => {
    const frames = { names: Object.keys(SPRITES), width: WIDTH, height: HEIGHT };
    const root = game(t, "sheet: Starling", "Phaser");
    assertSprites(await inPage(root, `${engine}/dist/phaser.js`, drawInPhaser, frames), 0);
  });
}

/** The page lays out an element of each class, and leaves them for `shoot`. */
async function style({ sheets, classes }) {
  for (const href of sheets) {
    await new Promise((onload) => {
      document.head.append(Object.assign(document.createElement("link"), { rel: "stylesheet", href, onload }));
    });
  }
  document.body.style.background = "black";
  for (const className of classes) {
    const element = document.body.appendChild(Object.assign(document.createElement("i"), { className }));
    element.style.verticalAlign = "top";
    const src = JSON.parse(getComputedStyle(element).backgroundImage.slice(4, -1));
    await Object.assign(new Image(), { src }).decode();
  }
}

async function shoot(page) {
  const shots = [];
  for (const element of await page.locator("i").all()) shots.push(PNG.sync.read(await element.screenshot()));
  shots.forEach(({ width, height }) => assert.deepEqual([width, height], [WIDTH, HEIGHT]));
  return shots.map((shot) => shot.data);
}

for (const [scale, tolerance] of [
  ["", 0],
  ["@0.5x", 1.5],
]) {
  test(`Chromium shows each class of all${scale}.css at the size of its source`, async (t) => {
    const step = `Atlas(sheet: Css, max_size: ${scale ? 16 : 32}, scales: [${scale ? 0.5 : "1.0"}], extrude: 1, filter: Box)`;
    const root = built(t, `"all": (inputs: ["**"], step: ${step}),`, SPRITES);
    const wanted = { sheets: [`dist/all${scale}.css`, `dist/all-1${scale}.css`], classes: ["_1-a-b-png", "ui-ok-png"] };
    const [pictures] = await onDevices([undefined], root, undefined, style, wanted, undefined, shoot);
    assertSprites(pictures, tolerance);
  });
}

async function drawInPixi({ names, width, height }) {
  const app = new PIXI.Application();
  await app.init({ width, height, preference: "webgl", autoStart: false });
  await PIXI.Assets.init({ basePath: "dist/", manifest: "manifest.json" });
  const { textureSource } = await PIXI.Assets.load("all");
  const pictures = names.map((name) => {
    app.stage.removeChildren();
    app.stage.addChild(PIXI.Sprite.from(name));
    app.render();
    return pixelsOf(app.canvas);
  });
  return { pictures, page: textureSource.label };
}

test("PixiJS chooses AVIF pages, and Chromium decodes them", async (t) => {
  const frames = { names: Object.keys(SPRITES), width: WIDTH, height: HEIGHT };
  const root = game(t, "formats: [Png, Avif]", "Pixi");
  const { pictures, page } = await inPage(root, "pixi.js/dist/pixi.js", drawInPixi, frames);
  assert.match(page, /\.avif$/);
  assertSprites(pictures, 1);
});
