// Hot reload for Phaser 3 and 4: which files each texture came from, and how to read them again.
import { absolute, followChanges, replacement, reporting, uncached } from "./changes.js";
import { moveTexture } from "./phaser-textures.js";

/** @import Phaser from "phaser" */
/** @import { Change } from "../types/client.js" */

/**
 * How a texture was loaded.
 * @typedef {object} Origin
 * @property {"image" | "spritesheet" | "multiatlas"} type
 * @property {string} url of the image, or of an atlas's sheet
 * @property {string[]} pages the URLs of an atlas's images
 * @property {Phaser.Types.Textures.SpriteSheetConfig} [grid]
 *
 * @typedef {{ image: string, normalMap?: string }} Page An entry of a sheet's `textures`.
 */

/** The key of a new texture, until its contents have moved into the live one. */
const ASIDE = "__WHYPACK";

/**
 * @param {Phaser.Game} game
 * @param {typeof Phaser} phaser
 */
export function followPhaser(game, phaser) {
  /** @type {Map<string, Origin>} */
  const origins = new Map();
  // A texture does not know its URL, and no event tells of every scene's loader.
  const loader = phaser.Loader.LoaderPlugin.prototype;
  const { fileProcessComplete } = loader;
  loader.fileProcessComplete = function (file) {
    if (this.textureManager === game.textures) noteOrigin(origins, file);
    fileProcessComplete.call(this, file);
  };
  followChanges(async (change) => {
    for (const [key, origin] of origins) await reporting(() => reload(game, key, origin, change));
  });
}

/**
 * @param {Map<string, Origin>} origins
 * @param {Phaser.Loader.File} file
 */
function noteOrigin(origins, { type, key, src, config, multiFile }) {
  const url = absolute(src);
  if (multiFile?.type === "multiatlas") {
    if (type === "json") origins.set(key, { type: "multiatlas", url, pages: [] });
    else origins.get(multiFile.key)?.pages.push(url);
  } else if (!multiFile && (type === "image" || type === "spritesheet")) {
    origins.set(key, { type, url, pages: [], grid: config });
  }
}

/**
 * @param {Phaser.Game} game
 * @param {string} key
 * @param {Origin} origin
 * @param {Change} change
 */
async function reload(game, key, origin, change) {
  if (![origin.url, ...origin.pages].some((url) => replacement(change, url))) return;
  origin.url = replacement(change, origin.url) ?? origin.url;
  const { textures } = game;
  const add = await (origin.type === "multiatlas" ? loadAtlas(textures, origin) : loadPicture(textures, origin));
  if (!textures.exists(key)) return;
  add();
  try {
    moveTexture(game, textures.get(key), textures.get(ASIDE));
  } finally {
    textures.remove(ASIDE);
  }
}

/**
 * Gives the function that adds the texture, so that it is added, moved and removed between two frames.
 * @param {Phaser.Textures.TextureManager} textures
 * @param {Origin} origin
 */
async function loadPicture(textures, { type, url, grid }) {
  const image = await loadImage(url);
  if (type === "spritesheet" && grid) return () => textures.addSpriteSheet(ASIDE, image, grid);
  return () => textures.addImage(ASIDE, image);
}

/**
 * The same for an atlas.
 * @param {Phaser.Textures.TextureManager} textures
 * @param {Origin} origin
 */
async function loadAtlas(textures, origin) {
  const response = await fetch(uncached(origin.url));
  /** @type {Page[]} */
  const pages = (await response.json()).textures;
  const folder = pagesFolder(origin.url, pages[0].image);
  const imageUrls = pages.map((it) => absolute(it.image, folder));
  const normalUrls = pages.flatMap((it) => (it.normalMap ? [absolute(it.normalMap, folder)] : []));
  origin.pages = [...imageUrls, ...normalUrls];
  const images = await Promise.all(imageUrls.map(loadImage));
  const normals = await Promise.all(normalUrls.map(loadImage));
  return () => textures.addAtlasJSONArray(ASIDE, images, pages, normals.length > 0 ? normals : undefined);
}

/**
 * A sheet lies beside its pages, and names them from the output folder. Gives that folder's URL.
 * @param {string} sheetUrl
 * @param {string} page
 */
function pagesFolder(sheetUrl, page) {
  const depth = page.split("/").length - 1;
  return absolute(`./${"../".repeat(depth)}`, sheetUrl);
}

/** @param {string} url */
async function loadImage(url) {
  const image = new Image();
  image.src = uncached(url);
  await image.decode();
  return image;
}
