// The Size view.

import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";

import {
  GREEN,
  RED,
  eventually,
  picture,
  pixels,
  png,
  project,
  region,
  rows,
  shows,
  studio,
  texts,
} from "./support.mjs";

const COPY = `"levels": (inputs: ["**/*.txt"], step: Copy())`;
const shares = (page) => rows(page, "Shares");
const tile = (page, path) => page.locator(`.tile[title^="${path}\\a "]`);
const figure = async (page, name) => (await texts(page.locator(".figure", { hasText: name }).locator("dd")))[0];

function levels(t, blocks = COPY) {
  const game = project(t, blocks);
  game.write("assets/world/caves/deep.txt", "d".repeat(4000));
  game.write("assets/world/town.txt", "t".repeat(2000));
  game.write("assets/intro.txt", "i".repeat(3000));
  return game;
}

test("a tile's area is its share, and a click goes down to it", async (t) => {
  const { page, go } = await studio(t, levels(t));
  await go("size");
  await eventually(() => shares(page), ["world 6.0 kB", "intro.txt 3.0 kB"]);
  assert.equal(await figure(page, "in 3 files"), "9.0 kB in 3 files");
  const area = async (path) => (({ width, height }) => width * height)(await tile(page, path).boundingBox());
  assert.equal(((await area("world/")) / (await area("intro.txt"))).toFixed(1), "2.0");

  await tile(page, "world/caves/deep.txt").click();
  await eventually(() => shares(page), ["deep.txt 4.0 kB"]);
  await shows(page.getByRole("tabpanel", { name: "Details" }), "4.0 kB (44%)");
  await page.getByRole("navigation", { name: "Folder" }).getByRole("button", { name: "world" }).click();
  await eventually(() => shares(page), ["caves 4.0 kB", "town.txt 2.0 kB"]);
  await page.goBack();
  await eventually(() => shares(page), ["deep.txt 4.0 kB"]);
});

test("the keyboard goes down to a sprite by GPU memory, and on to its preview", async (t) => {
  const game = levels(t, `${COPY}, "ui": (inputs: ["ui/**"], step: Atlas(padding: 0))`);
  game.write("assets/ui/icons/big.png", png(30, 30, RED));
  game.write("assets/ui/icons/bar.png", png(30, 10, GREEN));
  const { page } = await studio(t, game);
  await page.keyboard.press("5");
  await page.getByRole("radio", { name: "Download" }).press("ArrowRight");
  await eventually(() => shares(page), ["ui 4.8 kB"]);
  await page.getByRole("listbox", { name: "Shares" }).press("Enter");
  await page.keyboard.press("ArrowRight");
  await eventually(() => shares(page), ["big.png 3.6 kB", "bar.png 1.2 kB"]);
  await page.keyboard.press("Backspace");
  await eventually(() => shares(page), ["icons 4.8 kB"]);
  await page.keyboard.press("Enter");
  await page.keyboard.press("ArrowDown");
  await eventually(() => pixels(picture(page, "Source")), [30, 10, GREEN.join()]);
  await page.keyboard.press("Enter");
  await eventually(() => pixels(picture(page, "Output")), [30, 10, GREEN.join()]);
});

test("growth since a build puts first what grew, and keeps what is gone", async (t) => {
  const game = levels(t);
  await game.run("build");
  game.write("assets/world/town.txt", "t".repeat(2500));
  fs.rmSync(`${game.root}/assets/intro.txt`);
  await game.run("build");
  const { page, go } = await studio(t, game, ["--no-watch"]);
  await go("size", { by: "sources" });
  await page.getByLabel("Growth since").selectOption("1");
  const grown = ["world/town.txt +500 B 2.5 kB", "world/caves/deep.txt 4.0 kB", "intro.txt −3.0 kB 0 B"];
  await eventually(() => shares(page), grown);
  assert.equal(await figure(page, "since build"), "6.5 kB −2.5 kB since build 1");
  await page.getByRole("option", { name: "intro.txt" }).click();
  await shows(page, "It no longer ships.");
});

test("growth since a build that has left the cache says so, and can be turned off", async (t) => {
  const game = project(t, `"ui": (inputs: ["*.png"], step: Atlas())`);
  for (const side of [4, 8]) {
    game.write("assets/a.png", png(side, side, RED));
    await game.run("build");
  }
  await game.run("gc", "--max-size", "0");
  const { page, go } = await studio(t, game, ["--no-watch"]);
  await go("size", { since: 1 });
  await shows(page.getByRole("alert"), "not_cached");
  await page.getByLabel("Growth since").selectOption("Nothing");
  await page.getByRole("option", { name: "a.png" }).waitFor();
});

test("blocks, bundles and files are those of `whypack size`", async (t) => {
  const game = project(t);
  const { page, go } = await studio(t, game);
  const size = JSON.parse((await game.run("size", "--json")).stdout);
  await go("size");
  const names = () => texts(page.getByRole("listbox", { name: "Shares" }).locator(".path"));
  await page.getByRole("radio", { name: "Bundles" }).check();
  assert.ok(size.bundles.length > 1);
  await eventually(
    names,
    size.bundles.map(({ path }) => path || "(in no bundle)"),
  );
  await page.getByRole("radio", { name: "Files" }).check();
  await eventually(async () => (await names())[0], "game.wpak");
  await page.getByRole("radio", { name: "Blocks" }).check();
  await eventually(
    names,
    size.blocks.map(({ path }) => path),
  );
  await page.getByRole("option", { name: /^tiles / }).dblclick();
  await shows(page.getByRole("complementary", { name: "Block" }), "tiles/*.png");
});

test("the waste names equal art and a page's empty area, and follows a build", async (t) => {
  const game = project(t, `${COPY}, "ui": (inputs: ["*.png"], step: Atlas(padding: 0, power_of_two: true))`);
  game.write("assets/a.png", png(12, 16, RED));
  game.write("assets/one.txt", "x".repeat(700));
  game.write("assets/two.txt", "x".repeat(700));
  const { page, go } = await studio(t, game, ["--no-watch"]);
  await go("size");
  await page.getByRole("button", { name: "Build now" }).click();
  await page.getByRole("tab", { name: "Waste" }).click();
  const listed = (title) => texts(region(page, title).getByRole("listitem"));
  await eventually(() => listed("Equal art"), ["one.txt two.txt in levels 700 B"]);
  assert.deepEqual(await listed("Empty page area"), ["ui.png 256 B on GPU 25% empty"]);

  fs.rmSync(`${game.root}/assets/two.txt`);
  await page.keyboard.press("b");
  await eventually(() => listed("Equal art"), []);
});
