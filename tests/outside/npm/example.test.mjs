// The example's art in each kind of game object. After some saves, the running game must look like a newly opened one.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { PNG } from "pngjs";

import { painted } from "../engines/game.mjs";
import { eventually, newPage, REPOSITORY } from "../studio/support.mjs";
import { complaintsOf, game, projectFile, script, serve } from "./support.mjs";

const pixi = script("example-pixi.js");
const phaser4 = script("example-phaser.js");
const phaser3 = phaser4.replace('"phaser"', '"phaser3"');
const GAMES = {
  PixiJS: { sheet: "Pixi", main: pixi },
  "PixiJS with premultiplied pages": { sheet: "Pixi", main: pixi, settings: "premultiply: true" },
  "PixiJS with GPU textures": { sheet: "Pixi", main: pixi, settings: "format: Ktx(Etc2), mipmaps: true" },
  "Phaser 3": { sheet: "Phaser", main: phaser3 },
  "Phaser 3 on a canvas": { sheet: "Phaser", main: phaser3.replace("WEBGL", "CANVAS") },
  "Phaser 4": { sheet: "Phaser", main: phaser4 },
};

const blocks = ({ sheet, settings = "" }) => `
  "sprites": (inputs: ["sprites/**"], step: Atlas(sheet: ${sheet}, per_folder: true, pivot: (0.5, 1.0), ${settings})),
  "tiles": (inputs: ["tiles/*"], step: Atlas(sheet: ${sheet}, trim: false, extrude: 1)),
  "ui": (inputs: ["ui/*.png"], step: Atlas(sheet: ${sheet}, scales: [1.0, 2.0]),
         overrides: {"ui/button.png": (borders: (5, 5, 5, 5))}),
  "pictures": (inputs: ["portraits/*"], step: Image()),
  "tilesets": (inputs: ["maps/*.png"], step: Image(cell: (16, 16), extrude: 1)),
  "maps": (inputs: ["maps/*.{tmx,tsx}", "@tilesets"], step: Tilemap(engine: Phaser)),
  "manifest": (inputs: ["@sprites", "@tiles", "@ui", "@pictures", "@tilesets", "@maps"],
               step: Manifest(targets: [${sheet}])),`;

const stripes = (width, height, alpha = 255) =>
  painted(width, height, (x, y) => [255, (16 * x) % 256, (8 * y) % 256, alpha]);

/** The first three move the other frames of their pages. */
const SAVES = {
  "sprites/hero/walk_2.png": stripes(40, 48, 160),
  "tiles/bush.png": stripes(40, 40),
  "ui/banner.png": stripes(70, 50),
  "ui/button.png": stripes(48, 16),
  "tiles/wall.png": stripes(16, 16),
  "maps/ground.png": stripes(64, 32),
  "portraits/hero.png": stripes(128, 128),
};

async function open(t, server) {
  const page = await newPage(t, { viewport: { width: 600, height: 360 } });
  const complaints = complaintsOf(page);
  await page.goto(server.url);
  await page.waitForFunction(() => window.step);
  await page.evaluate(() => window.step());
  return { complaints, pixels: async () => PNG.sync.read(await page.locator("canvas").screenshot()).data };
}

const differences = (a, b) => a.filter((it, at) => it !== b[at]).length;

for (const [name, engine] of Object.entries(GAMES)) {
  test(`${name} shows saves in animations, nine-slices, tiles and crops`, async (t) => {
    const project = game({ "whypack.ron": projectFile(blocks(engine)), "main.js": engine.main });
    fs.cpSync(path.join(REPOSITORY, "assets-fixtures/assets"), project.path("assets"), { recursive: true });
    const server = await serve(t, project);
    const running = await open(t, server);
    const before = await running.pixels();

    for (const [source, bytes] of Object.entries(SAVES)) project.write(`assets/${source}`, bytes);
    const opened = await open(t, server);
    const faults = async () => ({
      wrongSamples: differences(await running.pixels(), await opened.pixels()),
      complaints: running.complaints,
    });
    await eventually(faults, { wrongSamples: 0, complaints: [] });
    assert.notEqual(differences(before, await running.pixels()), 0);
    assert.doesNotMatch(server.log, /reload/);
  });
}
