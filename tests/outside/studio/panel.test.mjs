import assert from "node:assert/strict";
import fs from "node:fs";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";

import { GREEN, RED, eventually, picture, pixels, png, project, region, serve, shows, studio } from "./support.mjs";

test("an edited sprite refreshes its preview, and its page and pack show the reason", async (t) => {
  const game = project(t);
  game.write("assets/sprites/items/gem.png", png(5, 4, RED));
  const { page, go } = await studio(t, game);
  await go("assets", { name: "sprites/items/gem.png" });
  await eventually(() => pixels(picture(page, "Output")), [5, 4, RED.join()]);

  game.write("assets/sprites/items/gem.png", png(4, 5, GREEN));
  await eventually(() => pixels(picture(page, "Output")), [4, 5, GREEN.join()]);
  await eventually(() => pixels(picture(page, "Source")), [4, 5, GREEN.join()]);

  await page.getByRole("link", { name: "Diagnostics" }).click();
  await shows(page, /\d+ outputs: sprites\/items\/gem\.png changed$/);
  await page.getByRole("option", { name: "game.wpak" }).click();
  const reasons = page.getByRole("complementary", { name: "Reasons" });
  const branch = reasons.getByRole("listitem").filter({ hasText: "sprites/items.png changed, because" });
  assert.match(
    await branch.getByRole("listitem").innerText(),
    /^sprites\/items\/gem\.png changed \(\w{4}… → \w{4}…\)$/,
  );
  await branch.getByRole("link", { name: "sprites/items/gem.png" }).click();
  await page.getByRole("heading", { name: "gem.png" }).waitFor();
});

test("a setting is one cause for all its outputs, in a plan, a build and a comparison", async (t) => {
  const game = project(t, `"units": (inputs: ["*/*.png"], step: Atlas(per_folder: true, padding: 2))`);
  for (const side of [4, 5, 6])
    [RED, GREEN].forEach((it, at) => game.write(`assets/${side}/${at}.png`, png(side, side, it)));
  const { page } = await studio(t, game, ["--no-watch"]);
  await shows(page, "No builds yet");
  await page.getByRole("button", { name: "Build now" }).click();
  await page.getByRole("heading", { name: "Build 1" }).waitFor();

  game.edit("padding: 2", "padding: 4");
  await page.getByRole("link", { name: "Plan" }).click();
  await shows(page, "Nothing was run or written");
  await shows(page, /outputs: padding 2 → 4/);
  await page.keyboard.press("b");
  await page.getByRole("option", { name: "Build 2" }).click();
  await shows(page, "6 outputs: padding 2 → 4");
  await page.getByLabel("Compare with").selectOption("1");
  await eventually(() => region(page, "Outputs that differ").getByRole("listitem").count(), 6);
  await shows(page.getByRole("complementary", { name: "Reasons" }), "padding 2 → 4 (block units)");
});

test("the form tries settings live, offers RON that builds, and never writes the project file", async (t) => {
  const game = project(t, `"cards": (inputs: ["*.png"], step: Image())`);
  game.write("assets/ace.png", png(16, 8, RED));
  const written = game.read("whypack.ron");
  const { page, go } = await studio(t, game, [], { permissions: ["clipboard-read", "clipboard-write"] });
  await go("assets", { name: "ace.png" });
  await page.getByLabel("max_size").fill("8");
  await eventually(() => pixels(picture(page, "Output")), [8, 4, RED.join()]);
  await page.getByLabel("format", { exact: true }).selectOption("Ktx2(Bc1)");
  await shows(region(page, "Output"), "8 × 4 · ktx2-bc1");
  await shows(region(page, "Output"), "16 B on GPU");
  assert.deepEqual(await pixels(picture(page, "Output")), [8, 4, RED.join()]);
  await page.getByRole("switch", { name: "with no effect" }).check();
  await page.getByLabel("quality", { exact: true }).fill("0");
  await shows(region(page, "Output"), "must be from 1 to 100");
  await page.getByRole("button", { name: "Back to 90" }).click();
  await page.getByRole("button", { name: "Copy RON" }).click();
  await shows(page, "Copied");
  const ron = await page.evaluate(() => navigator.clipboard.readText());
  assert.equal(ron, "max_size: 8,\nformat: Ktx2(Bc1),");
  assert.equal(game.read("whypack.ron"), written);
  assert.ok(!fs.existsSync(`${game.root}/dist/ace.ktx2`));

  await page.getByRole("button", { name: "Reset" }).click();
  await eventually(() => pixels(picture(page, "Output")), [16, 8, RED.join()]);
  game.edit("Image()", `Image(${ron})`);
  await eventually(() => fs.existsSync(`${game.root}/dist/ace.ktx2`), true);
});

