// A file's bytes, as whatever suits them: a picture, a sound, a font, text or a dump.

/** @import {Content} from "whypack-bridge" */
import { decode } from "../lib/api.js";
import { h, svg } from "../lib/dom.js";
import { bytes, count, duration, number } from "../lib/format.js";
import { empty } from "./bits.js";

const MOST_TEXT = 100_000;
const MOST_DUMP = 1024;
const BARS = 120;
const FONT_MARKS = ["\0\x01\0\0", "true", "OTTO", "wOFF", "wOF2"];
const SPECIMEN = "ABCDEFGHIJKLM\nNOPQRSTUVWXYZ\nabcdefghijklm\nnopqrstuvwxyz\n0123456789 .,!?";

let fontCount = 0;

/** @typedef {{picture?: ImageBitmap, element?: HTMLElement, facts: string[]}} Opened */

/**
 * @param {Content} content
 * @param {AbortSignal} signal Ends when something else takes its place.
 * @returns {Promise<Opened>}
 */
export async function open({ kind, form, data, size, meta }, signal) {
  if (data === null) return { element: empty("file", "Too large to show", `It is ${bytes(size)}.`), facts: [] };
  const file = decode(data);
  const picture = form === "bytes" ? undefined : await bitmap(file);
  if (picture) {
    const facts = [`${picture.width} × ${picture.height}`, meta.format, meta.premultiplied && "premultiplied"];
    return { picture, facts: facts.filter(Boolean).map(String) };
  }
  const played = kind === "audio" && (await sound(file, meta, signal));
  return played || (await font(file, meta, signal)) || text(file) || dump(file);
}

/** @param {Uint8Array<ArrayBuffer>} file */
export const bitmap = (file) =>
  createImageBitmap(new Blob([file]), { colorSpaceConversion: "none" }).catch(() => undefined);

/**
 * @param {Uint8Array<ArrayBuffer>} file
 * @param {Content["meta"]} meta
 * @param {AbortSignal} signal
 */
async function sound(file, meta, signal) {
  const decoded = await new OfflineAudioContext(1, 1, 44_100)
    .decodeAudioData(file.slice().buffer)
    .catch(() => undefined);
  if (!decoded || signal.aborted) return undefined;
  const channels = Array.from({ length: decoded.numberOfChannels }, (_, channel) => decoded.getChannelData(channel));
  const bar = (/** @type {unknown} */ _, /** @type {number} */ at) => {
    const [start, end] = [at, at + 1].map((it) => Math.floor((it * decoded.length) / BARS));
    const peaks = channels.map((all) =>
      all.subarray(start, end).reduce((peak, it) => Math.max(peak, Math.abs(it)), 0.01),
    );
    const peak = Math.min(1, Math.max(...peaks));
    return `M${at + 0.5} ${-peak}V${peak}`;
  };
  const d = Array.from({ length: BARS }, bar).join("");
  const shape = { viewBox: `0 -1 ${BARS} 2`, preserveAspectRatio: "none", role: "img", "aria-label": "Waveform" };
  // The type is fixed, so that the URL can never open as a document of this origin.
  const src = URL.createObjectURL(new Blob([file], { type: "audio/x-unknown" }));
  signal.addEventListener("abort", () => URL.revokeObjectURL(src));
  const layout = ["mono", "stereo"][channels.length - 1] ?? count(channels.length, "channel");
  const rate = typeof meta.rate === "number" ? [`${number(meta.rate)} Hz`] : [];
  const element = h("div", "sound", svg("svg", shape, svg("path", { d })), h("audio", { controls: true, src }));
  return { element, facts: [duration(decoded.duration * 1000), layout, ...rate] };
}

/**
 * Lines that are set in a font. A character that it lacks, or that was left out of it, is drawn in the panel's own.
 * @param {Uint8Array<ArrayBuffer>} file
 * @param {Content["meta"]} meta
 * @param {AbortSignal} signal
 */
async function font(file, meta, signal) {
  if (!FONT_MARKS.includes(String.fromCharCode(...file.subarray(0, 4)))) return undefined;
  fontCount += 1;
  const family = `specimen-${fontCount}`;
  const face = await new FontFace(family, file).load().catch(() => undefined);
  if (!face || signal.aborted) return undefined;
  document.fonts.add(face);
  signal.addEventListener("abort", () => document.fonts.delete(face));
  const properties = { class: "specimen", contenteditable: "plaintext-only", spellcheck: "false" };
  const element = h("div", { ...properties, role: "textbox", "aria-label": "Text to try the font on" }, SPECIMEN);
  element.style.fontFamily = `${family}, monospace`;
  return { element, facts: [meta.family, meta.weight, meta.italic && "italic"].filter(Boolean).map(String) };
}

/** @param {Uint8Array} file */
function text(file) {
  const encoding = { 65534: "utf-16le", 65279: "utf-16be" }[file[0] * 256 + file[1]] ?? "utf-8";
  const shown = new TextDecoder(encoding).decode(file.subarray(0, MOST_TEXT), { stream: true });
  if (shown.includes("\0") || shown.split("\uFFFD").length > 1 + shown.length / 20) return undefined;
  if (file.length === 0) return { element: empty("file", "An empty file"), facts: [] };
  const lines = count(shown.replace(/\n$/, "").split("\n").length, "line");
  const facts = [file.length > MOST_TEXT ? `the first ${bytes(MOST_TEXT)}` : lines];
  return { element: h("pre", { class: "text", tabindex: 0 }, shown), facts };
}

/** @param {Uint8Array} file */
function dump(file) {
  const hex = (/** @type {number} */ value, width = 2) => value.toString(16).padStart(width, "0");
  const rows = Array.from({ length: Math.ceil(Math.min(file.length, MOST_DUMP) / 8) }, (_, row) => {
    const part = [...file.subarray(row * 8, row * 8 + 8)];
    const letters = part.map((byte) => (byte > 31 && byte < 127 ? String.fromCharCode(byte) : "·")).join("");
    return [
      h("span", "faint", hex(row * 8, 4)),
      `  ${part
        .map((byte) => hex(byte))
        .join(" ")
        .padEnd(23)}  ${letters}\n`,
    ];
  });
  const facts = file.length > MOST_DUMP ? [`the first ${bytes(MOST_DUMP)}`] : [];
  return { element: h("pre", { class: "text", tabindex: 0 }, rows), facts };
}
