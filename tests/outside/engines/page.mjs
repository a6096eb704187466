// A page in Chromium with an engine's script in it, served from a project's folder.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const MODULES = fileURLToPath(new URL("../node_modules", import.meta.url));
const TYPES = { ".css": "text/css", ".js": "text/javascript", ".wasm": "application/wasm" };
const START = `<!doctype html><link rel="icon" href="data:,">
  <script type="importmap">{"imports": {"three": "/node_modules/three/build/three.module.js"}}</script>`;

/**
 * Runs a function in the page. Any warning, error or missing file fails the test.
 * @template Argument, Result
 * @param {string} root
 * @param {string} script its path under node_modules
 * @param {(argument: Argument) => Promise<Result>} work
 * @param {Argument} argument
 * @param {RegExp} [expected] matches the warnings that the test means to cause
 * @returns {Promise<Result>}
 */
export async function inPage(root, script, work, argument, expected) {
  const [result] = await onDevices([undefined], root, script, work, argument, expected);
  return result;
}

/**
 * Hides every WebGL extension for compressed textures but these.
 * @param {string[]} kept the last word of each one's name
 */
function keepTextureExtensions(kept) {
  const isKept = (name) => !/compress/.test(name) || kept.includes(name.replace(/_srgb$/, "").split("_").at(-1));
  for (const { prototype } of [WebGLRenderingContext, WebGL2RenderingContext]) {
    const { getExtension, getSupportedExtensions } = prototype;
    prototype.getExtension = function (name) {
      return isKept(name) ? getExtension.call(this, name) : null;
    };
    prototype.getSupportedExtensions = function () {
      return getSupportedExtensions.call(this).filter(isKept);
    };
  }
}

/** Gives the page `addScript`, `pixelsOf` and `phaserScene`. */
function addHelpers() {
  window.addScript = (path) =>
    new Promise((onload, onerror) => {
      document.head.append(Object.assign(document.createElement("script"), { src: path, onload, onerror }));
    });
  window.pixelsOf = (image) => {
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context.drawImage(image, 0, 0);
    return [...context.getImageData(0, 0, image.width, image.height).data];
  };
  // A scene that has loaded `dist/manifest.pack.json`. Its `shot` gives the pixels of the next frame.
  window.phaserScene = (config) =>
    new Promise((resolve) => {
      const scene = {
        preload() {
          this.load.setBaseURL("dist/").pack("assets", "manifest.pack.json");
        },
        create() {
          this.shot = () => new Promise((done) => this.renderer.snapshot((image) => done(window.pixelsOf(image))));
          resolve(this);
        },
      };
      new window.Phaser.Game({ type: window.Phaser.WEBGL, banner: false, scene, ...config });
    });
}

/**
 * The same in a new page for each device. The page can load what is under `/node_modules/` too.
 * @template Argument, Result
 * @param {(string[] | undefined)[]} devices the kinds of compressed texture that each has, unless it has all
 * @param {string} root
 * @param {string | undefined} script
 * @param {(argument: Argument) => Promise<Result>} work
 * @param {Argument} argument
 * @param {RegExp} [expected]
 * @param {(page: import("playwright-core").Page) => Promise<Result>} [look] gives the result in the place of `work`
 * @returns {Promise<Result[]>}
 */
export async function onDevices(devices, root, script, work, argument, expected, look) {
  const problems = [];
  const server = createServer(async (request, response) => {
    const path = decodeURIComponent(new URL(request.url, "http://localhost").pathname);
    const file = path.startsWith("/node_modules/") ? join(MODULES, "..", path) : join(root, path);
    const body = path === "/" ? START : await readFile(file).catch(() => null);
    if (body === null) problems.push(`there is no ${path}`);
    const type = TYPES[extname(path)];
    response.writeHead(body === null ? 404 : 200, type && { "content-type": type }).end(body);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const browser = await chromium.launch({
    executablePath: execFileSync("which", [process.env.CHROMIUM ?? "chromium"], { encoding: "utf8" }).trim(),
    args: [
      "--enable-unsafe-swiftshader",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-quic",
    ],
  });
  try {
    const results = [];
    for (const device of devices) {
      const page = await browser.newPage();
      page.on("console", (message) => {
        const isBrowsers = /GL Driver Message|AudioContext/.test(message.text());
        if (isBrowsers || expected?.test(message.text())) return;
        if (["warning", "error"].includes(message.type())) problems.push(message.text());
      });
      const crash = new Promise((_, reject) => page.on("pageerror", reject));
      await page.goto(`http://127.0.0.1:${server.address().port}/`);
      if (device) await page.evaluate(keepTextureExtensions, device);
      await page.evaluate(addHelpers);
      if (script) await page.addScriptTag({ path: join(MODULES, script) });
      const result = await Promise.race([page.evaluate(work, argument), crash]);
      results.push(look ? await look(page) : result);
      assert.deepEqual(problems, []);
      await page.close();
    }
    return results;
  } finally {
    await browser.close();
    server.close();
  }
}