test("the form spells every setting of the example game as whypack reads it", async (t) => {
  const { page } = await studio(t, project(t), ["--no-watch"]);
  const [written, tried] = await page.evaluate(async () => {
    const [{ call }, { toRon }] = [await import("/lib/api.js"), await import("/lib/schema.js")];
    const { blocks } = await call("project", {});
    const again = blocks.map(async ({ name: block, settings, settings_schema: root }) => {
      const trial = settings.map(({ name, value }) => ({
        block,
        setting: name,
        value: toRon(value, root.properties[name], root),
      }));
      return (await call("settings", { asset: `@${block}`, trial })).blocks[0];
    });
    return [blocks, await Promise.all(again)].map((all) => all.flatMap((it) => it.settings.map(({ value }) => value)));
  });
  assert.ok(written.length > 50);
  assert.deepEqual(tried, written);
});

test("sounds, fonts, data, sheets, packs and raw formats each get a view that suits them", async (t) => {
  const game = project(t);
  const blocks = `"raw": (inputs: ["tiles/grass.png"], step: Image(format: Indexed8, palette: "palettes/hollow.gpl", nearest_color: true)),
    "web": (inputs: ["fonts/*"], step: Font()), "avif": (inputs: ["tiles/dirt.png"], step: Image(format: Avif)),
    "gdx": (inputs: ["tiles/*.png"], step: Atlas(sheet: LibGdx)), "levels":`;
  game.edit(`"levels":`, blocks);
  const { page, go } = await studio(t, game);
  for (const [name, text] of [
    ["sounds/coin.wav", "22,050 Hz"],
    ["data/items.json", "1 line"],
    ["gdx.atlas", "bounds:"],
    ["tiles/grass.idx8", "16 × 16 · indexed8"],
    ["sprites/monsters/ghost.aseprite", "as it goes on the page"],
    ["game.wpak", "of which the header and padding are"],
    ["maps/hollow.tmj", "tilesets"],
    ["title/emblem.png", "32 × 32"],
    ["fonts/lantern.fnt", "<kerning"],
    ["fonts/lantern.woff2", "ABCDEFGHIJKLM"],
    ["tiles/dirt.avif", "16 × 16 · avif"],
    ["soundsheet.mp3", "Hz"],
    ["sounds/wind.ogg", "Hz"],
  ]) {
    await go("assets", { name });
    await shows(region(page, "Output").locator(":scope > header"), name);
    await shows(region(page, "Output"), text);
  }
  await eventually(() => page.locator("audio").evaluateAll((all) => all.map((it) => it.duration > 0)), [true, true]);
});

test("a change of size that rounds to nothing is given in words", async (t) => {
  const game = project(t, '"data": (inputs: ["*.json"], step: Data())');
  game.write("assets/long.json", `"${"a".repeat(1000)}"\n`);
  const { page, go } = await studio(t, game);
  await go("assets", { name: "long.json" });
  await shows(region(page, "Output"), "about the same size");
});

test("a page shows its frames on hover and its occupancy, and plays its animations", async (t) => {
  const game = project(t, `"hero": (inputs: ["*.png"], step: Atlas(padding: 0))`);
  game.write("assets/walk_1.png", png(8, 8, RED));
  game.write("assets/walk_2.png", png(8, 8, GREEN));
  const { page, go } = await studio(t, game);
  await go("atlases");
  await shows(page, "100% occupied");
  await picture(page, "Page").hover({ position: { x: 5, y: 5 } });
  const { frames } = JSON.parse(game.read("dist/hero.json"));
  const first = Object.keys(frames).find((name) => frames[name].frame.x + frames[name].frame.y === 0);
  await shows(page.getByRole("tooltip"), first);
  assert.equal((await page.locator(".outlines").getAttribute("d")).match(/M/g).length, 2);
  for (const colour of [GREEN, RED, GREEN])
    await eventually(() => pixels(picture(page, "walk")), [8, 8, colour.join()]);
});

test("a rotated frame plays upright, whichever way its engine turns it", async (t) => {
  for (const sheet of ["Pixi", "LibGdx"]) {
    const game = project(
      t,
      `"hero": (inputs: ["*.png"], step: Atlas(rotate: true, padding: 0, max_size: 12, sheet: ${sheet}))`,
    );
    // They fill the page only if all lie the same way, so one of the two animations is turned.
    const marked = (at) => Array(23).fill(GREEN).toSpliced(at, 0, RED).flat();
    for (const at of [1, 2, 3]) {
      game.write(`assets/wide_${at}.png`, png(12, 2, marked(at)));
      game.write(`assets/tall_${at}.png`, png(2, 12, marked(at + 4)));
    }
    const { page, go } = await studio(t, game, [], { reducedMotion: "reduce" });
    await go("atlases");
    const samples = (it) => [...it.getContext("2d").getImageData(0, 0, it.width, it.height).data];
    assert.deepEqual(await picture(page, "wide").evaluate(samples), marked(1));
    assert.deepEqual(await picture(page, "tall").evaluate(samples), marked(5));
    assert.equal(new Set((await page.locator(".outlines").getAttribute("d")).match(/h\d+v\d+/g)).size, 1);
  }
});

