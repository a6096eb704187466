// On each device, an engine takes the best GPU texture that is there, or else a picture, and draws it like the source.
/* global PIXI, Phaser */
import assert from "node:assert/strict";
import { test } from "node:test";
import { CANVAS } from "./example.mjs";
import { Gallery } from "./gallery.mjs";
import { onDevices } from "./page.mjs";

const NATIVE = "Ktx(Astc4x4), Ktx(Etc2), Ktx(Bc7), Ktx(Bc3), Webp, Png";

/** The WebGL extensions of each device, and the kind of file that suits it. */
const DEVICES = [
  { has: ["bptc", "s3tc", "rgtc"], best: "bc7" },
  { has: ["astc", "etc", "etc1"], best: "astc" },
  { has: ["etc", "etc1"], best: "etc2" },
  { has: ["s3tc"], best: "bc3" },
  { has: [], best: "webp" },
];
const EXTENSIONS = DEVICES.map((device) => device.has);

/** The kinds of the pictures and pages that were fetched for a set, which tell by their names. */
function kindsOf(set, urls) {
  const pictures = urls.filter((url) => url.includes(`/dist/${set}`) && !url.endsWith(".json"));
  return [...new Set(pictures.map((url) => /\.(bc\d|astc|etc2|basis|webp|png)\b/.exec(url)[1]))];
}

async function drawInPixi({ places, canvas }) {
  const { Assets, Container, Sprite } = PIXI;
  // What `import "pixi.js/dds"`, "pixi.js/ktx" and "pixi.js/ktx2" do.
  const { loadDDS, loadKTX, loadKTX2, detectCompressed, resolveCompressedTextureUrl } = PIXI;
  PIXI.extensions.add(loadDDS, loadKTX, loadKTX2, detectCompressed, resolveCompressedTextureUrl);
  const transcoder = `${location.origin}/node_modules/pixi.js/transcoders/ktx/libktx`;
  PIXI.setKTXTranscoderPath({ jsUrl: `${transcoder}.js`, wasmUrl: `${transcoder}.wasm` });

  await Assets.init({ basePath: `${location.origin}/dist/`, manifest: "manifest.json" });
  const { bundles } = await (await fetch("dist/manifest.json")).json();
  await Assets.loadBundle(bundles.map((bundle) => bundle.name));
  const size = { width: canvas.side, height: canvas.side };
  const renderer = await PIXI.autoDetectRenderer({ preference: "webgl", ...size, background: canvas.colour });
  const stage = new Container();
  for (const { name, x, y } of places) stage.addChild(new Sprite({ texture: Assets.get(name), x, y }));
  renderer.render(stage);
  return { picture: renderer.canvas.toDataURL(), urls: places.map(({ name }) => Assets.get(name).source.label) };
}

test("PixiJS takes what each device has", async (t) => {
  const set = (formats, more = "") => ({
    image: `engine: Pixi, formats: [${formats}], scales: [1.0, 0.5], ${more}`,
    atlas: `sheet: Pixi, formats: [${formats}], scales: [1.0, 0.5], same_size: true, rotate: true, ${more}`,
  });
  const sets = {
    native: set(NATIVE),
    desktop: set("Dds(Bc7), Dds(Bc3), Png", "mipmaps: true"),
    universal: set(`Ktx2(Uastc), ${NATIVE}`, "mipmaps: true"),
  };
  sets.native.atlas += "max_size: 32";
  const gallery = new Gallery(t, sets, "hash: true");
  const argument = { places: gallery.places, canvas: CANVAS };
  const script = "pixi.js/dist/pixi.js";
  const seen = await onDevices(EXTENSIONS, gallery.root, script, drawInPixi, argument, /No available adapters/);
  for (const [at, { best }] of DEVICES.entries()) {
    const kinds = { native: best, desktop: best.startsWith("bc") ? best : "png", universal: "basis" };
    for (const [name, kind] of Object.entries(kinds)) assert.deepEqual(kindsOf(name, seen[at].urls), [kind], name);
    // UASTC is turned into what the device has, and loses what that does.
    gallery.assertShown(seen[at].picture, { ...kinds, universal: ["etc2", "bc3"].includes(best) ? best : "basis" });
  }
});

