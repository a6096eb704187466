// The example game, built for an engine, and what each of its frames should look like.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { PNG } from "pngjs";

const FIXTURES = fileURLToPath(new URL("../../../assets-fixtures", import.meta.url));

/** A folder name with the characters that URLs, JSON and PixiJS give a meaning to. */
export const AWKWARD = `100% #1? {a,b} "é"&+'勇@3x`;

/** @typedef {{name: string, picture: PNG, x: number, y: number}} Spot */

export class Example {
  /**
   * Copies the example, with two more sprites and a portrait in an awkward folder.
   * @param {import("node:test").TestContext} t
   */
  constructor(t) {
    this.root = mkdtempSync(join(tmpdir(), "whypack-engines-"));
    t.after(() => rmSync(this.root, { recursive: true }));
    cpSync(join(FIXTURES, "assets"), join(this.root, "assets"), { recursive: true });
    const copy = (from, to) => cpSync(join(FIXTURES, "assets", from), join(this.root, "assets", to));
    for (const file of ["walk_1.png", "walk_2.png"]) copy(`sprites/hero/${file}`, `sprites/${AWKWARD}/${file}`);
    copy("portraits/hero.png", "portraits/50% #2? {c}.png");
  }

  /**
   * Builds the example's own project file, after some replacements in it.
   * @param {...[string | RegExp, string]} edits
   */
  build(...edits) {
    let text = readFileSync(join(FIXTURES, "whypack.ron"), "utf8");
    for (const [old, replacement] of edits) {
      assert.notEqual(text.replaceAll(old, replacement), text, `the project file has no ${old}`);
      text = text.replaceAll(old, replacement);
    }
    writeFileSync(join(this.root, "whypack.ron"), text);
    const report = JSON.parse(
      execFileSync(process.env.WHYPACK, ["-C", this.root, "build", "--json"], { encoding: "utf8" }),
    );
    return report.outputs.filter((it) => it.status !== "removed").map((it) => it.id);
  }

  /** @param {string} path */
  read(path) {
    return readFileSync(join(this.root, path));
  }

  /** @param {string} path */
  picture(path) {
    return PNG.sync.read(this.read(path));
  }

  /**
   * Each frame of the atlases at a scale. A plain PNG is its source. The rest are cut from pages with no trim or turn.
   * @returns {Map<string, PNG>}
   */
  frames(scale = 1) {
    const frames = new Map();
    const plain = `Atlas(trim: false, scales: [${scale}.0], `;
    const ids = this.build([/Atlas\((trim: false, |scales: \[.*?\], )?/g, plain]);
    for (const id of ids.filter((it) => /^(sprites|tiles|ui)\b.*\.json$/.test(it))) {
      const page = this.picture(`dist/${id.replace(/json$/, "png")}`);
      for (const [name, { frame }] of Object.entries(JSON.parse(this.read(`dist/${id}`)).frames)) {
        const cut = new PNG({ width: frame.w, height: frame.h });
        PNG.bitblt(page, cut, frame.x, frame.y, frame.w, frame.h, 0, 0);
        frames.set(name, scale === 1 && /(?<!\.9)\.png$/.test(name) ? this.picture(`assets/${name}`) : cut);
      }
    }
    assert.ok(frames.size > 60);
    return frames;
  }
}

/** Edits that hash every name, and publish nothing else. */
export const HASHED = [
  ["Manifest(", "Manifest(hash: true, "],
  [/^( {8}"(?!manifest|game|release)\w+": \()/gm, "$1publish: false, "],
];

/** The side of the canvas that frames are drawn on, and its colour. */
export const CANVAS = { side: 1024, colour: 0x406080 };

/**
 * Gives each picture a place on the canvas.
 * @param {Iterable<[string, PNG]>} pictures
 * @returns {Spot[]}
 */
export function arrange(pictures) {
  let [x, y, bottom] = [0, 0, 0];
  return [...pictures].map(([name, picture]) => {
    if (x + picture.width > CANVAS.side) [x, y] = [0, bottom];
    const spot = { name, picture, x, y };
    [x, bottom] = [x + picture.width + 2, Math.max(bottom, y + picture.height + 2)];
    assert.ok(bottom <= CANVAS.side);
    return spot;
  });
}

/**
 * How close a canvas is to each picture in its place: the PSNR in dB of its colour over the ground.
 * @param {string} dataUrl
 * @param {Spot[]} spots
 */
export function closeness(dataUrl, spots) {
  const canvas = PNG.sync.read(Buffer.from(dataUrl.split(",")[1], "base64"));
  return spots.map((spot) => {
    const all = errors(canvas, spot);
    const meanSquare = all.reduce((sum, error) => sum + error ** 2, 0) / all.length;
    return 10 * Math.log10(255 ** 2 / meanSquare);
  });
}

/**
 * What a canvas has in a picture's place, less what it should have, for each sample of colour.
 * @param {PNG} canvas
 * @param {Spot} spot
 */
function errors(canvas, { picture: { data, width }, x, y }) {
  const behind = [16, 8, 0].map((shift) => (CANVAS.colour >> shift) & 255);
  return Float32Array.from({ length: (data.length / 4) * 3 }, (_, at) => {
    const [pixel, channel] = [Math.floor(at / 3), at % 3];
    const alpha = data[pixel * 4 + 3] / 255;
    const drawn = canvas.data[((y + Math.floor(pixel / width)) * canvas.width + x + (pixel % width)) * 4 + channel];
    return drawn - (data[pixel * 4 + channel] * alpha + behind[channel] * (1 - alpha));
  });
}

/**
 * Asserts that a canvas shows each picture in its place, to within the rounding of blending.
 * @param {string} dataUrl
 * @param {Spot[]} spots
 */
export function assertDrawn(dataUrl, spots) {
  const canvas = PNG.sync.read(Buffer.from(dataUrl.split(",")[1], "base64"));
  const isWrong = (spot) => errors(canvas, spot).some((error) => Math.abs(error) > 2);
  assert.deepEqual(
    spots.filter(isWrong).map((spot) => spot.name),
    [],
  );
}
