// A copy of the example game, `whypack studio` in it, and Chromium on its panel.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";
import { after } from "node:test";
import { promisify } from "node:util";

import { chromium } from "playwright-core";
import { PNG } from "pngjs";

export const REPOSITORY = path.resolve(import.meta.dirname, "../../..");
const WHYPACK = process.env.WHYPACK ?? path.join(REPOSITORY, "target/debug/whypack");
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("WHYPACK_")));
const onPath = (name) =>
  process.env.PATH.split(path.delimiter)
    .map((it) => path.resolve(it, name))
    .find(fs.existsSync);

let browser;
after(async () => (await browser)?.close());

export const RED = [255, 0, 0, 255];
export const GREEN = [0, 255, 0, 255];
export const BLUE = [0, 0, 255, 255];

export const picture = (page, name) => page.getByRole("img", { name, exact: true });
export const region = (page, name) => page.getByRole("region", { name, exact: true });
export const shows = (scope, text) => scope.getByText(text).first().waitFor();

/** The words of each element, with single spaces. */
export const texts = async (locator) => (await locator.allInnerTexts()).map((it) => it.replace(/\s+/g, " ").trim());

/** The words of each row of a list that is drawn. */
export const rows = (page, name) => texts(page.getByRole("listbox", { name, exact: true }).getByRole("option"));

/** Changes what one of the bridge's methods answers, for a state that a test cannot bring about in good time. */
export const amend = (page, method, change) =>
  page.route("**/api", async (route) => {
    if (route.request().postDataJSON().method !== method) return route.fallback();
    const answer = await (await route.fetch()).json();
    return route.fulfill({ json: { ...answer, result: change(answer.result) } });
  });

/** A PNG of one colour. */
export function png(width, height, colour) {
  const image = new PNG({ width, height });
  image.data.fill(Buffer.from(colour));
  return PNG.sync.write(image);
}

/** The example game, or with `blocks` a project that has only those. */
export function project(t, blocks) {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), "whypack-"));
  const [root, children] = [path.join(home, "lantern-hollow"), []];
  const game = {
    root,
    read: (name) => fs.readFileSync(path.join(root, name), "utf8"),
    write(name, bytes) {
      fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
      fs.writeFileSync(path.join(root, name), bytes);
    },
    edit(old, now) {
      assert.ok(game.read("whypack.ron").includes(old), old);
      game.write("whypack.ron", game.read("whypack.ron").replace(old, now));
    },
    run: (...args) => promisify(execFile)(WHYPACK, args, { cwd: root, env }),
    /** Starts a command that goes on. `next` gives its next line of JSON. */
    start(...args) {
      const child = spawn(WHYPACK, args, { cwd: root, env, stdio: ["pipe", "pipe", "inherit"] });
      const [closed, lines] = [once(child, "close"), readline.createInterface(child.stdout)[Symbol.asyncIterator]()];
      const stop = () => (child.kill(), closed);
      children.push(stop);
      return { child, stop, next: async () => JSON.parse((await lines.next()).value) };
    },
  };
  t.after(async () => {
    await Promise.all(children.map((stop) => stop()));
    fs.rmSync(home, { recursive: true });
  });
  fs.mkdirSync(path.join(root, "assets"), { recursive: true });
  if (blocks !== undefined) game.write("whypack.ron", `(blocks: {${blocks}})`);
  for (const name of blocks === undefined ? ["assets", "whypack.ron"] : []) {
    fs.cpSync(path.join(REPOSITORY, "assets-fixtures", name), path.join(root, name), { recursive: true });
  }
  return game;
}

/** A page in a profile of its own. The test fails if a script on it throws. */
export async function newPage(t, options = {}) {
  browser ??= chromium.launch({ executablePath: onPath(process.env.CHROMIUM ?? "chromium"), args: ["--disable-quic"] });
  const context = await (await browser).newContext({ viewport: { width: 1440, height: 900 }, ...options });
  context.setDefaultTimeout(60_000);
  const [page, errors] = [await context.newPage(), []];
  page.on("pageerror", (error) => errors.push(error.stack));
  t.after(async () => {
    await context.close();
    assert.deepEqual(errors, []);
  });
  return page;
}

/** Starts Studio, waits for its first build if it watches, and opens the panel. */
export async function studio(t, game, args = [], options = {}) {
  const server = game.start("studio", "--json", "--port=0", ...args);
  const urls = await server.next();
  if (!args.includes("--no-watch")) await server.next();
  const page = await newPage(t, options);
  await page.goto(urls.panel);
  await page.getByRole("heading", { name: "Builds", exact: true }).waitFor();
  const go = (view, choices = {}) => page.goto(new URL(`#/${view}?${new URLSearchParams(choices)}`, urls.panel).href);
  return { page, go, server, urls };
}

/** A server of the test's own, on loopback. It gives its origin. */
export async function serve(t, handler) {
  const server = http.createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Asks again until the answer is the one that is wanted. */
export async function eventually(ask, wanted) {
  for (const deadline = Date.now() + 60_000; ; await new Promise((wake) => setTimeout(wake, 50))) {
    try {
      return assert.deepEqual(await ask(), wanted);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** A canvas's width and height, and its distinct colours. */
export const pixels = (canvas) =>
  canvas.evaluate((it) => {
    const { data } = it.getContext("2d").getImageData(0, 0, it.width, it.height);
    const colours = new Set(Array.from({ length: data.length / 4 }, (_, at) => data.slice(at * 4, at * 4 + 4).join()));
    return [it.width, it.height, ...[...colours].sort()];
  });