async function drawInPhaser({ places, canvas }) {
  const scene = await new Promise((resolve) => {
    const scene = {
      preload() {
        this.load.setPath("dist").pack("assets", "manifest.pack.json");
      },
      create() {
        resolve(this);
      },
    };
    const size = { width: canvas.side, height: canvas.side };
    new Phaser.Game({ type: Phaser.WEBGL, ...size, backgroundColor: canvas.colour, banner: false, scene });
  });
  for (const { name, atlas, x, y } of places) scene.add.image(x, y, ...(atlas ? [atlas, name] : [name])).setOrigin(0);
  const shot = await new Promise((resolve) => scene.renderer.snapshot(resolve));
  return { picture: shot.src, urls: performance.getEntriesByType("resource").map((entry) => entry.name) };
}

for (const [module, engine] of Object.entries({ phaser3: "Phaser3", phaser: "Phaser4" })) {
  test(`${engine} takes what each device has`, async (t) => {
    const image = `engine: ${engine}, formats: [${NATIVE}]`;
    const atlas = `sheet: ${engine}, formats: [${NATIVE}]`;
    const sets = {
      native: { image, atlas: `${atlas}, max_size: 32` },
      levels: { image, atlas: `${atlas}, mipmaps: true, power_of_two: true` },
    };
    const gallery = new Gallery(t, sets, "targets: [Phaser], hash: true");
    const argument = { places: gallery.places, canvas: CANVAS };
    const seen = await onDevices(EXTENSIONS, gallery.root, `${module}/dist/phaser.min.js`, drawInPhaser, argument);
    for (const [at, { best }] of DEVICES.entries()) {
      for (const name of Object.keys(sets)) assert.deepEqual(kindsOf(name, seen[at].urls), [best], name);
      gallery.assertShown(seen[at].picture, { native: best, levels: best });
    }
  });
}

async function drawInThree({ places, canvas }) {
  const THREE = await import("three");
  const loaderOf = async (name) => new (await import(`/node_modules/three/examples/jsm/loaders/${name}.js`))[name]();
  const renderer = new THREE.WebGLRenderer();
  renderer.setSize(canvas.side, canvas.side);
  const loaders = {
    ktx2: (await loaderOf("KTX2Loader")).detectSupport(renderer),
    ktx: await loaderOf("KTXLoader"),
  };
  const scene = new THREE.Scene();
  scene.background = new THREE.Color(canvas.colour);
  for (const { id, x, y } of places) {
    const map = await loaders[id.split(".").at(-1)].loadAsync(`dist/${id}`);
    // Only a KTX2 file tells it that.
    if (!id.endsWith(".ktx2")) map.colorSpace = THREE.SRGBColorSpace;
    const { width, height } = map.image;
    const material = new THREE.MeshBasicMaterial({ map, transparent: true });
    const mesh = new THREE.Mesh(new THREE.PlaneGeometry(width, height), material);
    mesh.position.set(x + width / 2, -y - height / 2, -1);
    scene.add(mesh);
  }
  renderer.render(scene, new THREE.OrthographicCamera(0, canvas.side, 0, -canvas.side));
  return renderer.domElement.toDataURL();
}

/**
 * @param {import("node:test").TestContext} t
 * @param {Record<string, string>} formats by set
 * @param {(string[] | undefined)[]} devices
 */
async function showInThree(t, formats, devices) {
  const steps = ([set, format]) => [set, { image: `format: ${format}, flip_y: true, mipmaps: true` }];
  const gallery = new Gallery(t, Object.fromEntries(Object.entries(formats).map(steps)));
  const places = gallery.places.map((it) => ({ ...it, id: gallery.ids.find((id) => id.startsWith(`${it.set}/`)) }));
  const pictures = await onDevices(devices, gallery.root, undefined, drawInThree, { places, canvas: CANVAS });
  return { gallery, pictures };
}

test("three.js draws each kind with its loader for that container", async (t) => {
  const formats = {};
  for (const [kind, name] of Object.entries({ astc: "Astc4x4", etc2: "Etc2", bc7: "Bc7", bc3: "Bc3" })) {
    formats[`ktx2-${kind}`] = `Ktx2(${name})`;
    formats[`ktx-${kind}`] = `Ktx(${name}), mark_srgb: false`;
  }
  const { gallery, pictures } = await showInThree(t, formats, [undefined]);
  gallery.assertShown(pictures[0], Object.fromEntries(Object.keys(formats).map((set) => [set, set.split("-")[1]])));
});

test("three.js turns UASTC into what each device has", async (t) => {
  const { gallery, pictures } = await showInThree(t, { universal: "Ktx2(Uastc)" }, EXTENSIONS);
  for (const [at, { best }] of DEVICES.entries()) {
    gallery.assertShown(pictures[at], { universal: ["etc2", "bc3"].includes(best) ? best : "basis" });
  }
});
