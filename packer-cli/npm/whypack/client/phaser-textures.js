// Moves a new Phaser texture's contents into the live one. Game objects and animations hold its Frames, and tilemaps
// its WebGL textures, so all those objects must stay.

/** @import Phaser from "phaser" */

/** @typedef {Map<Phaser.Textures.Frame, { width: number, height: number }>} Sizes */

/**
 * @param {Phaser.Game} game
 * @param {Phaser.Textures.Texture} texture
 * @param {Phaser.Textures.Texture} fresh
 */
export function moveTexture(game, texture, fresh) {
  /** @type {Sizes} */
  const oldSizes = new Map();
  for (const frame of Object.values(texture.frames)) {
    oldSizes.set(frame, { width: frame.realWidth, height: frame.realHeight });
  }
  moveSources(texture, texture.source, fresh.source);
  moveSources(texture, texture.dataSource, fresh.dataSource);
  moveFrames(texture, fresh);
  for (const scene of game.scene.getScenes(false)) refreshObjects(scene.sys.displayList?.list ?? [], oldSizes);
}

/**
 * @param {Phaser.Textures.Texture} texture
 * @param {Phaser.Textures.TextureSource[]} sources
 * @param {Phaser.Textures.TextureSource[]} freshSources
 */
function moveSources(texture, sources, freshSources) {
  for (const [index, fresh] of freshSources.entries()) {
    const { scaleMode } = sources[index] ?? texture.source[0];
    if (scaleMode !== fresh.scaleMode) fresh.setFilter(scaleMode);
    if (sources[index]) {
      repaint(sources[index], fresh);
    } else {
      // A new page changes hands, so that it is not destroyed with the new texture.
      sources[index] = Object.assign(fresh, { texture });
      delete freshSources[index];
    }
  }
}

/**
 * @param {Phaser.Textures.TextureSource} source
 * @param {Phaser.Textures.TextureSource} fresh
 */
function repaint(source, fresh) {
  const { image, width, height, isPowerOf2 } = fresh;
  // WebGL 1 repeats and mipmaps only a power of two, so across that line the old settings would draw black.
  const sampling = source.isPowerOf2 === isPowerOf2 ? source.glTexture : fresh.glTexture;
  Object.assign(source, { source: image, image, width, height, isPowerOf2 });
  // The canvas renderer draws straight from the image.
  if (!sampling || !image) return;
  const { flipY, wrapS, wrapT, minFilter, magFilter, format } = sampling;
  source.glTexture?.update(image, width, height, flipY, wrapS, wrapT, minFilter, magFilter, format);
}

/**
 * @param {Phaser.Textures.Texture} texture
 * @param {Phaser.Textures.Texture} fresh
 */
function moveFrames(texture, fresh) {
  for (const [name, frame] of Object.entries(texture.frames)) {
    // A removed frame draws nothing, since its place on the page may be another's now.
    if (!fresh.has(name)) frame.setSize(0, 0);
  }
  for (const [name, model] of Object.entries(fresh.frames)) {
    const frame = texture.has(name) ? texture.get(name) : texture.add(name, model.sourceIndex, 0, 0, 0, 0);
    Object.assign(frame ?? {}, model, { texture, source: texture.source[model.sourceIndex] });
  }
}

/**
 * @param {any[]} objects of any of Phaser's classes
 * @param {Sizes} oldSizes
 */
function refreshObjects(objects, oldSizes) {
  for (const object of objects) {
    if (object.type === "Container" || object.type === "Layer") refreshObjects(object.list, oldSizes);
    // Phaser 3's TileSprite draws from a copy of its frame.
    if (oldSizes.has(object.displayFrame)) object.setFrame(object.displayFrame.name);
    const old = oldSizes.get(object.frame);
    if (old) refreshObject(object, old);
  }
}

/**
 * Renews what an object has worked out from its frame, and keeps the origin and any size that the game gave it.
 * @param {any} object
 * @param {{ width: number, height: number }} old
 */
function refreshObject(object, old) {
  if (object.type === "NineSlice") {
    object.updateUVs();
  } else if (object.type === "Image" || object.type === "Sprite") {
    const hasFrameSize = object.width === old.width && object.height === old.height;
    object.setFrame(object.frame, hasFrameSize, false);
    if (object.width !== old.width || object.height !== old.height) object.updateDisplayOrigin();
  }
}
