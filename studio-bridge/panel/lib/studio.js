// What every view shares: the connection, the project, the history and the trial settings.

/** @import {Activity, Asset, BuildSummary, Diagnostic, Event, ProjectInfo} from "whypack-bridge" */
import { call, diagnosticsOf, follow } from "./api.js";

export const studio = {
  /** @type {"connecting" | "open" | "lost" | "refused"} */
  connection: "connecting",
  /** @type {ProjectInfo | undefined} The last one that could be read. */
  project: undefined,
  /** @type {Diagnostic[]} Why the project file cannot be read now. */
  projectErrors: [],
  /** @type {Activity | undefined} */
  activity: undefined,
  /** @type {{done: number, total: number, waitingOn?: string}} */
  progress: { done: 0, total: 0 },
  /** @type {BuildSummary[]} */
  builds: [],
};

/**
 * `status`: the connection or the activity. `saved`: a source, or anything else. `built`: the history, or anything
 * else. `trial`: a trial setting.
 * @typedef {"status" | "saved" | "built" | "trial"} Topic
 */
const bus = new EventTarget();

/** @param {Topic[]} topics */
const tell = (...topics) => topics.forEach((topic) => bus.dispatchEvent(new CustomEvent(topic)));

/**
 * @param {Topic[]} topics
 * @param {() => unknown} listener
 * @param {AbortSignal} [signal]
 */
export const on = (topics, listener, signal) =>
  topics.forEach((topic) => bus.addEventListener(topic, () => listener(), { signal }));

on(["status"], () => document.body.classList.toggle("building", studio.activity?.building === true));

/** @type {Promise<Asset[]> | undefined} */
let listed;

/** The list is long, so it is asked for once after each change, and only when a view wants it. */
export const assets = () => (listed ??= call("assets", {}).then((answer) => answer.assets));

/** @param {string | null | undefined} name */
export const blockNamed = (name) => studio.project?.blocks.find((block) => block.name === name);

let queue = Promise.resolve();

/**
 * Asks for the state again. Refreshes take turns, so that an old answer never follows a new one.
 * @param {Topic[]} topics
 */
function refresh(...topics) {
  const load = async () => {
    const project = call("project", {}).then(
      (project) => ({ project, projectErrors: [] }),
      (error) => ({ projectErrors: diagnosticsOf(error) }),
    );
    const [activity, { builds }] = await Promise.all([call("status", {}), call("history", {})]);
    Object.assign(studio, await project, { activity, builds, connection: "open" });
    if (topics.length > 0) listed = undefined;
    tell("status", ...topics);
  };
  // It fails only if the connection is gone, which `connect` notices.
  queue = queue.then(load).catch(() => {});
}

/** @param {Event} event */
function hear(event) {
  if (event.kind === "sources_changed") refresh("saved");
  else if (event.kind === "finished") refresh("built");
  else if (event.kind === "started") refresh();
  if (event.kind === "progress") studio.progress = event;
  else if (event.kind === "waiting") studio.progress = { ...studio.progress, waitingOn: event.on };
  else if (event.kind === "started") studio.progress = { done: 0, total: 0 };
  tell("status");
}

/** Stays connected for as long as the page is open. */
export async function connect() {
  for (;;) {
    const ending = await follow(() => refresh("saved", "built"), hear);
    await queue;
    studio.connection = ending;
    tell("status");
    await new Promise((wake) => setTimeout(wake, 1000));
  }
}

/** Its outcome arrives as events, like that of any other build. */
export const build = () => call("build", {}).catch(() => {});

/** @type {Map<string, Map<string, string>>} By block and setting, in RON. */
const trials = new Map();

/**
 * A block's trial, without the settings that it has lost with an edit of its step.
 * @param {string} block
 */
export const trialOf = (block) =>
  [...(trials.get(block) ?? [])]
    .filter(([setting]) => blockNamed(block)?.settings.some(({ name }) => name === setting))
    .map(([setting, value]) => ({ block, setting, value }));

/**
 * @param {string} block
 * @param {string} setting
 * @param {string | undefined} value None drops the trial.
 */
export function setTrial(block, setting, value) {
  const ofBlock = trials.get(block) ?? new Map();
  if (value === undefined) ofBlock.delete(setting);
  else ofBlock.set(setting, value);
  trials.set(block, ofBlock);
  tell("trial");
}
