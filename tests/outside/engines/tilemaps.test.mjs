// Phaser draws a Tiled map with no seams at a fractional zoom, once its tileset is extruded.
/* global phaserScene */
import assert from "node:assert/strict";
import { test } from "node:test";
import { deflateSync } from "node:zlib";
import { built, painted } from "./game.mjs";
import { inPage } from "./page.mjs";

const GREEN = [0, 255, 0, 255];
const RED = [255, 0, 0, 255];

/** Of nine tiles the middle one is green, and the map has only that. Any red is a seam. */
const SOURCES = {
  "art/tiles.png": painted(48, 48, (x, y) => (x >> 4 === 1 && y >> 4 === 1 ? GREEN : RED)),
  "art/set.tsx": `<tileset name="set" tilewidth="16" tileheight="16" tilecount="9" columns="3">
    <image source="tiles.png" width="48" height="48"/></tileset>`,
  "maps/field.tmx": `<map orientation="orthogonal" width="20" height="20" tilewidth="16" tileheight="16">
    <tileset firstgid="1" source="../art/set.tsx"/>
    <layer id="1" name="ground" width="20" height="20"><data encoding="base64" compression="zlib">
      ${deflateSync(new Uint32Array(400).fill(5)).toString("base64")}</data></layer></map>`,
};

async function draw() {
  const scene = await phaserScene({ width: 160, height: 160 });
  const map = scene.make.tilemap({ key: "maps/field.tmx" });
  map.createLayer("ground", map.addTilesetImage("set", "art/tiles.png"));
  scene.cameras.main.setZoom(1.37).setScroll(40.3, 40.6);
  return scene.shot();
}

for (const engine of ["phaser3", "phaser"]) {
  test(`${engine} shows no seam in an extruded tileset`, async (t) => {
    const seams = async (extrude) => {
      const blocks = `
        "tiles": (inputs: ["**/*.png"], step: Image(cell: (16, 16), extrude: ${extrude}), publish: false),
        "maps": (inputs: ["**/*.{tmx,tsx}", "@tiles"], step: Tilemap(engine: Phaser), publish: false),
        "manifest": (inputs: ["@tiles", "@maps"], step: Manifest(targets: [Phaser], hash: true)),`;
      const pixels = await inPage(built(t, blocks, SOURCES), `${engine}/dist/phaser.js`, draw);
      return pixels.filter((sample, at) => Math.abs(sample - GREEN[at % 4]) > 2).length;
    };
    // Phaser 4 clamps each tile itself.
    if (engine === "phaser3") assert.ok((await seams(0)) > 100);
    assert.equal(await seams(1), 0);
  });
}
