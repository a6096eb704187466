// What is around every view: the bar, the banner, the theme and the list of keys.

/** @import {Icon} from "./lib/icons.js" */
import { call } from "./lib/api.js";
import { fill, h } from "./lib/dom.js";
import { icon } from "./lib/icons.js";
import { link } from "./lib/route.js";
import { build, on, studio } from "./lib/studio.js";
import { iconButton, prose } from "./parts/bits.js";
import { problems } from "./parts/problems.js";

const KEYS = [
  ["1 2 3 4 5 6", "Go to a view"],
  ["/", "Search assets"],
  ["↑ ↓ Home End", "Move in a list"],
  ["Enter", "Open a row, or zoom to a span"],
  ["Backspace", "Go up a folder"],
  ["← → ↑ ↓", "Move in the timeline"],
  ["+ − 0", "Zoom in, zoom out, fit"],
  ["E", "Show a sprite as it is encoded"],
  ["D", "Show the changed pixels"],
  ["B", "Build"],
  ["P", "Plan the next build"],
  ["T", "Light or dark"],
  ["?", "Show these keys"],
];

const root = document.documentElement;
root.dataset.theme = localStorage.getItem("theme") ?? "";

export function switchTheme() {
  const dark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  localStorage.setItem("theme", (root.dataset.theme = dark ? "light" : "dark"));
}

const keyRow = (/** @type {string[]} */ [keys, what]) => [
  h("dt", {}, what),
  h(
    "dd",
    {},
    keys.split(" ").map((key) => h("kbd", {}, key)),
  ),
];
export const keys = h(
  "dialog",
  { "aria-label": "Keys" },
  h(
    "form",
    { method: "dialog", class: "stack" },
    h("h3", {}, "Keys"),
    h("dl", "pairs", KEYS.map(keyRow)),
    h("button", {}, "Close"),
  ),
);

/** The tone and the words of the state that matters most. */
function state() {
  const { connection, activity, projectErrors } = studio;
  if (connection !== "open") return connection === "connecting" ? ["fresh", "Connecting"] : ["failed", "Disconnected"];
  if (activity?.building) return ["accent pulse", "Building"];
  if (activity?.last?.diagnostics[0]?.code === "cancelled") return ["removed", "Cancelled"];
  if (projectErrors.length > 0 || activity?.last?.ok === false) return ["failed", "Errors"];
  return activity?.watching ? ["built", "Watching"] : ["fresh", "Not watching"];
}

/** @returns {[Icon, string, string, typeof studio.projectErrors] | undefined} */
function trouble() {
  const { connection, activity, projectErrors } = studio;
  if (connection === "lost")
    return ["unplugged", "Disconnected.", "`whypack studio` has stopped. What you see may be out of date.", []];
  if (connection === "refused")
    return [
      "unplugged",
      "This page has no valid token.",
      "Open the URL that `whypack studio` printed: it is new at every start.",
      [],
    ];
  if (projectErrors.length > 0)
    return [
      "error",
      "The project file has a mistake.",
      "The last good outputs stay until it is mended.",
      projectErrors,
    ];
  const last = activity?.last;
  const errors =
    last && last.build === null && !last.ok ? last.diagnostics.filter(({ code }) => code !== "cancelled") : [];
  return errors.length > 0 ? ["error", "The last build could not finish.", "", errors] : undefined;
}

/** @param {{name: string, title: string, icon: Icon}[]} views */
export function shell(views) {
  const links = views.map((view) =>
    h("a", { href: link(view.name), title: view.title }, icon(view.icon), h("span", {}, view.title)),
  );
  const [project, status, banner] = [
    h("span", "project clip"),
    h("span", { class: "status", role: "status" }),
    h("div", { role: "alert" }),
  ];
  const onclick = () => (studio.activity?.building ? call("cancel", {}) : build());
  const action = h("button", { class: "primary action", onclick });
  const bar = h(
    "header",
    "top",
    h("div", "brand", h("img", { src: "/icon.svg", alt: "" }), h("b", {}, "whypack"), project),
    h("nav", { "aria-label": "Views" }, links),
    status,
    h(
      "a",
      { class: "button", href: link("diagnostics", { build: "plan" }), title: "What would a build do?" },
      icon("plan"),
      "Plan",
    ),
    action,
    iconButton("theme", "Light or dark", switchTheme),
    iconButton("keys", "Keys", () => keys.showModal()),
  );

  // A live region reads out whatever is put in it, so nothing is put there twice.
  let [shownState, shownTrouble] = ["", ""];
  function update() {
    const [name, [tone, words], problem] = [studio.project?.root.split(/[\\/]/).at(-1), state(), trouble()];
    document.title = name ? `${name} · whypack Studio` : "whypack Studio";
    [project.textContent, project.title] = [name ?? "", studio.project?.root ?? ""];
    action.disabled = studio.connection !== "open";
    if (words !== shownState) {
      fill(status, h("i", `dot ${tone}`), words);
      fill(action, words === "Building" ? [icon("stop"), "Cancel"] : [icon("play"), "Build"]);
    }
    if (JSON.stringify(problem ?? null) !== shownTrouble) {
      const line =
        problem && h("p", "line", icon(problem[0]), h("b", {}, problem[1]), h("span", {}, prose(problem[2])));
      fill(banner, problem && h("div", "banner", line, problems(problem[3])));
    }
    [shownState, shownTrouble] = [words, JSON.stringify(problem ?? null)];
  }
  on(["status"], update);
  update();

  /** @param {string} name */
  const mark = (name) => links.forEach((it, at) => (it.ariaCurrent = views[at].name === name ? "page" : null));
  return { elements: [bar, banner], mark };
}
