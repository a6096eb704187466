import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";

import Ajv from "ajv/dist/2020.js";

import { REPOSITORY, project } from "./support.mjs";

test("every method's answer, every event and an error fit the schema in specs", async (t) => {
  const schema = JSON.parse(fs.readFileSync(`${REPOSITORY}/specs/bridge.schema.json`, "utf8"));
  const ajv = new Ajv({ validateFormats: false }).addSchema(schema, "bridge");
  const check = (pointer, value) =>
    assert.ok(ajv.validate(`bridge#/${pointer}`, value), `${pointer}: ${ajv.errorsText()}`);
  const game = project(t);
  const [bridge, called] = [game.start("bridge"), new Set()];
  async function call(method, params = {}) {
    check(`$defs/Params/properties/${method}`, params);
    called.add(method);
    bridge.child.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", id: 1, method, params })}\n`);
    for (;;) {
      const message = await bridge.next();
      if (message.method === "event") check("properties/event", message.params);
      else return message;
    }
  }
  async function succeed(method, params) {
    const { result, error } = await call(method, params);
    assert.equal(error, undefined);
    check(`$defs/Results/properties/${method}`, result);
    return result;
  }

  await succeed("build");
  game.edit("extrude: 1", "extrude: 2");
  for (const method of ["plan", "explain", "build", "project", "status", "cancel", "history", "stats", "assets"])
    await succeed(method);
  for (const method of ["report", "explain"]) await succeed(method, { build: 2 });
  for (const method of ["why", "settings", "source"]) await succeed(method, { asset: "tiles/wall.png" });
  for (const asset of ["sprites/hero.png", "game.wpak", "sprites/items/coin.gif#1"])
    await succeed("preview", { asset, display: true });
  await succeed("diff", { from: 1, to: 2 });
  await succeed("size", { since: 1 });
  await succeed("timeline", { build: 2 });
  await succeed("pictures", { from: 1, to: 2 });
  await succeed("picture", { from: 1, to: 2, id: "tiles.png" });
  await game.run("build", "--record", "ci.json");
  await succeed("diff_record", { file: "ci.json" });
  await succeed("pack", { id: "game.wpak" });
  const { content } = await succeed("preview", { asset: "tiles.png" });
  assert.deepEqual(Buffer.from(content.data, "base64"), fs.readFileSync(`${game.root}/dist/tiles.png`));
  check("properties/error", (await call("why", { asset: "nothing" })).error);
  assert.deepEqual([...called].sort(), Object.keys(schema.$defs.Params.properties).sort());
});