test("blocks are partial after a preview and complete after a build, and the pack is broken down", async (t) => {
  const { page, go } = await studio(t, project(t), ["--no-watch"]);
  await go("assets", { name: "portraits/hero.png" });
  await picture(page, "Output").waitFor();
  await go("blocks");
  const node = region(page, "Graph").getByRole("button", { name: "pictures" });
  await shows(node, "partial");
  await page.getByRole("button", { name: "Build", exact: true }).click();
  await shows(node, "complete");
  await region(page, "Space in game.wpak").getByText("backgrounds/hollow.jpg").waitFor();
});

test("a remote hit is told from a local one", async (t) => {
  const held = new Map();
  const remote = await serve(t, async (request, response) => {
    if (request.method === "PUT") held.set(request.url, await buffer(request));
    response
      .writeHead(held.has(request.url) ? 200 : 404)
      .end(request.method === "GET" ? held.get(request.url) : undefined);
  });
  await project(t).run("build", "--remote", remote, "--remote-write");
  const game = project(t);
  const { page, go } = await studio(t, game, ["--remote", remote]);
  await shows(region(page, "Outputs by cause"), /^remote cache$/);
  await shows(page.getByRole("complementary", { name: "Reasons" }), "in the remote cache");
  fs.rmSync(`${game.root}/dist/tiles.png`);
  await page.keyboard.press("b");
  await shows(page, "1 output: missing from the output folder");
  assert.equal(await page.getByText("remote cache").count(), 0);
  await go("blocks");
  await shows(page, /^[1-9]\d* local, [1-9]\d* remote$/);
});

test("60,000 assets are searched and walked by keyboard with only a screenful of rows", async (t) => {
  const game = project(t, `"all": (inputs: ["**"], step: Copy())`);
  for (let at = 0; at < 60_000; at++) game.write(`assets/${Math.floor(at / 1000) + 100}/${at + 100_000}.txt`, "");
  game.write("assets/159/159999.txt", "the last one");
  const { page } = await studio(t, game, ["--no-watch"]);
  const rows = page.getByRole("listbox", { name: "Assets" });
  await page.keyboard.press("2");
  await shows(page, "60,000 assets");
  await rows.press("End");
  await shows(region(page, "Output"), "the last one");
  assert.ok((await rows.getByRole("option").count()) < 60);
  await page.keyboard.press("/");
  await page.keyboard.type("142/ 14200");
  await shows(page, "10 of 60,000");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("ArrowDown");
  await page.getByRole("heading", { name: "142001.txt" }).waitFor();
  await page.keyboard.type("x");
  await shows(page, "Nothing matches");
});

test("errors come with their help, a broken project file is marked, and both clear when mended", async (t) => {
  const game = project(t);
  const { page } = await studio(t, game);
  game.write("assets/tiles/huge.png", png(3000, 1, RED));
  await shows(region(page, "Errors and warnings"), "never clips or shrinks a sprite to fit");
  game.edit("extrude: 1", "extrud: 1");
  await shows(page.getByRole("alert"), "did you mean");
  assert.equal(await page.getByRole("alert").locator("mark").innerText(), "extrud");
  fs.rmSync(`${game.root}/assets/tiles/huge.png`);
  game.edit("extrud: 1", "extrude: 1");
  await shows(page, /^succeeded$/);
  await eventually(() => page.getByRole("alert").allInnerTexts(), [""]);
});

test("a long build shows its progress, lets a preview refresh, and can be cancelled", async (t) => {
  const game = project(t, `"cards": (inputs: ["*.png"], step: Image())`);
  game.write("assets/ace.png", png(2, 2, RED));
  const { page, go } = await studio(t, game);
  game.edit(`"cards"`, `"slow": (inputs: ["*.png"], step: Command(run: ["sleep", "600"], outputs: ["slow"])), "cards"`);
  await shows(page.locator(".running"), /\d+ of \d+/);
  await go("assets", { name: "ace.png", block: "cards" });
  await eventually(() => pixels(picture(page, "Output")), [2, 2, RED.join()]);
  await page.getByRole("button", { name: "Cancel" }).click();
  await shows(page, "Cancelled");
  await page.keyboard.press("b");
  await page.getByRole("button", { name: "Cancel" }).waitFor();
  game.write("assets/ace.png", png(2, 2, GREEN));
  await eventually(() => pixels(picture(page, "Output")), [2, 2, GREEN.join()]);
});

