// The platforms that have a package, for the launcher and for `pack`.

/**
 * @typedef {object} Platform
 * @property {string} os as `process.platform` gives it
 * @property {string} cpu as `process.arch` gives it
 */

/** @type {Platform[]} */
export const PLATFORMS = [
  { os: "darwin", cpu: "arm64" },
  { os: "darwin", cpu: "x64" },
  { os: "linux", cpu: "arm64" },
  { os: "linux", cpu: "x64" },
  { os: "win32", cpu: "x64" },
];

/**
 * @param {string} os
 * @param {string | undefined} cpu
 */
export const findPlatform = (os, cpu) => PLATFORMS.find((it) => it.os === os && it.cpu === cpu);

/** @param {Platform} platform */
export const packageName = ({ os, cpu }) => `@whypack/${os}-${cpu}`;

/** @param {Platform} platform */
export const programName = ({ os }) => (os === "win32" ? "whypack.exe" : "whypack");
