// Serves outputs from Studio. Vite's own list of public files lags behind the disk, so it would miss a new one.
import { existsSync } from "node:fs";
import { extname, join } from "node:path";
import { pipeline } from "node:stream";

/** @import { IncomingMessage, ServerResponse } from "node:http" */
/** @import { ResolvedConfig } from "vite" */
/** @import { Studio } from "./studio.js" */

const PASSED_HEADERS = ["accept-ranges", "cache-control", "content-length", "content-range", "content-type"];

/**
 * Studio serves these as plain text or bytes, and a browser would then not use them.
 * @type {Record<string, string | undefined>}
 */
const ACTIVE_TYPES = {
  ".css": "text/css",
  ".html": "text/html",
  ".js": "text/javascript",
  ".mjs": "text/javascript",
  ".wasm": "application/wasm",
  ".xml": "text/xml",
};

/**
 * The id of the output that a URL would name, unless the URL is Vite's.
 * @param {URL} url
 * @param {string} prefix the output folder's path in the site
 * @param {ResolvedConfig} config
 */
export function outputId(url, prefix, config) {
  const path = decoded(url.pathname);
  const start = decodeURI(config.base) + prefix;
  if (!path?.startsWith(start) || url.searchParams.has("import")) return undefined;
  const id = path.slice(start.length);
  if (prefix !== "" || existsSync(join(config.publicDir, id))) return id || undefined;
  // The output folder is the site's root, where the game's modules are too. They should not wait for a dry run.
  return id.startsWith("@") || existsSync(join(config.root, id)) ? undefined : id;
}

/** @param {string} path */
function decoded(path) {
  try {
    return decodeURIComponent(path);
  } catch {
    return undefined;
  }
}

/**
 * Answers with an output, and says whether there was one.
 * @param {Studio} studio
 * @param {string} id
 * @param {IncomingMessage} request
 * @param {ServerResponse} response
 * @param {ResolvedConfig} config
 */
export async function sendOutput(studio, id, request, response, config) {
  const { range } = request.headers;
  const file = await studio.file(id, { method: request.method, headers: range ? { range } : {} });
  if (file.statusCode === 404) {
    file.resume();
    return false;
  }
  const headers = { ...config.server.headers };
  for (const name of PASSED_HEADERS) {
    if (name in file.headers) headers[name] = file.headers[name];
  }
  headers["content-type"] = ACTIVE_TYPES[extname(id)] ?? headers["content-type"];
  response.writeHead(file.statusCode ?? 500, headers);
  // A browser that leaves early is no error.
  pipeline(file, response, () => {});
  return true;
}
