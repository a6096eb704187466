// Phaser 3 and 4 load the example through its asset pack, and draw it.
/* global Phaser */
import assert from "node:assert/strict";
import { test } from "node:test";
import { AWKWARD, CANVAS, Example, HASHED, arrange, assertDrawn } from "./example.mjs";
import { inPage } from "./page.mjs";

async function play({ spots, canvas, pack }) {
  const scene = await new Promise((resolve) => {
    const scene = {
      preload() {
        this.load.setPath("dist").pack("assets", pack);
      },
      create() {
        resolve(this);
      },
    };
    const size = { width: canvas.side, height: canvas.side };
    new Phaser.Game({
      type: Phaser.WEBGL,
      ...size,
      backgroundColor: canvas.colour,
      pixelArt: true,
      banner: false,
      scene,
    });
  });
  const { textures, anims, cache } = scene;
  for (const { name, x, y } of spots) {
    const atlas = textures.getTextureKeys().find((key) => textures.get(key).has(name));
    (atlas ? scene.add.image(x, y, atlas, name) : scene.add.image(x, y, name)).setOrigin(0);
  }
  const shot = await new Promise((resolve) => scene.renderer.snapshot(resolve));
  const timing = (name) => {
    const animation = anims.get(name);
    return [animation.repeat, ...animation.frames.map((frame) => Math.round(frame.duration || animation.msPerFrame))];
  };
  const hero = scene.add.sprite(0, 0, "sprites/hero", "sprites/hero/idle_1.png").play("sprites/hero/walk");
  const button = scene.add.nineslice(0, 0, "ui", "ui/button.png");
  return {
    canvas: shot.src,
    animations: anims.toJSON().anims.map((animation) => animation.key),
    float: timing("sprites/monsters/ghost/float"),
    hero: [hero.frame.name, hero.originX, hero.originY],
    borders: [button.leftWidth, button.topHeight, button.rightWidth, button.bottomHeight],
    pages: textures.get("sprites/monsters").source.length,
    others: [
      cache.json.has("data/items.json"),
      cache.text.has("data/monsters.ron"),
      cache.audio.get("sounds/wind.wav").duration > 0.5,
    ],
  };
}

const FOR_PHASER = [
  ["Atlas(", "Atlas(sheet: Phaser, "],
  ["[Pixi, ", "[Phaser, "],
  ["per_folder: true", "per_folder: true, max_size: 64"],
];

for (const engine of ["phaser3", "phaser"]) {
  async function draw(example, pictures, pack) {
    const spots = arrange(pictures);
    const argument = { spots: spots.map(({ name, x, y }) => ({ name, x, y })), canvas: CANVAS, pack };
    const seen = await inPage(example.root, `${engine}/dist/phaser.min.js`, play, argument);
    assertDrawn(seen.canvas, spots);
    return seen;
  }

  test(`${engine} draws the example from many pages, with its animations, pivots and nine-slices`, async (t) => {
    const example = new Example(t);
    const portrait = "portraits/50% #2? {c}.png";
    const pictures = [...example.frames(), [portrait, example.picture(`assets/${portrait}`)]];
    example.build(...FOR_PHASER);
    const seen = await draw(example, pictures, "manifest.pack.json");
    assert.ok(seen.pages > 1 && seen.animations.includes(`sprites/${AWKWARD}/walk`));
    assert.deepEqual(seen.float, [-1, 160, 120, 160, 120]);
    assert.deepEqual(
      [seen.hero, seen.borders],
      [
        ["sprites/hero/walk_1.png", 0.5, 1],
        [5, 5, 5, 5],
      ],
    );
    assert.deepEqual(seen.others, [true, true, true]);
  });

  test(`${engine} follows hashed names, in the pack for another scale`, async (t) => {
    const example = new Example(t);
    const doubled = [...example.frames(2)].filter(([name]) => name.startsWith("ui/"));
    const pictures = new Map([...example.frames(), ...doubled]);
    example.build(...FOR_PHASER, ...HASHED, ["Atlas(", "Atlas(formats: [Png, WebpLossless], "]);
    assert.deepEqual((await draw(example, pictures, "manifest@2x.pack.json")).borders, [10, 10, 10, 10]);
  });
}
