// `pack`, and the launcher that it packs.
import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import readline from "node:readline";
import { test } from "node:test";

import { env, game, install, installed, PACK, pack, projectFile, scratch } from "./support.mjs";

const VERSION = execFileSync(process.env.WHYPACK, ["--version"], { encoding: "utf8" }).trim().split(" ")[1];

/** A file that has only a header: hexadecimal bytes, by their offsets. */
function program(fields) {
  const bytes = Buffer.alloc(256);
  for (const [at, hex] of Object.entries(fields)) bytes.write(hex, Number(at), "hex");
  const file = path.join(scratch(), "program");
  fs.writeFileSync(file, bytes);
  return file;
}

const elf = (machine, abi = "00") => program({ 0: `7f454c46020101${abi}`, 18: machine });
const pe = (machine, at = "80000000") => program({ 0: "4d5a", 60: at, 128: `50450000${machine}` });
const machO = (cpu) => program({ 0: `cffaedfe${cpu}` });

const tar = (...args) => execFileSync("tar", args, { encoding: "utf8" });
const manifestOf = (tarball) => JSON.parse(tar("-xzOf", tarball, "package/package.json"));
const launcher = (folder) => path.join(folder, "node_modules/.bin/whypack");
const run = (folder, args, options) => spawnSync(launcher(folder), args, { env, encoding: "utf8", ...options });

test("a binary's header chooses its package, and every binary gives the same `whypack`", () => {
  const cases = [
    [elf("3e00"), "linux", "x64", "whypack"],
    [elf("b700", "03"), "linux", "arm64", "whypack"],
    [pe("6486"), "win32", "x64", "whypack.exe"],
    [machO("07000001"), "darwin", "x64", "whypack"],
    [machO("0c000001"), "darwin", "arm64", "whypack"],
  ];
  const first = pack(cases[0][0]).main;
  const optional = {};
  for (const [binary, os, cpu, name] of cases) {
    const { main, platform } = pack(binary);
    const manifest = manifestOf(platform);
    assert.deepEqual([manifest.os, manifest.cpu, manifest.libc, manifest.scripts], [[os], [cpu], undefined, undefined]);
    assert.match(tar("-tvzf", platform), new RegExp(`^-rwxr-xr-x.* package/${name}$`, "m"));
    assert.match(tar("-tzf", platform), /LICENSE-APACHE\n.*LICENSE-MIT/);
    assert.ok(fs.readFileSync(main).equals(fs.readFileSync(first)));
    optional[manifest.name] = manifest.version;
  }
  const { version, optionalDependencies, dependencies, scripts } = manifestOf(first);
  assert.deepEqual([version, optionalDependencies, dependencies, scripts], [VERSION, optional, undefined, undefined]);
  assert.match(tar("-tzf", first), /LICENSE-APACHE\n.*LICENSE-MIT/);
});

test("a file for no supported platform is refused, and nothing is written", () => {
  const riscV = elf("f300");
  const freeBsd = elf("3e00", "09");
  const windowsOnArm = pe("64aa");
  const cutShort = pe("6486", "ff000000");
  for (const binary of [riscV, freeBsd, windowsOnArm, cutShort, PACK]) {
    const folder = scratch();
    const { status, stderr } = spawnSync(process.execPath, [PACK, binary, folder], { encoding: "utf8" });
    assert.equal(status, 1);
    assert.match(stderr, /^error: .* is not a program for any of darwin-arm64, /);
    assert.deepEqual(fs.readdirSync(folder), []);
  }
});

test("the launcher passes on arguments, streams and exit codes", () => {
  assert.equal(run(installed(), ["--version"]).stdout, `whypack ${VERSION}\n`);
  const usage = run(installed(), ["no such command"]);
  assert.equal(usage.status, 2);
  assert.match(usage.stderr, /no such command/);
  const { root } = game({ "whypack.ron": projectFile("") });
  const answer = run(installed(), ["bridge"], { cwd: root, input: '{"jsonrpc": "2.0", "id": 7, "method": "cancel"}\n' });
  assert.equal(JSON.parse(answer.stdout).id, 7);
});

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  test(`the launcher passes on ${signal}, and ends as whypack does`, async () => {
    const { root } = game({ "whypack.ron": projectFile('"all": (inputs: ["*"], step: Copy())'), "assets/a.txt": "a" });
    const child = spawn(launcher(installed()), ["watch", "--json"], { cwd: root, env });
    await once(readline.createInterface(child.stdout), "line");
    child.kill(signal);
    assert.deepEqual(await once(child, "close"), signal === "SIGHUP" ? [null, signal] : [130, null]);
  });
}

test("with no program for the machine, the launcher says what to do", () => {
  const folder = install(pack(elf("3e00")).main);
  const missing = run(folder, ["build"]);
  assert.equal(missing.status, 1);
  assert.match(missing.stderr, new RegExp(`^error: the package @whypack/${process.platform}-${process.arch}, .* is not`));

  const pretend = path.join(folder, "riscv.cjs");
  fs.writeFileSync(pretend, 'Object.defineProperty(process, "arch", { value: "riscv64" });');
  const onRiscV = { ...env, NODE_OPTIONS: `--require ${pretend}` };
  const unsupported = run(folder, ["build"], { env: onRiscV });
  assert.equal(unsupported.status, 1);
  assert.match(unsupported.stderr, /^error: whypack has no package for \w+-riscv64.*\n.*WHYPACK_BINARY/);
  assert.equal(run(folder, ["--version"], { env: { ...onRiscV, WHYPACK_BINARY: process.env.WHYPACK } }).status, 0);

  const other = path.join(folder, `node_modules/@whypack/${process.platform}-${process.arch}`);
  fs.mkdirSync(other, { recursive: true });
  fs.writeFileSync(path.join(other, "package.json"), '{"version": "0.0.1"}');
  assert.match(run(folder, ["build"]).stderr, /^error: whypack is version .* is 0\.0\.1/);
});

test("the types take each engine's objects, and refuse a wrong option", () => {
  const project = game({
    "check.ts": `
      import Phaser from "phaser";
      import { Application, Assets } from "pixi.js";
      import { defineConfig } from "vite";
      import { hotPhaser, hotPixi, onAssetsChanged } from "whypack/client";
      import whypack from "whypack/vite";

      defineConfig({ plugins: [whypack(), whypack({ profile: "release" })] });
      hotPixi(new Application(), Assets);
      hotPhaser(new Phaser.Game(), Phaser);
      onAssetsChanged(({ changed }) => changed.includes("/a.txt"));
      // @ts-expect-error
      whypack({ profil: "release" });
      // @ts-expect-error
      hotPixi(Assets, new Application());`,
  });
  const tsc = path.join(import.meta.dirname, "../node_modules/typescript/bin/tsc");
  const flags = ["--noEmit", "--strict", "--skipLibCheck", "--module", "preserve", "--target", "es2022"];
  const { status, stdout } = spawnSync(process.execPath, [tsc, ...flags, "check.ts"], { cwd: project.root });
  assert.equal(status, 0, String(stdout));
});