test("the panel says when Studio has stopped, and when its token is old", async (t) => {
  const game = project(t, "");
  const { page, server, urls } = await studio(t, game, ["--no-watch"]);
  await server.stop();
  await shows(page.getByRole("alert"), "has stopped");
  const { panel } = await game.start("studio", "--json", "--port", new URL(urls.panel).port).next();
  await shows(page.getByRole("alert"), "no valid token");
  await page.goto(panel);
  await shows(page, /^Watching$/);
  assert.ok(!page.url().includes("token"));
});

test("the theme follows the system until it is switched, and zoom works from the keyboard", async (t) => {
  const { page, go } = await studio(t, project(t), [], { colorScheme: "dark" });
  const isDark = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor.match(/\d+/)[0] < 128);
  assert.equal(await isDark(), true);
  await page.keyboard.press("t");
  await go("assets", { name: "tiles/grass.png" });
  await page.reload();
  await picture(page, "Output").waitFor();
  assert.equal(await isDark(), false);
  await page.getByRole("button", { name: "1:1" }).click();
  await page.keyboard.press("+");
  assert.equal((await picture(page, "Output").boundingBox()).width, 2 * (await pixels(picture(page, "Output")))[0]);
});

test("the first build is shown as running, and not as one to start", async (t) => {
  const game = project(t, `"slow": (inputs: ["*.png"], step: Command(run: ["sleep", "600"], outputs: ["slow"]))`);
  game.write("assets/ace.png", png(2, 2, RED));
  const { page } = await studio(t, game, ["--no-watch"]);
  await page.getByRole("button", { name: "Build now" }).click();
  await page.getByText("A build is running").waitFor();
  assert.equal(await page.getByRole("button", { name: "Build now" }).count(), 0);
});

test("rows of one name say their blocks, and a long name keeps its end in view", async (t) => {
  const game = project(t, `"cards": (inputs: ["ace.png"], step: Image()), "deck": (inputs: ["*.png"], step: Atlas())`);
  const long = `${"long-".repeat(20)}7.png`;
  for (const name of ["ace.png", long]) game.write(`assets/${name}`, png(2, 2, RED));
  const { page, go } = await studio(t, game);
  await go("assets");
  await eventually(() => page.locator(".twin").allInnerTexts(), ["cards", "deck"]);
  const overhang = (it) => it.firstChild.getBoundingClientRect().right - it.getBoundingClientRect().right;
  assert.ok((await page.getByRole("listbox").getByTitle(long).evaluate(overhang)) < 1);
});

test("an output that was restored shows that after its last change", async (t) => {
  const game = project(t);
  await game.run("build");
  fs.rmSync(`${game.root}/dist/game.wpak`);
  await game.run("build");
  const { page, go } = await studio(t, game);
  await go("assets", { name: "game.wpak" });
  await page.getByText("Why", { exact: true }).click();
  await shows(page, "Since then, with the same bytes");
  await shows(page, "missing from the output folder");
});

test("a sprite can be seen as each of its pages gives it back, by keyboard too", async (t) => {
  const game = project(t, `"ui": (inputs: ["*.png"], step: Atlas(scales: [1.0, 0.5], formats: [Rgb565, Png]))`);
  const grey = [100, 100, 100, 255];
  const inFewerBits = [99, 101, 99, 255];
  game.write("assets/a.png", png(8, 6, grey));
  const { page, go } = await studio(t, game);
  await go("assets", { name: "a.png" });
  const output = () => pixels(picture(page, "Output"));
  await eventually(output, [8, 6, grey.join()]);

  await page.keyboard.press("e");
  await eventually(output, [8, 6, inFewerBits.join()]);
  await shows(region(page, "Output"), "as ui.rgb565 gives it back");
  await page.getByLabel("Page scale").selectOption("0.5");
  await eventually(output, [4, 3, inFewerBits.join()]);
  await page.getByLabel("Page format").selectOption("png");
  await eventually(output, [4, 3, grey.join()]);

  game.edit("[1.0, 0.5]", "[1.0]");
  await eventually(output, [8, 6, inFewerBits.join()]);
  await page.getByRole("switch", { name: "Encoded" }).press("Space");
  await eventually(output, [8, 6, grey.join()]);

  await go("assets", { name: "ui.png" });
  await page.getByRole("switch", { name: "Encoded" }).waitFor({ state: "hidden" });
});
