// Hot reload for PixiJS 8.
//
// The game holds Textures, so those objects must stay. Pixi's loader reads the new files into throwaway objects, and
// then, between two frames, their pixels and rectangles move into the live ones.
import { absolute, followChanges, replacement, reporting, uncached } from "./changes.js";

/** @import { Application, AssetsClass, Container, Spritesheet, Texture, TextureSource } from "pixi.js" */
/** @import { Change } from "../types/client.js" */

/**
 * @typedef {object} Atlas
 * @property {string} url of its first sheet
 * @property {Map<string, Texture>} frames every frame that it has had, since a removed one may come back
 */

/**
 * By each atlas's first sheet.
 * @type {WeakMap<Spritesheet, Atlas>}
 */
const atlases = new WeakMap();

/**
 * @param {Application} app
 * @param {AssetsClass} assets
 */
export function followPixi(app, assets) {
  const views = new ViewRefresher();
  followChanges(async (change) => {
    const loaded = await loadedAssets(assets);
    const invalidate = () => views.invalidate(app);
    /** @type {Set<TextureSource>} */
    const pages = new Set();
    // A first sheet comes before those that it links to.
    for (const { url, asset } of loaded) {
      if (!asset?.linkedSheets || pages.has(asset.textureSource)) continue;
      for (const sheet of sheetsOf(asset)) pages.add(sheet.textureSource);
      await reporting(() => reloadAtlas(assets, asset, url, change, invalidate));
    }
    for (const { url, asset } of loaded) {
      if (!asset?.isTexture || pages.has(asset.source)) continue;
      await reporting(() => reloadTexture(assets, asset, url, change, invalidate));
    }
  });
}

/** @param {AssetsClass} assets */
function loadedAssets({ loader }) {
  const entries = Object.entries(loader.promiseCache);
  return Promise.all(entries.map(async ([url, { promise }]) => ({ url, asset: await promise.catch(() => null) })));
}

/** @param {Spritesheet} first */
function sheetsOf(first) {
  return [first, ...first.linkedSheets];
}

/**
 * Loads a file, and leaves no trace of it or its pages in the loader.
 * @param {AssetsClass} assets
 * @param {string} url
 * @param {object} data
 */
async function loadAside({ loader }, url, data) {
  const src = uncached(url);
  const { search } = new URL(src);
  try {
    return await loader.load({ src, data });
  } finally {
    for (const key of Object.keys(loader.promiseCache)) {
      if (key.endsWith(search)) delete loader.promiseCache[key];
    }
  }
}

/**
 * @param {AssetsClass} assets
 * @param {Texture} texture
 * @param {string} url
 * @param {Change} change
 * @param {() => void} invalidate
 */
async function reloadTexture(assets, texture, url, change, invalidate) {
  const newUrl = replacement(change, url);
  if (!newUrl) return;
  const fresh = await loadAside(assets, newUrl, { alphaMode: texture.source.alphaMode });
  if (texture.destroyed) return;
  repaint(texture.source, fresh.source);
  invalidate();
}

/**
 * @param {AssetsClass} assets
 * @param {Spritesheet} first
 * @param {string} url
 * @param {Change} change
 * @param {() => void} invalidate
 */
async function reloadAtlas(assets, first, url, change, invalidate) {
  const atlas = atlases.get(first) ?? { url, frames: new Map() };
  atlases.set(first, atlas);
  const laterSheets = first.data.meta.related_multi_packs ?? [];
  const pages = sheetsOf(first).flatMap((it) => it.data.meta.image ?? []);
  const files = [atlas.url, ...laterSheets, ...pages].map((name) => absolute(name, atlas.url));
  if (!files.some((file) => replacement(change, file))) return;
  atlas.url = replacement(change, atlas.url) ?? atlas.url;
  const fresh = await loadAside(assets, atlas.url, { textureOptions: { alphaMode: first.textureSource.alphaMode } });
  // The game may have unloaded it meanwhile.
  if (!first.textureSource) return;
  moveAtlas(first, fresh, atlas.frames);
  for (const [name, texture] of atlas.frames) {
    if (!assets.cache.has(first.cachePrefix + name)) assets.cache.set(first.cachePrefix + name, texture);
  }
  invalidate();
}

