// The lists of a `size` answer, as trees to walk.

/** @import {Share, Size} from "whypack-bridge" */

/**
 * A folder's path ends in a slash, so it is never taken for a file's. The root's is empty.
 * @typedef {Share & {parent?: Part, parts?: Part[]}} Part
 */

/** @typedef {"bytes" | "gpu_bytes"} Measure */

/**
 * @typedef {object} Division One way to divide what ships.
 * @property {string} title
 * @property {"sources" | "blocks" | "bundles" | "files"} list
 * @property {boolean} [hasFolders]
 */

/** @type {Record<string, Division>} */
export const DIVISIONS = {
  folders: { title: "Folders", list: "sources", hasFolders: true },
  sources: { title: "Sources", list: "sources" },
  blocks: { title: "Blocks", list: "blocks" },
  bundles: { title: "Bundles", list: "bundles" },
  files: { title: "Files", list: "files", hasFolders: true },
};

/** @param {string} path Of a file or a folder. */
const folderOf = (path) => path.slice(0, path.lastIndexOf("/", path.length - 2) + 1);

/**
 * @param {Size} size
 * @param {Division} division
 * @returns {Map<string, Part>} Every folder, by its path.
 */
export function foldersOf(size, { list, hasFolders }) {
  /** @type {Map<string, Part>} */
  const folders = new Map();
  /** @param {string} path */
  function folder(path) {
    const known = folders.get(path);
    if (known) return known;
    /** @type {Part} */
    const made = { path, bytes: 0, gpu_bytes: 0, growth: 0, parts: [] };
    if (path !== "") made.parent = folder(folderOf(path));
    made.parent?.parts?.push(made);
    folders.set(path, made);
    return made;
  }

  const root = folder("");
  for (const { path, bytes, gpu_bytes, growth } of size[list]) {
    const parent = hasFolders ? folder(folderOf(path)) : root;
    parent.parts?.push({ path, bytes, gpu_bytes, growth, parent });
    for (let above = /** @type {Part | undefined} */ (parent); above; above = above.parent) {
      above.bytes += bytes;
      above.gpu_bytes += gpu_bytes;
      above.growth += growth;
    }
  }
  return folders;
}

/**
 * A part and the folders that it is in, from the root down.
 * @param {Part} part
 * @returns {Part[]}
 */
export const lineOf = (part) => (part.parent ? [...lineOf(part.parent), part] : [part]);

/**
 * Its path within its folder. Only a bundle can have none.
 * @param {Part} part
 */
export const nameOf = ({ path, parent }) => path.slice(parent?.path.length).replace(/\/$/, "") || "(in no bundle)";

/**
 * What a folder holds: those that grew most first, and then the largest. Only `bytes` has a growth.
 * @param {Part} folder
 * @param {Measure} measure
 */
export function ranked({ parts = [] }, measure) {
  if (measure === "bytes") return parts.toSorted((a, b) => b.growth - a.growth || b.bytes - a.bytes);
  return parts.filter((part) => part.gpu_bytes > 0).sort((a, b) => b.gpu_bytes - a.gpu_bytes);
}
