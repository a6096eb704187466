// The packed tarballs installed in a temporary folder, games that use them, and Vite run on those.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after } from "node:test";

import { eventually, REPOSITORY } from "../studio/support.mjs";

export const PACK = path.join(REPOSITORY, "packer-cli/npm/pack");
const MODULES = path.join(import.meta.dirname, "../node_modules");
const VITE = process.env.VITE_PACKAGE ?? path.join(MODULES, "vite");
const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("WHYPACK_"));
export const env = { ...Object.fromEntries(inherited), NO_COLOR: "1" };

const home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "whypack-npm-")));
after(() => fs.rmSync(home, { recursive: true }));

export const scratch = () => fs.mkdtempSync(path.join(home, "scratch-"));

/** Gives the paths of the two tarballs. */
export function pack(binary) {
  const [main, platform] = execFileSync(PACK, [binary, scratch()], { encoding: "utf8" }).trim().split("\n");
  return { main, platform };
}

/** Installs tarballs into a new folder, with no network and an empty cache. */
export function install(...tarballs) {
  const folder = scratch();
  fs.writeFileSync(path.join(folder, "package.json"), "{}");
  const flags = ["--offline", "--ignore-scripts", "--no-audit", "--no-fund", `--cache=${scratch()}`];
  execFileSync("npm", ["install", ...flags, ...tarballs], { cwd: folder, env, stdio: "pipe" });
  return folder;
}

let workspace;

/** A folder with whypack and the engines in its node_modules. */
export function installed() {
  if (!workspace) {
    workspace = install(...Object.values(pack(process.env.WHYPACK)));
    for (const name of ["phaser", "phaser3", "pixi.js"]) {
      fs.symlinkSync(path.join(MODULES, name), path.join(workspace, "node_modules", name));
    }
    fs.symlinkSync(VITE, path.join(workspace, "node_modules/vite"));
  }
  return workspace;
}

export const projectFile = (blocks, output = "public/assets") => `(output: "${output}", blocks: {${blocks}})`;

export const viteConfig = (settings = "", options = "") =>
  `import whypack from "whypack/vite";\nexport default { plugins: [whypack(${options})], ${settings} };\n`;

/** A Vite project with these files, and a page that runs `main.js`. */
export function game(files) {
  const root = fs.mkdtempSync(path.join(installed(), "a game "));
  const project = {
    root,
    path: (name) => path.join(root, name),
    read: (name) => fs.readFileSync(project.path(name), "utf8"),
    write(name, bytes) {
      fs.mkdirSync(path.dirname(project.path(name)), { recursive: true });
      fs.writeFileSync(project.path(name), bytes);
    },
    /** Runs Vite to its end. */
    vite(...args) {
      const done = spawnSync(process.execPath, [path.join(VITE, "bin/vite.js"), ...args], { cwd: root, env });
      return { status: done.status, log: `${done.stdout}${done.stderr}` };
    },
  };
  const defaults = {
    "package.json": '{"type": "module"}',
    "vite.config.js": viteConfig(),
    "index.html": '<!doctype html><link rel="icon" href="data:,"><script type="module" src="/main.js"></script>',
    "main.js": "",
  };
  for (const [name, bytes] of Object.entries({ ...defaults, ...files })) project.write(name, bytes);
  return project;
}

/** Starts `vite dev`, or another of its servers, and waits until it listens. */
export async function serve(t, project, command = "dev") {
  const args = [path.join(VITE, "bin/vite.js"), command, "--host=127.0.0.1", "--port=0"];
  const child = spawn(process.execPath, args, { cwd: project.root, env });
  // Its streams close only once every process that inherited them has gone.
  const closed = once(child, "close");
  t.after(() => {
    child.kill();
    return closed;
  });
  const server = {
    child,
    log: "",
    /** Waits for the log to match, and gives the match. */
    async says(pattern) {
      await eventually(() => pattern.test(server.log) || server.log, true);
      return server.log.match(pattern);
    },
    get: (name, options) => fetch(new URL(name, server.url), options),
    text: async (name) => (await server.get(name)).text(),
  };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (server.log += text));
  server.url = (await server.says(/Local: +(http\S+)\n/))[1];
  return server;
}

/** The processes that were given this project's folder, each as its id and its command line. */
export function processesOf(project) {
  const lines = execFileSync("ps", ["-Aww", "-o", "pid=,args="], { encoding: "utf8" }).split("\n");
  return lines.filter((line) => line.includes(project.root)).map((line) => ({ pid: parseInt(line), line }));
}

/** The code of a game in `games/`. */
export const script = (name) => fs.readFileSync(path.join(import.meta.dirname, "games", name), "utf8");

/** A list that gathers a page's warnings and errors. */
export function complaintsOf(page) {
  const complaints = [];
  page.on("console", (message) => {
    const isBrowsers = /GL Driver Message|No available adapters/.test(message.text());
    if (["warning", "error"].includes(message.type()) && !isBrowsers) complaints.push(message.text());
  });
  return complaints;
}
