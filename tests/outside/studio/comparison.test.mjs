// Comparing a build with another, or with a record.

import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";

import { PNG } from "pngjs";

import { BLUE, GREEN, RED, eventually, picture, pixels, png, project } from "./support.mjs";
import { region, rows, shows, studio, texts } from "./support.mjs";

const PINK = [255, 0, 170, 255];

/** The colours on the screen at a quarter and at three quarters of the picture's width. */
async function onScreen(page) {
  const { width, height, data } = PNG.sync.read(await picture(page, "Picture").screenshot());
  const offsets = [0.25, 0.75].map((share) => 4 * (Math.floor(height / 2) * width + Math.floor(width * share)));
  return offsets.map((at) => [...data.subarray(at, at + 4)]);
}

/** Two builds of one picture, and the panel on their difference. */
async function compared(t, before, after, between = async () => {}) {
  const game = project(t, `"cards": (inputs: ["*.png"], step: Image())`);
  for (const bytes of [before, after]) {
    game.write("assets/ace.png", bytes);
    await game.run("build");
  }
  await between(game);
  const { page } = await studio(t, game, ["--no-watch"]);
  await page.getByLabel("Compare with").selectOption("1");
  return page;
}

test("the slider has the old picture to its left and the new one to its right", async (t) => {
  const page = await compared(t, png(16, 8, RED), png(16, 8, GREEN));
  await eventually(() => onScreen(page), [RED, GREEN]);
  await shows(page, "128 pixels changed (100%)");
  const slider = page.getByRole("slider", { name: "Split between before and after" });
  await slider.press("End");
  await eventually(() => onScreen(page), [RED, RED]);

  const { x, y } = await picture(page, "Picture").boundingBox();
  await page.locator(".handle").hover();
  await page.mouse.down();
  await page.mouse.move(x, y);
  await page.mouse.up();
  await eventually(() => onScreen(page), [GREEN, GREEN]);
  assert.equal(await slider.inputValue(), "0");
});

test("the changed pixels are marked, with what only the larger picture has, and no clear one", async (t) => {
  const before = png(2, 2, [RED, RED, RED, [9, 9, 9, 0]].flat());
  const after = png(3, 2, [RED, GREEN, BLUE, RED, [7, 7, 7, 0], [0, 0, 0, 0]].flat());
  const page = await compared(t, before, after);
  await shows(page, "2 pixels changed (33%)");
  await shows(page, /^2 × 2, \d+ B → 3 × 2, \d+ B$/);
  await page.keyboard.press("d");
  assert.ok(await page.getByRole("radio", { name: "Changed pixels" }).isChecked());
  const samples = await picture(page, "Picture").evaluate((it) => [
    ...it.getContext("2d").getImageData(0, 0, 3, 2).data,
  ]);
  const marked = [0, 1, 2, 3, 4, 5].filter((at) => samples.slice(at * 4, at * 4 + 4).join() === PINK.join());
  assert.deepEqual(marked, [1, 2]);
  assert.equal(await page.locator(".bounds").getAttribute("d"), "M1 0h2v1h-2z");
});

test("a picture whose old bytes have left the cache says so, and shows the new one", async (t) => {
  const page = await compared(t, png(4, 4, RED), png(4, 4, GREEN), (game) => game.run("gc", "--max-size", "0"));
  await shows(region(page, "Pictures that differ"), "Its bytes from build 1 have left the cache.");
  assert.deepEqual(await pixels(picture(page, "Picture")), [4, 4, GREEN.join()]);
  assert.equal(await page.getByRole("slider").count(), 0);
});

