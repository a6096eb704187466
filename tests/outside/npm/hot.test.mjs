// Saved art reaches a running game. The canvas is compared with a picture that is put together from the sources.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { PNG } from "pngjs";

import { painted } from "../engines/game.mjs";
import { eventually, newPage } from "../studio/support.mjs";
import { complaintsOf, game, projectFile, script, serve } from "./support.mjs";

const ENGINES = {
  PixiJS: { sheet: "Pixi", settings: "rotate: true", main: script("sprites-pixi.js") },
  "Phaser 3": { sheet: "Phaser", settings: "", main: script("sprites-phaser.js").replace('"phaser"', '"phaser3"') },
  "Phaser 4": { sheet: "Phaser", settings: "", main: script("sprites-phaser.js") },
};

/** A gradient, which shows any shift, turn or stretch, inside a clear margin on its left and top. */
const art = (width, height, blue, margin = 0) =>
  painted(width, height, (x, y) => (x < margin || y < margin ? [0, 0, 0, 0] : [40 + 3 * x, 40 + 3 * y, blue, 255]));

const ORC = "art/units/orc.png";
const ELF = "art/units/elf.png";
const IMP = "art/units/imp.png";
const CARD = "cards/ace.png";

/** A game in Chromium, and what it should show. */
class Stage {
  #sprites = [];

  static async open(t, { sheet, settings, main }, hash, command) {
    const blocks = `
      "art": (inputs: ["art/**"], step: Atlas(sheet: ${sheet}, per_folder: true, max_size: 64, ${settings}),
              publish: ${!hash}),
      "cards": (inputs: ["cards/*"], step: Image(), publish: ${!hash}),
      "manifest": (inputs: ["@art", "@cards"], step: Manifest(targets: [${sheet}], hash: ${hash})),`;
    const stage = new Stage();
    stage.project = game({ "whypack.ron": projectFile(blocks), "main.js": main });
    stage.save(ORC, art(16, 16, 0, 4));
    stage.save(ELF, art(20, 24, 120));
    stage.save(CARD, art(32, 32, 240));
    if (command === "preview") assert.equal(stage.project.vite("build").status, 0);
    const server = await serve(t, stage.project, command);
    stage.page = await newPage(t, { viewport: { width: 320, height: 160 } });
    stage.complaints = complaintsOf(stage.page);
    await stage.page.goto(server.url);
    // The sprites exist only in this page's memory, so a reload would lose them.
    await stage.add(ORC, 32, 32);
    await stage.add(ELF, 96, 32);
    await stage.add(CARD, 160, 32);
    await stage.matches();
    return stage;
  }

  save(name, bytes) {
    this.project.write(`assets/${name}`, bytes);
  }

  async add(name, x, y) {
    await this.page.waitForFunction((it) => window.game?.has(it), name);
    await this.page.evaluate((args) => window.game.add(...args), [name, x, y]);
    return this.#sprites.push({ name, x, y, shown: true }) - 1;
  }

  async setShown(index, shown) {
    this.#sprites[index].shown = shown;
    await this.page.evaluate(([method, it]) => window.game[method](it), [shown ? "show" : "hide", index]);
  }

  /** Waits until the canvas shows each sprite as its source now is. */
  async matches() {
    const wanted = this.#picture();
    const faults = async () => {
      const { data } = PNG.sync.read(await this.page.locator("canvas").screenshot());
      return { wrongSamples: wanted.filter((it, at) => it !== data[at]).length, complaints: this.complaints };
    };
    await eventually(faults, { wrongSamples: 0, complaints: [] });
  }

  #picture() {
    const canvas = Buffer.alloc(256 * 128 * 4, Buffer.from([0, 0, 0, 255]));
    for (const { name, x, y, shown } of this.#sprites) {
      const file = this.project.path(`assets/${name}`);
      if (!shown || !fs.existsSync(file)) continue;
      const { width, height, data } = PNG.sync.read(fs.readFileSync(file));
      const corner = (y - height / 2) * 256 + x - width / 2;
      for (let at = 0; at < width * height; at++) {
        const place = corner + Math.floor(at / width) * 256 + (at % width);
        if (data[4 * at + 3] > 0) data.copy(canvas, 4 * place, 4 * at, 4 * at + 4);
      }
    }
    return canvas;
  }

  /** The sizes of the atlas's pages, and where the elf is on its own. */
  layout() {
    const folder = this.project.path("public/assets/art");
    const names = fs.readdirSync(folder).filter((name) => name.endsWith(".json")).sort();
    const sheets = names.map((name) => JSON.parse(fs.readFileSync(path.join(folder, name))));
    const pages = sheets.flatMap((it) => it.textures ?? { size: it.meta.size, frames: it.frames });
    const entries = pages.flatMap((page) => Object.entries(page.frames));
    const [, elf] = entries.find(([key, frame]) => (frame.filename ?? key) === ELF);
    return { sizes: pages.map((page) => page.size), elf: elf.frame };
  }
}

for (const [name, engine] of Object.entries(ENGINES)) {
  for (const hash of [false, true]) {
    test(`${name} shows each save, ${hash ? "with hashed names" : "with plain names"}`, async (t) => {
      const stage = await Stage.open(t, engine, hash, "dev");
      const start = stage.layout();

      await t.test("new colours", async () => {
        stage.save(ORC, art(16, 16, 60, 4));
        await stage.matches();
        assert.deepEqual(stage.layout(), start);
      });

      await t.test("a new size and trim, which move another frame on a larger page", async () => {
        const hidden = await stage.add(ORC, 32, 96);
        await stage.matches();
        await stage.setShown(hidden, false);
        stage.save(ORC, art(36, 44, 180, 2));
        await stage.matches();
        assert.notDeepEqual(stage.layout().elf, start.elf);
        assert.notDeepEqual(stage.layout().sizes, start.sizes);
        await stage.setShown(hidden, true);
        await stage.matches();
      });

      await t.test("a lone image of another size", async () => {
        stage.save(CARD, art(50, 22, 30));
        await stage.matches();
      });

      await t.test("a new frame, which takes a second page, and a change to it", async () => {
        stage.save(IMP, art(60, 60, 90));
        await stage.add(IMP, 96, 96);
        await stage.matches();
        assert.equal(stage.layout().sizes.length, 2);
        stage.save(IMP, art(60, 60, 210));
        await stage.matches();
        stage.save(ELF, art(20, 24, 10));
        await stage.matches();
      });

      await t.test("a frame that goes, with its page, and comes back", async () => {
        fs.rmSync(stage.project.path(`assets/${IMP}`));
        await stage.matches();
        assert.equal(stage.layout().sizes.length, 1);
        stage.save(IMP, art(60, 58, 150));
        await stage.matches();
      });
    });
  }

  test(`${name} runs the same game from the built site`, (t) => Stage.open(t, engine, false, "preview"));
}
