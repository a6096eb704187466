// The page of `build --html` in Chromium.

import assert from "node:assert/strict";
import path from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";

import { PNG } from "pngjs";

import { newPage, png, project } from "./studio/support.mjs";

const RED = [255, 0, 0, 255];
const BLUE = [0, 0, 255, 255];

test("the page shows a picture before and after, loads nothing, and keeps names as text", async (t) => {
  const game = project(
    t,
    `"art": (inputs: ["*.png"], step: Atlas(), publish: false),
     "list": (inputs: ["@art", "*.txt"], step: Manifest(hash: true))`,
  );
  const name = `<img src=x onerror="document.title='hit'">&amp;`;
  game.write(`assets/${name}.png`, png(8, 8, RED));
  game.write("assets/plain.txt", "a");
  await game.run("build");
  game.write(`assets/${name}.png`, png(8, 8, BLUE));
  game.write("assets/<script>.txt", "b");
  await game.run("build", "--html", "report.html");

  const page = await newPage(t);
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  const url = pathToFileURL(path.join(game.root, "report.html")).href;
  await page.goto(url);
  assert.deepEqual(requests, [url]);
  assert.equal(await page.title(), "whypack: the build succeeded");
  const text = await page.locator("body").innerText();
  for (const words of [`${name}.png changed`, "<script>.txt was added", "Pixels changed: 64."]) {
    assert.ok(text.includes(words), words);
  }
  assert.deepEqual(await page.locator("h3").allInnerTexts(), ["art.png"]);
  assert.equal(await page.locator("img, script").count(), 2);
  for (const [side, colour] of Object.entries({ Before: RED, After: BLUE })) {
    const { width, height, data } = PNG.sync.read(await page.getByAltText(side).screenshot());
    const middle = ((height >> 1) * width + (width >> 1)) * 4;
    assert.deepEqual([...data.subarray(middle, middle + 4)], colour);
  }
});