test("a page lists and outlines the sprites that changed, came, went and moved", async (t) => {
  const game = project(t, `"ui": (inputs: ["*.png"], step: Atlas()), "cards": (inputs: ["cards/*"], step: Image())`);
  const places = async () => {
    await game.run("build");
    const { frames } = JSON.parse(game.read("dist/ui.json"));
    return (name) => (({ x, y, w, h }) => `M${x} ${y}h${w}v${h}h-${w}z`)(frames[name].frame);
  };
  game.write("assets/edited.png", png(8, 8, RED));
  game.write("assets/gone.png", png(6, 6, GREEN));
  game.write("assets/same.png", png(4, 4, BLUE));
  const before = await places();
  game.write("assets/edited.png", png(8, 8, GREEN));
  game.write("assets/new.png", png(30, 30, RED));
  game.write("assets/cards/ace.png", png(3, 3, BLUE));
  fs.rmSync(`${game.root}/assets/gone.png`);
  const after = await places();
  const { page, go } = await studio(t, game, ["--no-watch"]);
  await go("diagnostics", { build: 2, against: 1 });

  await shows(page, "Sprites: 1 changed, 1 added, 1 removed, 1 moved");
  const listed = (await rows(page, "Sprites")).map((row) => row.split(" ", 2).join(" "));
  assert.deepEqual(listed, ["changed edited.png", "added new.png", "removed gone.png", "moved same.png"]);
  const outline = (side, change) => page.locator(`.${side} [data-change=${change}]`).getAttribute("d");
  assert.equal(await outline("after", "changed"), after("edited.png"));
  assert.equal(await outline("after", "added"), after("new.png"));
  assert.equal(await outline("before", "removed"), before("gone.png"));
  await page.getByRole("listbox", { name: "Sprites" }).press("End");
  const marks = await page.locator(".marked").evaluateAll((all) => all.map((it) => it.getAttribute("d")));
  assert.deepEqual(marks, [before("same.png"), after("same.png")]);
  await page.getByRole("switch", { name: "Outlines" }).press("Space");
  assert.equal(await page.locator(".sprite-outline:visible").count(), 0);

  assert.deepEqual(await rows(page, "Pictures"), ["added cards/ace.png cards", "changed ui.png ui"]);
  await page.getByRole("listbox", { name: "Pictures" }).press("ArrowUp");
  await shows(page, "Build 1 has no such picture.");
  assert.deepEqual(await pixels(picture(page, "Picture")), [3, 3, BLUE.join()]);
});

test("a record from another machine shows both machines, the cause and the warning", async (t) => {
  const blocks = `"levels": (inputs: ["*.txt"], step: Copy())`;
  const there = project(t, blocks);
  there.write("assets/one.txt", "a\r\nb\r\n");
  await there.run("build", "--record", "ci.json");
  const game = project(t, blocks);
  game.write("assets/one.txt", "a\nb\n");
  await game.run("build");
  const { page } = await studio(t, game, ["--no-watch"]);
  await page.getByLabel("Compare with").selectOption("A record file…");
  await page.getByRole("textbox", { name: "Record file" }).fill("ci.json");
  await page.keyboard.press("Enter");
  await shows(page, "there is no such file under the project's folder");

  const record = fs.readFileSync(`${there.root}/ci.json`);
  game.write("ci.json", record);
  await page.keyboard.press("Enter");
  await shows(region(page, "Warnings"), "CR LF in the record, and LF here");
  await shows(page.getByRole("complementary", { name: "Reasons" }), "one.txt changed");
  assert.deepEqual(await texts(region(page, "Outputs that differ").getByRole("listitem")), ["changed one.txt levels"]);
  const { record: machines } = JSON.parse((await game.run("diff", "ci.json", "--json")).stdout);
  const platforms = await texts(page.getByRole("row", { name: "Platform" }).getByRole("cell"));
  assert.deepEqual(platforms, [machines.there.platform, machines.here.platform]);
});

test("a folder that moved is one line, which opens to its renames", async (t) => {
  const game = project(t, `"ui": (inputs: ["**"], step: Atlas())`);
  [RED, GREEN, BLUE].forEach((colour, at) => game.write(`assets/old/${at}.png`, png(4, 4, colour)));
  await game.run("build");
  fs.renameSync(`${game.root}/assets/old`, `${game.root}/assets/new`);
  await game.run("build");
  const { page, go } = await studio(t, game, ["--no-watch"]);
  await go("diagnostics", { build: 2, against: 1 });
  await page.getByRole("heading", { name: "From build 1 to build 2" }).waitFor();
  const lines = page.getByRole("complementary", { name: "Reasons" }).getByRole("listitem");
  assert.deepEqual(await texts(lines), ["3 sources moved from old/ to new/"]);
  await lines.locator("summary").press("Enter");
  await eventually(() => lines.count(), 4);
  await shows(lines, "old/2.png was renamed to new/2.png");
});
