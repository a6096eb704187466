import type { Plugin } from "vite";

export interface Options {
  /** Where the search for `whypack.ron` starts, from Vite's root. The default is that root. */
  directory?: string;
  /** A profile of the project file. */
  profile?: string;
  /** In `vite dev`, scan for changes this many seconds apart, on a drive that gives no events. */
  poll?: number;
}

/** Builds the assets before `vite build`, and keeps them up to date in `vite dev`. */
export default function whypack(options?: Options): Plugin;
