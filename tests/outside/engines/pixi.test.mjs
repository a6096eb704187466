// PixiJS loads the example through its manifest, and draws it.
/* global PIXI */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { AWKWARD, CANVAS, Example, HASHED, arrange, assertDrawn } from "./example.mjs";
import { inPage } from "./page.mjs";

async function play({ spots, canvas, texturePreference }) {
  const { Assets, Container, Sprite } = PIXI;
  // PixiJS has no loader of its own for sound, and would take an Ogg for a video.
  const extension = { type: PIXI.ExtensionType.LoadParser, priority: PIXI.LoaderParserPriority.High };
  const sound = { extension, id: "sound", name: "sound" };
  const decode = async (url) =>
    new OfflineAudioContext(1, 1, 44100).decodeAudioData(await (await fetch(url)).arrayBuffer());
  PIXI.extensions.add({ ...sound, test: (url) => /\.(ogg|wav)$/.test(url), load: decode });

  await Assets.init({ basePath: "dist/", manifest: "manifest.json", texturePreference });
  const { bundles } = await (await fetch("dist/manifest.json")).json();
  const loaded = Object.assign({}, ...Object.values(await Assets.loadBundle(bundles.map((it) => it.name))));

  const resolution = texturePreference.resolution;
  const side = canvas.side / resolution;
  const renderer = await PIXI.autoDetectRenderer({
    preference: "webgl",
    width: side,
    height: side,
    resolution,
    background: canvas.colour,
  });
  const stage = new Container();
  for (const { name, x, y } of spots) {
    stage.addChild(
      new Sprite({ texture: Assets.get(name), anchor: { x: 0, y: 0 }, x: x / resolution, y: y / resolution }),
    );
  }
  renderer.render(stage);
  const sheets = Object.values(loaded)
    .filter((it) => it instanceof PIXI.Spritesheet)
    .flatMap((it) => [it, ...it.linkedSheets]);
  const labels = ([name, textures]) => [name, textures.map((texture) => texture.label)];
  return {
    canvas: renderer.canvas.toDataURL(),
    animations: Object.fromEntries(sheets.flatMap((sheet) => Object.entries(sheet.animations).map(labels))),
    pages: [...new Set(sheets.map((sheet) => sheet.data.meta.image))],
    turned: sheets.flatMap((sheet) => Object.values(sheet.textures)).filter((texture) => texture.rotate).length,
    anchor: Assets.get("sprites/hero/walk_1.png").defaultAnchor,
    borders: Assets.get("ui/button.png").defaultBorders,
    portrait: [Assets.get("portraits/hero.png").width, Assets.get("portraits/hero.png").source.resolution],
    others: [
      typeof loaded["data/items.json"],
      typeof loaded["data/monsters.ron"],
      loaded["sounds/wind.wav"].duration > 0.5,
    ],
  };
}

async function draw(example, pictures, texturePreference = { resolution: 1 }) {
  const spots = arrange(pictures);
  const argument = { spots: spots.map(({ name, x, y }) => ({ name, x, y })), canvas: CANVAS, texturePreference };
  const seen = await inPage(example.root, "pixi.js/dist/pixi.js", play, argument);
  assertDrawn(seen.canvas, spots);
  return seen;
}

function everything(example) {
  const portraits = ["portraits/hero.png", "portraits/50% #2? {c}.png"];
  return [...example.frames(), ...portraits.map((name) => [name, example.picture(`assets/${name}`)])];
}

test("PixiJS draws the example, with its animations, pivots and nine-slices", async (t) => {
  const example = new Example(t);
  const pictures = everything(example);
  example.build();
  const seen = await draw(example, pictures);
  const walk = Array.from({ length: 10 }, (_, index) => `sprites/hero/walk_${index + 1}.png`);
  assert.deepEqual(seen.animations["sprites/hero/walk"], walk);
  assert.equal(seen.animations["sprites/monsters/ghost/float"].length, 4);
  assert.equal(seen.animations[`sprites/${AWKWARD}/walk`].length, 2);
  assert.deepEqual(
    [seen.anchor, seen.borders],
    [
      { x: 0.5, y: 1 },
      { left: 5, top: 5, right: 5, bottom: 5 },
    ],
  );
  assert.deepEqual(seen.others, ["object", "string", true]);
});

test("PixiJS follows hashed names to turned sprites on many pages, in the format that it prefers", async (t) => {
  const example = new Example(t);
  const pictures = everything(example);
  const small = ["per_folder: true", "per_folder: true, max_size: 80, rotate: true"];
  const ids = example.build(...HASHED, small, [/(Atlas|Image)\(/g, "$1(formats: [Png, WebpLossless], "]);
  assert.deepEqual(
    ids.filter((id) => !/\.[0-9a-f]{10}\.\w+$/.test(id)),
    ["game.wpak", "manifest.json", "manifest.ts"],
  );
  for (const format of ["webp", "png"]) {
    const seen = await draw(example, pictures, { resolution: 1, format });
    assert.ok(seen.pages.every((page) => page.endsWith(format)) && seen.pages.some((page) => page.includes("-1.")));
    assert.ok(seen.turned > 0);
  }
});

test("PixiJS takes the scale that it prefers, and keeps sizes and borders in points", async (t) => {
  const example = new Example(t);
  const pictures = [...example.frames(2)].filter(([name]) => name.startsWith("ui/"));
  example.build(...HASHED, ["[1.0, 0.5]", "[0.5]"]);
  const seen = await draw(example, pictures, { resolution: 2 });
  assert.deepEqual([seen.borders.left, seen.portrait], [5, [example.picture("assets/portraits/hero.png").width, 0.5]]);
});

test("PixiJS is told of premultiplied pages and images", async (t) => {
  const example = new Example(t);
  const pictures = everything(example);
  example.build([/(Atlas|Image)\(/g, "$1(premultiply: true, "]);
  await draw(example, pictures);
});

test("TypeScript takes the constants, and refuses a name that is gone", (t) => {
  const example = new Example(t);
  example.build();
  const compile = (constant) => {
    const game = join(example.root, "game.ts");
    writeFileSync(game, `import { frames } from "./dist/manifest"; export const name: string = frames.${constant};`);
    execFileSync(
      "tsc",
      ["--noEmit", "--strict", "--target", "es2015", "--lib", "es5", "--moduleResolution", "node", game],
      { cwd: example.root },
    );
  };
  compile("SPRITES_HERO_WALK_1_PNG");
  assert.throws(
    () => compile("SPRITES_HERO_WALK_11_PNG"),
    ({ stdout }) => /does not exist/.test(stdout),
  );
});
