// The safety rules that only a browser can show. The others are in tests/e2e/studio.

import assert from "node:assert/strict";
import { test } from "node:test";

import { newPage, png, project, serve, studio } from "./support.mjs";

const MARKUP = "<img src=x onerror=ran=1><u>";
const SCRIPT = "<script>window.ran = 1</script>";

test("names, contents and messages are shown as text in every view", async (t) => {
  const game = project(
    t,
    `"art": (inputs: ["*.png"], step: Atlas()), "copy": (inputs: ["*.html"], step: Copy()),
    "data": (inputs: ["*.json"], step: Data()), "pack": (inputs: ["@art", "@copy"], step: Pack())`,
  );
  game.write(`assets/${MARKUP}.png`, png(8, 8, [1, 2, 3, 255]));
  game.write(`assets/${MARKUP}.html`, MARKUP + SCRIPT);
  game.write(`assets/${MARKUP}.json`, `[${MARKUP}`);
  const { page, go } = await studio(t, game);
  game.write(`assets/${MARKUP}.png`, png(8, 8, [4, 5, 6, 255]));
  for (const [view, choices, where] of [
    ["diagnostics", {}, ".problem"],
    ["diagnostics", { output: "art.png" }, ".tree"],
    ["assets", { name: `${MARKUP}.html` }, "pre.text"],
    ["assets", { name: `${MARKUP}.nothing` }, ".empty"],
    ["atlases", {}, "[aria-label=Frames]"],
    ["blocks", {}, ".entries"],
    ["diagnostics", { build: 2, against: 1 }, "[aria-label=Sprites]"],
    ["diagnostics", { against: "record", record: MARKUP }, ".problem"],
    ["size", {}, "[aria-label=Shares]"],
    ["size", { name: `${MARKUP}.png` }, ".share"],
    ["size", {}, ".treemap"],
    ["timeline", {}, ".costs-list"],
  ]) {
    await go(view, choices);
    await page.locator(where).getByText(MARKUP).first().waitFor({ state: "attached" });
    assert.deepEqual(await page.evaluate(() => [window.ran, document.querySelector("main :is(img, u, script)")]), [
      undefined,
      null,
    ]);
  }
  await assert.rejects(
    page.evaluate((markup) => (document.body.innerHTML = markup), MARKUP),
    /TrustedHTML/,
  );
});

test("a served SVG or HTML file runs no script and has no origin", async (t) => {
  const game = project(t, `"copy": (inputs: ["*"], step: Copy())`);
  game.write("assets/a.svg", `<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4">${SCRIPT}</svg>`);
  game.write("assets/a.html", SCRIPT);
  const { page, go, urls } = await studio(t, game);
  await go("assets", { name: "a.svg" });
  await page.getByRole("img", { name: "Output", exact: true }).waitFor();
  assert.equal(await page.evaluate(() => window.ran), undefined);
  for (const id of ["a.svg", "a.html"]) {
    assert.equal((await page.goto(`${urls.game}files/${id}`)).status(), 200);
    assert.deepEqual(await page.evaluate(() => [window.ran, window.origin]), [undefined, "null"]);
  }
});

test("a page of another origin reads nothing, and an allowed one reads only outputs", async (t) => {
  const blank = (_, response) => response.setHeader("Content-Type", "text/html").end("<title>game</title>");
  const [allowed, other] = [await serve(t, blank), await serve(t, blank)];
  const game = project(t, `"copy": (inputs: ["*"], step: Copy())`);
  game.write("assets/a.txt", "level");
  const { urls } = await studio(t, game, ["--allow-origin", allowed]);
  const page = await newPage(t);
  const attempts = ({ panel, game }) => {
    const headers = { Authorization: `Bearer ${panel.split("=")[1]}`, "Content-Type": "application/json" };
    const api = fetch(new URL("/api", panel), {
      method: "POST",
      headers,
      body: '{"jsonrpc":"2.0","id":1,"method":"status"}',
    });
    return Promise.all(
      [fetch(`${game}files/a.txt`), api].map((it) =>
        it.then(
          (answer) => answer.text(),
          () => "refused",
        ),
      ),
    );
  };
  for (const [origin, wanted] of [
    [allowed, ["level", "refused"]],
    [other, ["refused", "refused"]],
  ]) {
    await page.goto(origin);
    assert.deepEqual(await page.evaluate(attempts, urls), wanted);
  }
});
