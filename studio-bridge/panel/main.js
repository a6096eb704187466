// Starts the panel, and shows the view that the address names.

/** @import {Icon} from "./lib/icons.js" */
import { takeToken } from "./lib/api.js";
import { fill, h } from "./lib/dom.js";
import { link, route } from "./lib/route.js";
import { build, connect, on, studio } from "./lib/studio.js";
import { empty } from "./parts/bits.js";
import { keys, shell, switchTheme } from "./shell.js";
import { assets } from "./views/assets.js";
import { atlases } from "./views/atlases.js";
import { blocks } from "./views/blocks.js";
import { diagnostics } from "./views/diagnostics.js";
import { size } from "./views/size.js";
import { timeline } from "./views/timeline.js";

/** @typedef {{element: HTMLElement, update: () => unknown}} View */

/** @type {{name: string, title: string, icon: Icon, make: (lifetime: AbortSignal) => View}[]} */
const VIEWS = [
  { name: "diagnostics", title: "Diagnostics", icon: "diagnostics", make: diagnostics },
  { name: "assets", title: "Assets", icon: "image", make: assets },
  { name: "atlases", title: "Atlases", icon: "atlas", make: atlases },
  { name: "blocks", title: "Blocks", icon: "blocks", make: blocks },
  { name: "size", title: "Size", icon: "size", make: size },
  { name: "timeline", title: "Timeline", icon: "timeline", make: timeline },
];

const [{ elements, mark }, main] = [shell(VIEWS), h("main")];
/** @type {{name: string, view: View, lifetime: AbortController} | undefined} */
let open;

function show() {
  if (!studio.activity) {
    const waiting = studio.connection === "connecting";
    return fill(
      main,
      waiting
        ? h("div", "loading")
        : empty("unplugged", "Not connected", "Run `whypack studio --open` in your project."),
    );
  }
  const { name, make } = VIEWS.find((it) => it.name === route().view) ?? VIEWS[0];
  if (open?.name !== name) {
    open?.lifetime.abort();
    const lifetime = new AbortController();
    open = { name, view: make(lifetime.signal), lifetime };
    fill(main, open.view.element);
    mark(name);
  }
  open.view.update();
}

/** @param {string} address */
function go(address) {
  history.pushState(null, "", address);
  show();
}

/** @param {KeyboardEvent} event */
function shortcut(event) {
  const target = /** @type {HTMLElement} */ (event.target);
  if (event.key === "Escape" && target.matches("input, select")) target.blur();
  const typing = target.matches("select, input:not([type=checkbox], [type=radio], [type=range])");
  if (typing || keys.open || event.ctrlKey || event.metaKey || event.altKey) return;
  const search = () => {
    if (open?.name !== "assets") go(link("assets"));
    main.querySelector("input")?.focus();
  };
  const plan = () => go(link("diagnostics", { build: "plan" }));
  const view = VIEWS[Number(event.key) - 1];
  const action = view
    ? () => go(link(view.name))
    : { "/": search, b: build, p: plan, t: switchTheme, "?": () => keys.showModal() }[event.key];
  if (!action) return dispatchEvent(new CustomEvent("shortcut", { detail: event.key }));
  event.preventDefault();
  return event.repeat || action();
}

takeToken();
fill(document.body, elements, main, keys);
addEventListener("hashchange", () => (takeToken() ? location.reload() : show()));
addEventListener("keydown", shortcut);
on(["status"], () => open ?? show());
show();
connect();
