// The Spine runtime draws a skeleton alike from its atlas at every scale and in every format.
/* global PIXI, spine, addScript, pixelsOf */
import assert from "node:assert/strict";
import { test } from "node:test";
import { built, meanDifference, painted } from "./game.mjs";
import { inPage } from "./page.mjs";

/** The tail is turned on its page, and the head was trimmed. */
const ATLAS = `cat.png
size:128,64
filter:Linear,Linear
head
bounds:4,4,48,40
offsets:8,4,64,48
tail
bounds:64,8,24,56
rotate:90
`;

const SKELETON = {
  skeleton: { spine: "4.3.00" },
  bones: [{ name: "root" }],
  slots: ["head", "tail"].map((name) => ({ name, bone: "root", attachment: name })),
  skins: [
    {
      name: "default",
      attachments: {
        head: { head: { x: -24, width: 64, height: 48 } },
        tail: { tail: { x: 36, width: 24, height: 56, rotation: 20 } },
      },
    },
  ],
};

async function draw(atlases) {
  await addScript("/node_modules/@esotericsoftware/spine-pixi-v8/dist/iife/spine-pixi-v8.js");
  const app = new PIXI.Application();
  await app.init({ width: 128, height: 96, preference: "webgl", autoStart: false });
  await PIXI.Assets.load({ alias: "skeleton", src: "assets/cat.json" });
  const pictures = [];
  for (const atlas of atlases) {
    await PIXI.Assets.load(atlas);
    const cat = new spine.Spine({ skeleton: "skeleton", atlas, autoUpdate: false });
    cat.position.set(64, 48);
    cat.update(0);
    app.stage.removeChildren();
    app.stage.addChild(cat);
    app.render();
    pictures.push(pixelsOf(app.canvas));
  }
  return pictures;
}

test("spine-pixi draws each scale and format as it draws the source", async (t) => {
  const settings = "scales: [1.0, 0.5, 0.75], formats: [Png, Webp, Avif]";
  const blocks = `"pages": (inputs: ["*.png"], step: Image(${settings})),
    "spine": (inputs: ["*.atlas"], step: Spine(${settings})),`;
  const page = painted(128, 64, (x, y) => [2 * x, 4 * y, 255 - x - y, 255]);
  const root = built(t, blocks, { "cat.png": page, "cat.atlas": ATLAS, "cat.json": JSON.stringify(SKELETON) });
  const endings = ["", "@0.5x", "@0.75x"].flatMap((scale) => ["png", "webp", "avif"].map((it) => `${scale}.${it}`));
  const atlases = endings.map((ending) => `dist/cat${ending}.atlas`);
  const [source, ...drawn] = await inPage(root, "pixi.js/dist/pixi.js", draw, ["assets/cat.atlas", ...atlases]);
  assert.ok(source.filter((sample, at) => at % 4 === 2 && sample > 0).length > 3000, "the skeleton is not drawn");
  drawn.forEach((pixels, at) => {
    const difference = meanDifference(pixels, source);
    assert.ok(difference < 0.5, `${atlases[at]} differs by ${difference}`);
  });
});
