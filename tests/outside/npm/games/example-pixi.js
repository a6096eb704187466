// The game of example.test.mjs, in PixiJS.
import { AnimatedSprite, Application, Assets, MeshPlane, NineSliceSprite, Sprite, Texture, TilingSprite } from "pixi.js";
import "pixi.js/ktx";
import { hotPixi } from "whypack/client";

async function start() {
  const app = new Application();
  hotPixi(app, Assets);
  await app.init({ width: 560, height: 320, background: 0x203040, preference: "webgl" });
  document.body.append(app.canvas);
  await Assets.init({ basePath: "assets/", manifest: "manifest.json", texturePreference: { resolution: 2 } });
  await Assets.load(["sprites/hero", "tiles", "ui", "portraits/hero.png", "maps/ground.png"]);
  Texture.from("sprites/hero/walk_1.png").source.scaleMode = "nearest";

  const walk = Assets.get("sprites/hero").animations["sprites/hero/walk"];
  const hero = new AnimatedSprite({ textures: walk, x: 260, y: 310, scale: 2 });
  app.stage.addChild(
    new TilingSprite({ texture: Texture.from("tiles/wall.png"), y: 200, width: 96, height: 64 }),
    new NineSliceSprite({ texture: Texture.from("ui/button.png"), x: 110, y: 200, width: 100, height: 60 }),
    new Sprite({ texture: Texture.from("portraits/hero.png"), x: 340 }),
    new Sprite({ texture: Texture.from("maps/ground.png") }),
    new MeshPlane({ texture: Texture.from("tiles/door.png"), x: 340, y: 220, scale: 3 }),
    hero,
  );
  window.step = () => hero.gotoAndStop(1);
}

start();
