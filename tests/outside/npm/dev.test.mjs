// `vite dev`, apart from the engines.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import { test } from "node:test";

import { BLUE, eventually, newPage, png, RED } from "../studio/support.mjs";
import { game, processesOf, projectFile, serve, viteConfig } from "./support.mjs";

const LEVELS = '"levels": (inputs: ["levels/**"], step: Copy())';
const UNITS = '"units": (inputs: ["units/*"], step: Atlas())';
const levels = (files) => game({ "whypack.ron": projectFile(LEVELS), "assets/levels/one.txt": "first", ...files });
// Sources are in `assets/` and served from `/art/`, so that Vite cannot answer with a source in an output's place.
const artLevels = (files) => levels({ "whypack.ron": projectFile(LEVELS, "public/art"), ...files });
const studioOf = (project) => processesOf(project).filter((it) => !it.line.includes("tethered.js"));

test("a request straight after a save gets the new bytes, of a changed file or a new one", async (t) => {
  const project = artLevels();
  const server = await serve(t, project);
  assert.equal(await server.text("art/levels/one.txt"), "first");
  for (let save = 0; save < 10; save++) {
    project.write("assets/levels/one.txt", `save ${save}`);
    assert.equal(await server.text("art/levels/one.txt"), `save ${save}`);
    project.write(`assets/levels/été #${save}.txt`, `new ${save}`);
    assert.equal(await server.text(`art/levels/%C3%A9t%C3%A9%20%23${save}.txt`), `new ${save}`);
  }
  await server.says(/built levels\/one\.txt: levels\/one\.txt changed/);
});

test("a request waits for a slow build of its asset, and for no other's", async (t) => {
  const project = artLevels({ "assets/slow.txt": "old", open: "" });
  const tool = `
    const fs = require("node:fs");
    fs.writeFileSync(${JSON.stringify(project.path("began"))}, "");
    const copy = () => fs.copyFileSync(process.argv[2], process.argv[3]);
    const wait = () => (fs.existsSync(${JSON.stringify(project.path("open"))}) ? copy() : setTimeout(wait, 10));
    wait();`;
  project.write("tool.cjs", tool);
  const run = JSON.stringify([process.execPath, project.path("tool.cjs"), "{input}", "{output}"]);
  const slow = `"slow": (inputs: ["slow.txt"], step: Command(run: ${run}, outputs: ["{name}"]))`;
  project.write("whypack.ron", projectFile(`${LEVELS}, ${slow}`, "public/art"));
  const server = await serve(t, project);
  assert.equal(await server.text("art/slow.txt"), "old");

  fs.rmSync(project.path("open"));
  fs.rmSync(project.path("began"));
  project.write("assets/slow.txt", "new");
  await eventually(() => fs.existsSync(project.path("began")), true);
  const held = server.text("art/slow.txt");
  assert.equal(await server.text("art/levels/one.txt"), "first");
  project.write("open", "");
  assert.equal(await held, "new");
});

test("outputs are served under Vite's base, with their types and ranges, beside other public files", async (t) => {
  const project = levels({
    "whypack.ron": projectFile(LEVELS, "public"),
    "vite.config.js": viteConfig('base: "/play/"'),
    "assets/levels/look.css": "p {}",
    "public/robots.txt": "mine",
    "main.js": "window.ran = true;",
  });
  const server = await serve(t, project);
  assert.equal((await server.get("levels/look.css")).headers.get("content-type"), "text/css");
  const part = await server.get("levels/one.txt", { headers: { range: "bytes=1-3" } });
  assert.deepEqual([part.status, await part.text()], [206, "irs"]);
  project.write("assets/levels/two.txt", "second");
  assert.equal(await server.text("levels/two.txt"), "second");
  assert.equal(await server.text("robots.txt"), "mine");
  assert.match(await server.text("main.js"), /window\.ran/);
});

test("a host that Vite does not allow gets no output", async (t) => {
  const server = await serve(t, artLevels());
  const request = http.get(new URL("art/levels/one.txt", server.url), { headers: { host: "other.example" } });
  const [response] = await once(request, "response");
  assert.equal(response.resume().statusCode, 403);
});

