// The Timeline view.

import assert from "node:assert/strict";
import { test } from "node:test";

import { RED, amend, eventually, png, project, region, serve, shows, studio, texts } from "./support.mjs";

const details = (page) => page.getByRole("complementary", { name: "Span" });
const chosen = async (page) => (await texts(details(page).getByRole("heading", { level: 3 })))[0];
const lanes = (page) => texts(page.locator(".lane:not(.axis) > span"));

function cards(t, more = "") {
  const game = project(t, `"cards": (inputs: ["*.png"], step: Image()), ${more}`);
  game.write("assets/ace.png", png(2, 2, RED));
  return game;
}

test("a slow action fills its lane, and heads the costliest assets and the critical path", async (t) => {
  const run = `["sh", "-c", "sleep 2; echo > $0", "{output}"]`;
  const game = cards(t, `"slow": (inputs: ["@cards"], step: Command(run: ${run}, outputs: ["slow"]))`);
  await game.run("build");
  await game.run("build");
  const { page } = await studio(t, game, ["--no-watch"]);
  await page.keyboard.press("6");
  await page.getByRole("heading", { name: "Timeline of build 1" }).waitFor();
  assert.match((await lanes(page)).join(), /^Stages,Worker \d/);

  const { costs } = JSON.parse((await game.run("stats", "--json")).stdout);
  const listed = () => texts(region(page, "Critical path").getByRole("button").locator(".faint"));
  await eventually(
    listed,
    costs.critical_path.map(({ action, block }) => `${action} · ${block}`),
  );
  const [slowest] = costs.costliest;
  assert.equal(slowest.block, "slow");
  const { x, y, width } = await page.locator(".span.critical", { hasText: slowest.action }).boundingBox();
  await page.mouse.click(x + width / 2, y + 5);
  assert.equal(await chosen(page), `${slowest.action} ${slowest.asset}`);
  await shows(details(page), "critical path");

  await region(page, "Costliest assets").getByRole("button", { name: "· cards" }).press("Enter");
  assert.match(await chosen(page), / ace\.png$/);
  await details(page).getByRole("link", { name: "Preview" }).waitFor();

  await page.getByRole("option", { name: "Build 2" }).click();
  await shows(page, "This build had nothing to do.");
  await region(page, "Costliest assets").getByRole("button").first().click();
  await shows(details(page), "This build has no span of that name.");
});

test("the whole critical path of a first build is marked, to the pack at its end", async (t) => {
  const { page, go } = await studio(t, cards(t, `"game": (inputs: ["@cards"], step: Pack())`));
  await go("timeline");
  const steps = region(page, "Critical path").getByRole("button");
  await shows(steps.last(), "game.wpak");
  await eventually(() => page.locator(".span.critical").count(), await steps.count());
  await steps.last().click();
  await shows(details(page), "critical path");
});

test("a wait for the remote cache has a lane apart", async (t) => {
  const remote = await serve(t, (_, response) => setTimeout(() => response.writeHead(404).end(), 300));
  const { page, go } = await studio(t, cards(t), ["--remote", remote]);
  await go("timeline");
  await shows(page.locator(".lane.of-wait"), "the remote cache");
  assert.equal(await page.locator(".lane:not(.of-wait) path.wait").count(), 0);
});

test("arrows move along and across the lanes, and the keys zoom", async (t) => {
  const { page, go } = await studio(t, cards(t));
  const span = (kind, name, thread, start, length) => ({
    ...{ kind, name, thread, asset: null, block: null },
    ...{ start_us: start * 1000, duration_us: length * 1000 },
  });
  const spans = [
    span("stage", "all", 0, 0, 1000),
    span("action", "outer", 1, 0, 600),
    span("action", "inner", 1, 100, 100),
    span("wait", "memory", 2, 200, 300),
    span("action", "late", 2, 500, 250),
    span("action", "last", 1, 900, 20),
  ];
  await amend(page, "timeline", (answer) => ({ ...answer, spans }));
  await go("timeline");
  await eventually(() => lanes(page), ["Stages", "Worker 1", "Worker 2", "Worker 2 waits"]);
  const figures = await texts(page.locator(".figure b"));
  assert.deepEqual(figures.slice(1), ["4", "870 ms", "300 ms"]);

  const chart = page.getByRole("application", { name: "Timeline" });
  for (const [key, name] of [
    ["ArrowDown", "all"],
    ["ArrowDown", "outer"],
    ["ArrowRight", "last"],
    ["ArrowRight", "last"],
    ["ArrowDown", "inner"],
    ["ArrowDown", "late"],
    ["ArrowDown", "waiting for memory"],
  ]) {
    await chart.press(key);
    assert.equal(await chosen(page), name);
  }
  assert.deepEqual(await texts(details(page).locator("dd")), ["300 ms", "200 ms", "Worker 2"]);

  const share = () =>
    chart.evaluate((it) => {
      const bar = it.querySelector(".chosen");
      return (bar.offsetWidth / bar.parentElement.offsetWidth).toFixed(1);
    });
  for (const [key, wanted] of [
    ["+", "0.6"],
    ["0", "0.3"],
    ["Enter", "0.7"],
  ]) {
    await chart.press(key);
    await eventually(share, wanted);
  }
});
