import fs from "node:fs";
import { test } from "node:test";

import { PNG } from "pngjs";

import { REPOSITORY, eventually, newPage, png, project, serve } from "./support.mjs";

test("the manual's PixiJS example shows a saved sprite without a reload", async (t) => {
  const files = {
    "/": `<script type="importmap">{"imports": {"pixi.js": "/pixi.js"}}</script><script type="module" src="/game.js"></script>`,
    "/game.js": /```js\n(.*?)```/s.exec(fs.readFileSync(`${REPOSITORY}/specs/studio.md`, "utf8"))[1],
    "/pixi.js": fs.readFileSync(new URL("../node_modules/pixi.js/dist/pixi.min.mjs", import.meta.url)),
  };
  const origin = await serve(t, ({ url }, response) =>
    response
      .setHeader("Content-Type", url.endsWith(".js") ? "text/javascript" : "text/html")
      .end(files[url.split("?")[0]]),
  );
  const game = project(t);
  const save = (colour) => game.write("assets/sprites/hero/idle_1.png", png(32, 32, colour));
  save([255, 0, 0, 255]);
  const server = game.start("studio", "--json", "--port=0", "--allow-origin", origin);
  const [urls, page] = [await server.next(), await server.next().then(() => newPage(t))];
  await page.goto(`${origin}/?studio=${urls.game}`);
  const corner = async () => [...PNG.sync.read(await page.locator("canvas").screenshot()).data.subarray(0, 4)];
  await eventually(corner, [255, 0, 0, 255]);
  for (const colour of [
    [0, 255, 0, 255],
    [0, 0, 255, 255],
  ]) {
    save(colour);
    await eventually(corner, colour);
  }
});
