// `init` beside an AssetPack config that has to be run. The configs that need no Node.js are in tests/e2e.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";

/** Stands in for the package: pipes with the names and the shape that AssetPack gives them. */
const PACKAGE = {
  "node_modules/@assetpack/core/package.json": `{"type": "module", "exports": {"./pixi": "./pixi.js"}}`,
  "node_modules/@assetpack/core/pixi.js": `export const pixiPipes = ({ resolutions }) => [
    { name: "mipmap", defaultOptions: { resolutions, template: "@%%x" }, test: () => true },
    { name: "json", defaultOptions: null, test: () => true },
  ];`,
};

/**
 * Runs `init` in a new project.
 * @param {import("node:test").TestContext} t
 * @param {Record<string, string>} files
 */
function init(t, files) {
  const root = mkdtempSync(join(tmpdir(), "whypack-import-"));
  t.after(() => rmSync(root, { recursive: true }));
  for (const [name, text] of Object.entries({ "package.json": `{"type": "module"}`, "art/a.txt": "a", ...files })) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  const run = (/** @type {string[]} */ ...args) =>
    spawnSync(process.env.WHYPACK, args, { cwd: root, encoding: "utf8", env: { ...process.env, SMALLEST: "0.25" } });
  const { status, stdout, stderr } = run("init", "--json");
  const path = join(root, "whypack.ron");
  return { status, stderr, run, answer: JSON.parse(stdout), text: existsSync(path) && readFileSync(path, "utf8") };
}

test("a config that computes is run once that is said, and its own code is named", (t) => {
  const config = `import { resolve } from "node:path";
    import { pixiPipes } from "@assetpack/core/pixi";
    console.log("noise");
    setInterval(() => {}, 1000);
    const pipes = pixiPipes({ resolutions: { default: 1, low: Number(process.env.SMALLEST) } });
    pipes[1].test = () => false;
    export default { entry: resolve("art"), pipes: [...pipes, { name: "own", transform() {} }] };`;
  const { status, stderr, answer, text, run } = init(t, { ...PACKAGE, ".assetpack.js": config });
  assert.equal(status, 0);
  assert.match(stderr, /Running .assetpack.js with Node.js, since line 3 has `console`/);
  assert.match(text, /source: "art",[^]*scales: \[1.0, 0.25\]/);
  assert.match(text, /\/\/ - the pipe `own` has no equal here/);
  assert.match(text, /\/\/ - the config changes the code or the tags of the pipe `json`/);
  assert.ok(answer.diagnostics.some((it) => it.code === "config_run"));
  assert.equal(run("build").status, 0);
});

test("a CommonJS config is run too", (t) => {
  const { text } = init(t, { ".assetpack.cjs": `module.exports = { entry: require("path").join(__dirname, "art") };` });
  assert.match(text, /source: "art"/);
});

test("a config that fails writes nothing, and its error is shown", (t) => {
  for (const [config, words] of [
    [`throw new Error("ART is not set");`, /that failed: Error: ART is not set/],
    [`import own from "missing"; export default own();`, /Cannot find package 'missing'/],
    [`export default () => ({});`, /it exports no object/],
  ]) {
    const { status, answer, text } = init(t, { ".assetpack.js": config });
    assert.deepEqual([status, text], [2, false]);
    assert.match(answer.diagnostics[0].message, words);
  }
});
