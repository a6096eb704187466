// The game of hot.test.mjs, in Phaser.
import Phaser from "phaser";
import { hotPhaser } from "whypack/client";

const ATLAS = "art/units";

const scene = {
  preload() {
    this.load.setPath("assets").pack("assets", "manifest.pack.json");
  },
  create() {
    const world = this.add.container();
    const sprites = [];
    window.game = {
      has: (name) => this.textures.exists(name) || this.textures.get(ATLAS).has(name),
      add: (name, x, y) => {
        const sprite = this.textures.exists(name) ? this.add.image(x, y, name) : this.add.sprite(x, y, ATLAS, name);
        sprites.push(sprite);
        world.add(sprite);
      },
      hide: (index) => void sprites[index].setVisible(false),
      show: (index) => void sprites[index].setVisible(true),
    };
  },
};

const game = new Phaser.Game({
  type: Phaser.WEBGL,
  width: 256,
  height: 128,
  banner: false,
  audio: { noAudio: true },
  scene,
});
hotPhaser(game, Phaser);
