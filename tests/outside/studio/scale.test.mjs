// With 60,000 sources, each view draws only what a screen can show. The Assets view is in panel.test.mjs.

import assert from "node:assert/strict";
import { test } from "node:test";

import { GREEN, RED, amend, eventually, png, project, rows, shows, studio } from "./support.mjs";

const MANY = 60_000;
const MOST_ELEMENTS = 3000;
const many = (make) => Array.from({ length: MANY }, (_, at) => make(at, `${Math.floor(at / 1000)}/${at}.png`));

async function assertBounded(page) {
  const elements = await page.locator("main *").count();
  assert.ok(elements < MOST_ELEMENTS, `${elements} elements`);
}

/** A project with two builds, whose answers a test can enlarge. */
async function small(t) {
  const game = project(t, `"ui": (inputs: ["*.png"], step: Atlas())`);
  for (const colour of [RED, GREEN]) {
    game.write("assets/a.png", png(4, 4, colour));
    await game.run("build");
  }
  return studio(t, game, ["--no-watch"]);
}

test("the Size view reaches the smallest of 60,000 sources", async (t) => {
  const { page, go } = await small(t);
  const sources = many((at, path) => ({ path, bytes: 100 + Math.floor(1e6 / (at + 1)), gpu_bytes: 4, growth: 0 }));
  const duplicates = many((_, path) => ({ sources: [path, "a.png"], blocks: ["ui"], bytes: 1 }));
  await amend(page, "size", (size) => ({ ...size, sources, waste: { ...size.waste, duplicates } }));
  await go("size");
  await shows(page, "60 rows");
  await assertBounded(page);
  await page.getByRole("radio", { name: "Sources" }).check();
  await shows(page.locator(".treemap"), /^59,\d+ smaller$/);
  await page.getByRole("listbox", { name: "Shares" }).press("End");
  await page.getByRole("heading", { name: "59/59999.png" }).waitFor();
  await assertBounded(page);
});

test("the Timeline view reaches the last of 60,000 spans", async (t) => {
  const { page, go } = await small(t);
  const common = { kind: "action", name: "decode", block: "ui", duration_us: 700 };
  const spans = many((at, asset) => ({ ...common, asset, thread: 1 + (at % 8), start_us: at * 100 }));
  await amend(page, "timeline", (timeline) => ({ ...timeline, spans }));
  await go("timeline");
  await shows(page, "on 8 threads");
  const chart = page.getByRole("application", { name: "Timeline" });
  for (const key of [...Array(8).fill("ArrowDown"), "End", "Enter"]) await chart.press(key);
  await shows(chart, "decode 59/59999.png");
  await chart.press("0");
  await eventually(() => chart.getByText("decode").count(), 0);
  await assertBounded(page);
  const bars = await chart
    .locator("path")
    .evaluateAll((all) => all.map((it) => it.getAttribute("d").split("M").length));
  assert.ok(bars.length === 8 && bars.every((it) => it > 100 && it < page.viewportSize().width), bars.join());
});

test("a comparison reaches the last of 60,000 pictures and of 60,000 sprites", async (t) => {
  const { page, go } = await small(t);
  const outputs = many((_, id) => ({ id, block: "ui", change: "added" }));
  const sprites = many((_, name) => ({ name, change: "moved", before: [0, 0, 1, 1], after: [1, 1, 1, 1] }));
  await amend(page, "diff", (diff) => ({ ...diff, outputs, tree: many((_, text) => ({ text })) }));
  await amend(page, "pictures", (answer) => ({ ...answer, pictures: [...outputs, ...answer.pictures] }));
  await amend(page, "picture", (answer) => ({ ...answer, sprites }));
  await go("diagnostics", { build: 2, against: 1 });
  await shows(page, "Sprites: 60,000 moved");
  await eventually(async () => (await rows(page, "Pictures")).at(-1), "changed ui.png ui");
  await page.getByRole("listbox", { name: "Sprites" }).press("End");
  assert.match((await rows(page, "Sprites")).at(-1), /^moved 59\/59999\.png/);
  await assertBounded(page);
});

test("walking a list asks a slow question only of the first row and the last", async (t) => {
  const game = project(t, `"all": (inputs: ["*"], step: Copy())`);
  for (let at = 0; at < 6; at++) game.write(`assets/${at}.txt`, "");
  const { page, go } = await studio(t, game);
  const asked = [];
  let answer;
  const held = new Promise((resolve) => (answer = resolve));
  await page.route("**/api", async (route) => {
    const { method, params } = route.request().postDataJSON();
    if (method === "why") {
      asked.push(params.asset);
      await held;
    }
    return route.fallback();
  });
  await go("assets");
  await eventually(() => asked, ["0.txt"]);
  for (let at = 1; at < 6; at++) await page.getByRole("listbox", { name: "Assets" }).press("ArrowDown");
  await page.getByRole("heading", { name: "5.txt" }).waitFor();
  answer();
  await eventually(() => asked, ["0.txt", "5.txt"]);
});