/**
 * A frame may have moved to another page, and pages may have come or gone.
 * @param {Spritesheet} first
 * @param {Spritesheet} freshFirst
 * @param {Map<string, Texture>} frames
 */
function moveAtlas(first, freshFirst, frames) {
  const live = sheetsOf(first);
  for (const sheet of live) {
    for (const [name, texture] of Object.entries(sheet.textures)) frames.set(name, texture);
  }
  const removed = new Set(frames.values());
  const sheets = sheetsOf(freshFirst).map((fresh, index) => {
    const sheet = live[index] ?? fresh;
    if (sheet === fresh) sheet.textureSource.style = first.textureSource.style;
    else repaint(sheet.textureSource, fresh.textureSource);
    moveSheet(sheet, fresh, frames);
    for (const texture of Object.values(sheet.textures)) removed.delete(texture);
    return sheet;
  });
  for (const dropped of live.slice(sheets.length)) dropped.textures = {};
  for (const sheet of sheets) sheet.linkedSheets = sheets.filter((it) => it !== sheet);
  for (const texture of removed) blank(texture);
}

/**
 * @param {Spritesheet} sheet
 * @param {Spritesheet} fresh
 * @param {Map<string, Texture>} frames
 */
function moveSheet(sheet, fresh, frames) {
  /** @type {Record<string, Texture>} */
  const textures = {};
  for (const [name, model] of Object.entries(fresh.textures)) {
    const texture = frames.get(name) ?? model;
    const { orig, trim, rotate, defaultAnchor, defaultBorders } = model;
    Object.assign(texture, { orig, trim, rotate, defaultAnchor, defaultBorders });
    texture.frame.copyFrom(model.frame);
    texture.source = sheet.textureSource;
    texture.update();
    frames.set(name, texture);
    textures[name] = texture;
  }
  const animations = Object.entries(fresh.data.animations ?? {});
  sheet.animations = Object.fromEntries(animations.map(([name, list]) => [name, list.map((it) => textures[it])]));
  sheet.textures = textures;
  sheet.data = fresh.data;
}

/**
 * Makes a removed frame draw nothing, since its place on the page may be another's now.
 * @param {Texture} texture
 */
function blank(texture) {
  texture.frame.width = 0;
  texture.frame.height = 0;
  Object.assign(texture, { trim: texture.frame.clone() });
  texture.update();
}

/**
 * The source keeps its resolution, and the filter and wrapping that the game gave it.
 * @param {TextureSource} source
 * @param {TextureSource} fresh
 */
function repaint(source, fresh) {
  // The GPU's copy has the old size. It is made again when it is next drawn.
  source.unload();
  source.resource = fresh.resource;
  source.mipLevelCount = fresh.mipLevelCount;
  source.resize(fresh.pixelWidth / source.resolution, fresh.pixelHeight / source.resolution);
}

/** A sprite caches its quad. Each is told of a reload when it is next drawn, since it may be off the stage till then. */
class ViewRefresher {
  /** @type {WeakSet<Container>} */
  #refreshed = new WeakSet();

  /** @param {Application} app */
  invalidate(app) {
    this.#refreshed = new WeakSet();
    // Adding it again changes nothing.
    app.renderer?.runners.prerender.add(this);
  }

  /** @param {{ container: Container }} options */
  prerender({ container }) {
    this.#refresh(container);
  }

  /** @param {Container & { onViewUpdate?: () => void }} container */
  #refresh(container) {
    if (!this.#refreshed.has(container)) {
      this.#refreshed.add(container);
      container.onViewUpdate?.();
    }
    for (const child of container.children) this.#refresh(child);
  }
}
