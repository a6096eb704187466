// Some of the example's art, built once for each of several sets of formats, and how closely an engine draws it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { PNG } from "pngjs";
import { arrange, closeness } from "./example.mjs";

const ASSETS = fileURLToPath(new URL("../../../assets-fixtures/assets", import.meta.url));
const PORTRAIT = "portraits/hero.png";
const SPRITES = ["sprites/hero/walk_1.png", "sprites/items/chest.png", "sprites/monsters/bat1.png"];

/** The least PSNR in dB, of the portrait and of each sprite. Upside down, darkened or with wrong alpha they fall short. */
const FLOORS = {
  png: [50, 50],
  webp: [32, 20],
  bc7: [41, 28],
  astc: [40, 28],
  basis: [40, 27],
  etc2: [29, 19],
  bc3: [33, 23],
};

/** @typedef {{image: string, atlas?: string}} Steps The settings of a set's `Image` and of its `Atlas`. */

export class Gallery {
  /**
   * Gives each set a folder with the portrait and the sprites, and builds them with no warning.
   * @param {import("node:test").TestContext} t
   * @param {Record<string, Steps>} sets
   * @param {string} [manifest] the settings of a `Manifest` of them all
   */
  constructor(t, sets, manifest) {
    this.t = t;
    this.root = mkdtempSync(join(tmpdir(), "whypack-gallery-"));
    t.after(() => rmSync(this.root, { recursive: true }));
    const blocks = {};
    const shown = [];
    for (const [index, [set, { image, atlas }]] of Object.entries(sets).entries()) {
      // The folder has a scale's mark in its name, which PixiJS must not take for that of a page.
      const name = `${set}@3x/sprites`;
      blocks[`image${index}`] = `inputs: ["${set}/portraits/*"], step: Image(${image})`;
      if (atlas) blocks[`atlas${index}`] = `inputs: ["${set}/sprites/**"], step: Atlas(name: "${name}", ${atlas})`;
      for (const source of atlas ? [PORTRAIT, ...SPRITES] : [PORTRAIT]) {
        cpSync(join(ASSETS, source), join(this.root, "assets", set, source));
        shown.push({ set, name: `${set}/${source}`, source, atlas: source === PORTRAIT ? undefined : name });
      }
    }
    const inputs = JSON.stringify(Object.keys(blocks).map((block) => `@${block}`));
    if (manifest !== undefined) blocks.manifest = `inputs: ${inputs}, step: Manifest(${manifest})`;
    const text = Object.entries(blocks).map(([name, fields]) => `"${name}": (${fields}),`);
    writeFileSync(join(this.root, "whypack.ron"), `(blocks: {${text.join("\n")}})`);
    const report = JSON.parse(execFileSync(process.env.WHYPACK, ["-C", this.root, "build", "--json"]));
    assert.deepEqual(report.diagnostics, []);
    this.ids = report.outputs.map((output) => output.id);
    const pictures = shown.map(({ name, source }) => [name, PNG.sync.read(readFileSync(join(ASSETS, source)))]);
    this.spots = arrange(pictures).map((spot, at) => ({ ...spot, ...shown[at] }));
  }

  /** What a page needs to know of the spots. */
  get places() {
    return this.spots.map((spot) => ({ ...spot, picture: undefined }));
  }

  /**
   * Asserts that a canvas shows each set as closely as its kind of file can, and reports the figures.
   * @param {string} dataUrl
   * @param {Record<string, keyof typeof FLOORS>} kinds by set
   */
  assertShown(dataUrl, kinds) {
    const figures = closeness(dataUrl, this.spots);
    const poor = [];
    for (const [set, kind] of Object.entries(kinds)) {
      const [portrait, ...sprites] = figures.filter((_, at) => this.spots[at].set === set);
      const worst = Math.min(...sprites);
      const ofSprites = sprites.length > 0 ? `, sprites ${worst.toFixed(1)}` : "";
      const words = `${set} as ${kind}: portrait ${portrait.toFixed(1)} dB${ofSprites}`;
      this.t.diagnostic(words);
      if (!(portrait >= FLOORS[kind][0] && worst >= FLOORS[kind][1])) poor.push(words);
    }
    assert.deepEqual(poor, []);
  }
}
