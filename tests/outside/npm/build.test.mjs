// `vite build`.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";

import { png, RED } from "../studio/support.mjs";
import { game, projectFile, viteConfig } from "./support.mjs";

const BLOCKS = '"units": (inputs: ["units/*"], step: Atlas())';
const units = (files) => game({ "whypack.ron": projectFile(BLOCKS), "assets/units/orc.png": png(4, 4, RED), ...files });
const listing = (project, folder) => fs.readdirSync(project.path(folder), { recursive: true }).sort();

function built(project) {
  const { status, log } = project.vite("build");
  assert.equal(status, 0, log);
  return log;
}

test("the site has the assets and the other public files, and none of whypack's own", () => {
  const project = units({ "vite.config.js": viteConfig('build: { assetsDir: "code" }'), "public/.htaccess": "" });
  assert.match(built(project), /built units\.json, units\.png: not in the cache/);
  assert.ok(listing(project, "public/assets").includes(".whypack-ledger"));
  const site = listing(project, "dist").filter((name) => !name.startsWith("code"));
  assert.deepEqual(site, [".htaccess", "assets", "assets/units.json", "assets/units.png", "index.html"]);

  project.write("assets/units/orc.png", png(9, 4, RED));
  assert.match(built(project), /units\/orc\.png changed/);
  assert.equal(JSON.parse(project.read("dist/assets/units.json")).frames["units/orc.png"].frame.w, 9);
});

test("the game's code can import what the first build writes", () => {
  const ron = projectFile(BLOCKS).replace("blocks:", 'exports: {"units.json": "src/units.json"}, blocks:');
  const project = units({ "whypack.ron": ron, "main.js": 'import sheet from "./src/units.json"; console.log(sheet);' });
  built(project);
  const script = listing(project, "dist/assets").find((name) => name.endsWith(".js"));
  assert.match(project.read(`dist/assets/${script}`), /units\/orc\.png/);
});

test("a project in another folder is built with a profile, straight into the public folder", () => {
  const ron = projectFile(BLOCKS, "../public").replace("blocks:", 'profiles: {"web": {"*": (format: Webp)}}, blocks:');
  const project = game({
    "vite.config.js": viteConfig("", '{ directory: "art", profile: "web" }'),
    "art/whypack.ron": ron,
    "art/assets/units/orc.png": png(4, 4, RED),
  });
  built(project);
  const site = listing(project, "dist").filter((name) => !name.startsWith("assets"));
  assert.deepEqual(site, ["index.html", "units.json", "units.webp"]);
});

const FAILURES = {
  "a broken sprite": [{ "assets/units/orc.png": "broken" }, /error\[not_an_image\]: units\/orc\.png: /],
  "a wrong setting": [
    { "whypack.ron": projectFile(BLOCKS.replace("()", "(pading: 2)")) },
    /whypack\.ron:1: .*pading[^]*\^{6}\n.*did you mean `padding`/,
  ],
  "an output folder that Vite empties": [
    { "whypack.ron": `(blocks: {${BLOCKS}})` },
    /`dist` is in Vite's `outDir`.*\n.*set `output: "public\/assets"`/,
  ],
  "an output folder that Vite does not ship": [
    { "whypack.ron": projectFile(BLOCKS, "public-art") },
    /`public-art` is not in Vite's `publicDir`/,
  ],
  "a site with no public folder": [{ "vite.config.js": viteConfig("publicDir: false") }, /`publicDir` is off/],
};

for (const [name, [files, message]] of Object.entries(FAILURES)) {
  test(`${name} fails the build, with its cause`, () => {
    const project = units(files);
    const { status, log } = project.vite("build");
    assert.equal(status, 1);
    assert.match(log, message);
    assert.ok(!fs.existsSync(project.path("dist")));
  });
}

test("with no project file, the build says to make one", () => {
  const { status, log } = game({}).vite("build");
  assert.equal(status, 1);
  assert.match(log, /no_project[^]*whypack init/);
});

test("the client helpers leave nothing in the site", () => {
  const project = units({
    "main.js": `
      import { hotPhaser, hotPixi, onAssetsChanged } from "whypack/client";
      hotPixi(window.app, window.assets);
      hotPhaser(window.game, window.phaser);
      onAssetsChanged(window.listener);
      console.log("the game");`,
  });
  built(project);
  const script = listing(project, "dist/assets").find((name) => name.endsWith(".js"));
  const code = project.read(`dist/assets/${script}`);
  assert.match(code, /the game/);
  assert.doesNotMatch(code + project.read("dist/index.html"), /whypack|WeakMap|linkedSheets|LoaderPlugin/i);
});
