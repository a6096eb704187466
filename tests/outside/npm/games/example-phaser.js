// The game of example.test.mjs, in Phaser.
import Phaser from "phaser";
import { hotPhaser } from "whypack/client";

const scene = {
  preload() {
    this.load.setPath("assets").pack("assets", "manifest.pack.json");
    this.load.spritesheet("cells", "maps/ground.png", { frameWidth: 16, margin: 1, spacing: 2 });
  },
  create() {
    const map = this.make.tilemap({ key: "maps/hollow.tmx" });
    map.createLayer("ground", map.addTilesetImage("ground", "maps/ground.png"));
    this.add.tileSprite(48, 232, 96, 64, "tiles", "tiles/wall.png");
    this.add.nineslice(160, 230, "ui", "ui/button.png", 100, 60);
    this.add.image(440, 100, "portraits/hero.png");
    this.add.image(360, 240, "tiles", "tiles/door.png").setScale(3).setCrop(0, 0, 12, 12);
    this.add.layer().add(this.add.image(440, 240, "cells", 5).setScale(3));
    const hero = this.add.sprite(260, 310, "sprites/hero").setScale(2).play("sprites/hero/walk");
    hero.anims.pause();
    window.step = () => void hero.anims.nextFrame();
  },
};

const game = new Phaser.Game({
  type: Phaser.WEBGL,
  width: 560,
  height: 320,
  backgroundColor: 0x203040,
  pixelArt: true,
  banner: false,
  audio: { noAudio: true },
  scene,
});
hotPhaser(game, Phaser);