test("an error shows in the overlay of every page until it is mended, with no reload", async (t) => {
  const project = game({ "whypack.ron": projectFile(UNITS), "assets/units/orc.png": png(4, 4, RED) });
  const server = await serve(t, project);
  const early = await newPage(t);
  await early.goto(server.url);
  await early.evaluate(() => (window.score = 7));
  const overlay = (page) => page.locator("vite-error-overlay");

  project.write("assets/units/orc.png", "broken");
  await overlay(early).getByText("units/orc.png").waitFor();
  await server.says(/error\[not_an_image\]: units\/orc\.png/);
  assert.equal((await server.get("assets/units.png")).headers.get("content-type"), "image/png");
  const late = await newPage(t);
  await late.goto(server.url);
  await overlay(late).getByText("units/orc.png").waitFor();
  await late.evaluate(() => (window.score = 7));

  project.write("assets/units/orc.png", png(4, 4, BLUE));
  for (const page of [early, late]) {
    await overlay(page).waitFor({ state: "detached" });
    assert.equal(await page.evaluate(() => window.score), 7);
  }
  assert.equal(server.log.match(/error\[not_an_image\]/g).length, 1);
});

test("a project file that starts broken, or moves the output folder, is followed", async (t) => {
  const project = levels({ "whypack.ron": "(blocks: {" });
  const server = await serve(t, project);
  await server.says(/error\[bad_syntax\]: whypack\.ron/);
  project.write("whypack.ron", projectFile(LEVELS, "public/art"));
  await server.says(/the errors are mended/);
  project.write("assets/levels/one.txt", "second");
  assert.equal(await server.text("art/levels/one.txt"), "second");
  project.write("whypack.ron", projectFile(LEVELS, "elsewhere"));
  await server.says(/`elsewhere` is not in Vite's `publicDir`/);
});

test("an output folder that Vite would not serve stops the server before anything is built", () => {
  const project = levels({ "whypack.ron": `(blocks: {${LEVELS}})` });
  const { status, log } = project.vite("dev", "--port=0");
  assert.equal(status, 1);
  assert.match(log, /set `output: "public\/assets"`/);
  assert.ok(!fs.existsSync(project.path("dist")));
});

test("the game hears what changed and what went, as URLs", async (t) => {
  const project = levels({
    "main.js": `
      import { onAssetsChanged } from "whypack/client";
      window.heard = { changed: [], removed: [] };
      onAssetsChanged(({ changed, removed }) => {
        window.heard.changed.push(...changed);
        window.heard.removed.push(...removed);
      });
      import.meta.hot.on("whypack:errors", () => (window.connected = true));
      import.meta.hot.send("whypack:ask-errors");`,
  });
  const server = await serve(t, project);
  const page = await newPage(t);
  await page.goto(server.url);
  await page.waitForFunction(() => window.connected);
  fs.renameSync(project.path("assets/levels/one.txt"), project.path("assets/levels/the end.txt"));
  const wanted = { changed: ["/assets/levels/the%20end.txt"], removed: ["/assets/levels/one.txt"] };
  await eventually(() => page.evaluate(() => window.heard), wanted);
});

test("the printed URL opens Studio", async (t) => {
  const server = await serve(t, levels());
  const [, url] = await server.says(/Studio (http\S+)\n/);
  const page = await newPage(t);
  await page.goto(url);
  await page.getByText("not in the cache").first().waitFor();
});

for (const signal of ["SIGINT", "SIGTERM", "SIGKILL"]) {
  test(`no process outlives a ${signal} to Vite`, async (t) => {
    const project = levels();
    const server = await serve(t, project);
    await server.says(/built levels/);
    assert.equal(studioOf(project).length, 1);
    server.child.kill(signal);
    await eventually(() => processesOf(project), []);
  });
}

test("a restart leaves one whypack, which serves", async (t) => {
  const project = artLevels();
  const server = await serve(t, project);
  await server.says(/built levels/);
  const [before] = studioOf(project);
  project.write("vite.config.js", viteConfig("clearScreen: false"));
  await server.says(/server restarted/);
  const after = studioOf(project);
  assert.equal(after.length, 1);
  assert.notEqual(after[0].pid, before.pid);
  project.write("assets/levels/one.txt", "second");
  assert.equal(await server.text("art/levels/one.txt"), "second");
});

test("if whypack dies, Vite says so and goes on", async (t) => {
  const project = artLevels();
  const server = await serve(t, project);
  await server.says(/built levels/);
  process.kill(studioOf(project)[0].pid, "SIGKILL");
  await server.says(/whypack has stopped.*\n.*restart Vite/);
  assert.equal((await server.get("main.js")).status, 200);
});
