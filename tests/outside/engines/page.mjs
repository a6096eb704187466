// A page in Chromium with an engine's script in it, served from a project's folder.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

/**
 * Runs a function in the page. Any warning, error or missing file fails the test.
 * @template Argument, Result
 * @param {string} root
 * @param {string} script its path under node_modules
 * @param {(argument: Argument) => Promise<Result>} work
 * @param {Argument} argument
 * @param {RegExp} [expected] matches the warnings that the test means to cause
 * @returns {Promise<Result>}
 */
export async function inPage(root, script, work, argument, expected) {
  const problems = [];
  const server = createServer(async (request, response) => {
    const path = decodeURIComponent(new URL(request.url, "http://localhost").pathname);
    const body =
      path === "/"
        ? `<!doctype html><link rel="icon" href="data:,">`
        : await readFile(join(root, path)).catch(() => null);
    if (body === null) problems.push(`there is no ${path}`);
    response.writeHead(body === null ? 404 : 200).end(body);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const browser = await chromium.launch({
    executablePath: execFileSync("which", [process.env.CHROMIUM ?? "chromium"], { encoding: "utf8" }).trim(),
    args: [
      "--enable-unsafe-swiftshader",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-quic",
    ],
  });
  try {
    const page = await browser.newPage();
    page.on("console", (message) => {
      const isBrowsers = /GL Driver Message|AudioContext/.test(message.text());
      if (isBrowsers || expected?.test(message.text())) return;
      if (["warning", "error"].includes(message.type())) problems.push(message.text());
    });
    const crash = new Promise((_, reject) => page.on("pageerror", reject));
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    await page.addScriptTag({ path: fileURLToPath(new URL(`../node_modules/${script}`, import.meta.url)) });
    const result = await Promise.race([page.evaluate(work, argument), crash]);
    assert.deepEqual(problems, []);
    return result;
  } finally {
    await browser.close();
    server.close();
  }
}
