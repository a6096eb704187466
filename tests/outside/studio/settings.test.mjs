// How the form groups settings, words them and hides them. Trials themselves are in panel.test.mjs.

import assert from "node:assert/strict";
import { test } from "node:test";

import { RED, eventually, png, project, studio, texts } from "./support.mjs";

const control = (page, name) => page.getByLabel(name, { exact: true });
const origin = async (page, name) => (await texts(page.locator(`#setting-${name}-origin`)))[0];
const hasFocus = (locator) => locator.evaluate((it) => it === document.activeElement);

async function form(t, block, args = []) {
  const game = project(t, `"ui": (inputs: ["*.png"], ${block})`);
  game.write("assets/a.png", png(4, 4, RED));
  const { page, go } = await studio(t, game, args);
  await go("assets", { name: "a.png" });
  await control(page, "format").waitFor();
  return { page, go };
}

test("settings are grouped, and say what holds and where it comes from", async (t) => {
  const block = `step: Atlas(padding: 3), overrides: {"a.png": (trim: false)}`;
  const { page, go } = await form(t, block, ["--set", "ui.extrude=1"]);
  const groups = await page.locator(".fields h2").allTextContents();
  assert.equal(groups[0], "Format");
  assert.deepEqual(groups.toSorted(), ["Animation", "Engine and names", "Format", "Layout", "Scaling", "Sources"]);
  assert.equal(await control(page.getByRole("group", { name: "Layout" }), "padding").inputValue(), "3");
  for (const [name, words] of [
    ["padding", "block ui"],
    ["trim", "override a.png"],
    ["extrude", "--set"],
    ["rotate", "default"],
    ["sheet", "default: Pixi"],
  ]) {
    assert.equal(await origin(page, name), words);
  }
  assert.equal(await control(page, "cell").getAttribute("placeholder"), "the whole source");
  const shown = await page
    .locator(".fields :is(input, select)")
    .evaluateAll((all) => all.map((it) => it.selectedOptions?.[0].text ?? (it.value || it.placeholder)));
  assert.ok(shown.includes("(Png)") && !shown.includes("None") && !shown.includes(""), shown.join());

  await go("blocks");
  const values = () => texts(page.locator(".setting-table dd"));
  await eventually(async () => (await values()).includes("3 block ui"), true);
  assert.ok((await values()).includes("Pixi"));
});

test("trying a format shows its settings and hides the others, and the focus stays", async (t) => {
  const { page } = await form(t, "step: Atlas()");
  const visible = () => Promise.all(["quality", "mipmaps"].map((name) => control(page, name).isVisible()));
  assert.deepEqual(await visible(), [false, false]);
  await control(page, "format").focus();
  await control(page, "format").selectOption("Webp");
  await eventually(visible, [true, false]);
  assert.equal(await control(page, "quality").getAttribute("placeholder"), "90");
  await control(page, "format").selectOption("Ktx2(Bc1)");
  await eventually(visible, [false, true]);
  assert.ok(await hasFocus(control(page, "format")));

  await page.getByRole("switch", { name: /^Show \d+ settings with no effect$/ }).press("Space");
  assert.deepEqual(await visible(), [true, true]);
  assert.equal(await origin(page, "quality"), "default: 90 · no effect");
});

test("a setting that is written or tried is never hidden, and is marked when it has no effect", async (t) => {
  const { page } = await form(t, "step: Image(format: Webp, quality: 70)");
  await control(page, "alpha_quality").fill("50");
  await control(page, "format").selectOption("Png");
  await eventually(() => origin(page, "quality"), "block ui · no effect");
  assert.equal(await origin(page, "alpha_quality"), "trial · no effect");
  assert.ok(await control(page, "quality").isVisible());

  await page.locator(".field", { hasText: "alpha_quality" }).getByRole("button").press("Enter");
  await eventually(() => origin(page, "alpha_quality"), "default · no effect");
  assert.ok(await hasFocus(control(page, "alpha_quality")));
});
