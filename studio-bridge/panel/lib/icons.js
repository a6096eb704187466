import { svg } from "./dom.js";

const PATHS = {
  diagnostics: "M1.5 8h3l2-5 3 10 2-5h3",
  image: "M2 2.5h12v11H2zM2 11l3.5-3.5L9 11l2-2 3 3M10.5 5.5h.1",
  atlas: "M2 2h12v12H2zM2 9h7M9 2v12M9 6h5",
  blocks: "M1.5 2h4v4h-4zM1.5 10h4v4h-4zM10.5 6h4v4h-4zM5.5 4H8v8H5.5M8 8h2.5",
  size: "M8 2a6 6 0 100 12A6 6 0 008 2zM8 2v6h6M8 8l-4.2 4.2",
  timeline: "M2 3.5h7M5 8h9M3.5 12.5h6",
  folder: "M1.5 3h4.5l1.5 2h7v8h-13z",
  sound: "M2 6.5v3M5 4v8M8 2v12M11 5v6M14 7v2",
  file: "M3.5 1.5H9L12.5 5v9.5h-9zM9 1.5V5h3.5M6 8.5h4M6 11h4",
  pack: "M8 1.5l6 3v7l-6 3-6-3v-7zM2 4.5l6 3 6-3M8 7.5v7",
  play: "M4.5 2.5l9 5.5-9 5.5z",
  pause: "M5.5 3v10M10.5 3v10",
  stop: "M4 4h8v8H4z",
  plan: "M2 4h2M7 4h7M2 8h2M7 8h7M2 12h2M7 12h7",
  theme: "M8 2a6 6 0 100 12A6 6 0 008 2zM8 2v12M8 5h4.5M8 8h6M8 11h4.5",
  keys: "M1.5 4h13v8h-13zM5 9.5h6M4.5 6.7h.1M8 6.7h.1M11.5 6.7h.1",
  search: "M7 2.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9zM10.5 10.5L14 14",
  error: "M8 2a6 6 0 100 12A6 6 0 008 2zM6 6l4 4M10 6l-4 4",
  warning: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
  ok: "M8 2a6 6 0 100 12A6 6 0 008 2zM5.5 8.2l1.8 1.8 3.2-3.6",
  cloud: "M4.5 12.5a3 3 0 01-.3-6 4 4 0 017.7.5 2.75 2.75 0 01-.4 5.5z",
  copy: "M5.5 5.5h8v8h-8zM10.5 3.5v-1h-8v8h1",
  undo: "M3 6h7a3.5 3.5 0 010 7H6M5.5 3.5L3 6l2.5 2.5",
  plus: "M8 3.5v9M3.5 8h9",
  minus: "M3.5 8h9",
  chevron: "M6 4l4 4-4 4",
  unplugged: "M2 14l3-3M14 2l-3 3M4 7.5L8.5 12l-.5.5A3.2 3.2 0 013.5 8zM7.5 4L12 8.5l.5-.5A3.2 3.2 0 008 3.5z",
};

/** @typedef {keyof typeof PATHS} Icon */

/** @param {Icon} name */
export const icon = (name) =>
  svg(
    "svg",
    { class: `icon icon-${name}`, viewBox: "0 0 16 16", "aria-hidden": "true" },
    svg("path", { d: PATHS[name] }),
  );

/**
 * @param {string} name Of a source or an output.
 * @returns {Icon}
 */
export function iconOf(name) {
  if (/\.(a?png|jpe?g|webp|gif|bmp|tga|qoi|svg|ase|aseprite|ktx2?|dds|rgba8|rgb565|idx[48])$/i.test(name)) return "image";
  if (/\.(wav|aif[fc]?|og[ga]|mp[23]|flac|opus|m4a)$/i.test(name)) return "sound";
  return name.endsWith(".wpak") ? "pack" : "file";
}
