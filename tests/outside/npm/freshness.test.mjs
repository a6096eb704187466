// How many dry runs the requests of `vite dev` cost, with a clock that the test moves.
import assert from "node:assert/strict";
import { test } from "node:test";

import { freshness } from "../../../packer-cli/npm/whypack/vite/freshness.js";

function server() {
  const state = { time: 0, status: "fresh", calls: [] };
  const call = async (method) => {
    state.calls.push(method);
    if (method === "build") state.status = "fresh";
    return { outputs: [{ id: "a.png", status: state.status }] };
  };
  const untilFresh = freshness(call, () => state.time);
  /** Makes rounds of requests, this many at a time, and gives the calls that they cost. */
  state.load = async (rounds, atOnce) => {
    for (let round = 0; round < rounds; round++) {
      await Promise.all(Array.from({ length: atOnce }, () => untilFresh("a.png")));
      state.time += 1;
    }
    return state.calls.splice(0);
  };
  return state;
}

test("each of any number of requests in turn has a dry run of its own", async () => {
  assert.deepEqual(await server().load(100, 1), Array(100).fill("plan"));
});

test("a page that loads hundreds of files costs a few dry runs, and more as time passes", async () => {
  const state = server();
  assert.equal((await state.load(100, 6)).length, 4);
  assert.equal((await state.load(250, 6)).length, 1);
});

test("after a pause, a request gets what was saved just before it", async () => {
  const state = server();
  await state.load(10, 6);
  state.time += 101;
  state.status = "built";
  assert.deepEqual(await state.load(1, 1), ["plan", "build"]);
});

test("a trickle of requests does not keep a crowd going", async () => {
  const state = server();
  await state.load(10, 6);
  const trickle = async () => {
    state.time += 60;
    return state.load(1, 1);
  };
  for (let request = 0; request < 10; request++) await trickle();
  for (let request = 0; request < 10; request++) assert.deepEqual(await trickle(), ["plan"]);
});
