// The game of hot.test.mjs, in PixiJS.
import { Application, Assets, Container, Sprite, Texture } from "pixi.js";
import { hotPixi } from "whypack/client";

async function start() {
  const app = new Application();
  hotPixi(app, Assets);
  await app.init({ width: 256, height: 128, background: 0, preference: "webgl" });
  document.body.append(app.canvas);
  await Assets.init({ basePath: "assets/", manifest: "manifest.json" });
  await Assets.loadBundle(["art", "cards"]);
  const world = app.stage.addChild(new Container());
  const sprites = [];
  window.game = {
    has: (name) => Assets.cache.has(name),
    add(name, x, y) {
      sprites.push(world.addChild(new Sprite({ texture: Texture.from(name), x, y, anchor: 0.5 })));
    },
    hide: (index) => void sprites[index].removeFromParent(),
    show: (index) => void world.addChild(sprites[index]),
  };
}

start();
