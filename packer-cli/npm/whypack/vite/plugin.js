// `whypack/vite`. whypack writes into Vite's public folder, so an asset has one URL in development and in the site.
import { resolve } from "node:path";

import { buildAssets, removeOwnFiles } from "./build.js";
import { Command } from "./command.js";
import { DevSession } from "./dev.js";
import { checkLayout } from "./layout.js";
import { Refusal } from "./rpc.js";

/** @import { Environment, ResolvedConfig } from "vite" */

/** @type {typeof import("../types/vite.js").default} */
export default function whypack(options = {}) {
  /** @param {ResolvedConfig} config */
  const commandFor = (config) => new Command(resolve(config.root, options.directory ?? "."), options.profile);
  /**
   * By each server's client environment. In a restart, the new server is made before the old one closes.
   * @type {WeakMap<Environment, DevSession>}
   */
  const sessions = new WeakMap();
  /** The output folder's path in the built site. */
  let prefix = "";

  return {
    name: "whypack",

    config() {
      // Before 7, which gives its version here, a plugin's routes came ahead of the check of `server.allowedHosts`.
      if (!this?.meta?.viteVersion) throw new Error("whypack needs Vite 7 or later");
      return {
        // A dependency that Vite bundles ahead of time has no `import.meta.hot`.
        optimizeDeps: { exclude: ["whypack"] },
        server: { watch: { ignored: ["**/.whypack/**", "**/.whypack-*"] } },
      };
    },

    async configureServer(server) {
      const session = await DevSession.prepare(server, commandFor(server.config), options.poll);
      sessions.set(server.environments.client, session);
    },

    buildStart: {
      order: "pre",
      sequential: true,
      async handler() {
        const config = this.environment.getTopLevelConfig();
        if (config.command === "serve") return sessions.get(this.environment)?.start();
        const command = commandFor(config);
        try {
          prefix = checkLayout(await command.call("project"), config);
          await buildAssets(command, config.logger);
        } catch (error) {
          // A failed build prints the message and then the stack, which would repeat it.
          if (error instanceof Refusal) error.stack = "";
          throw error;
        }
      },
    },

    writeBundle: {
      order: "pre",
      sequential: true,
      async handler({ dir }) {
        if (dir) await removeOwnFiles(resolve(dir, prefix));
      },
    },

    async closeBundle() {
      await sessions.get(this.environment)?.close();
    },

    transformIndexHtml: {
      // Vite resolves the imports of only the scripts that come before its own pass.
      order: "pre",
      handler(_, { server }) {
        if (!server || !hasOverlay(server.config)) return [];
        return [{ tag: "script", attrs: { type: "module" }, children: 'import "whypack/overlay";', injectTo: "head" }];
      },
    },
  };
}

/** @param {ResolvedConfig} config */
function hasOverlay({ server: { hmr } }) {
  return typeof hmr === "object" ? hmr.overlay !== false : hmr !== false;
}
