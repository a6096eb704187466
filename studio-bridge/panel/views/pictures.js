// The pictures that differ between two builds, and how the chosen one does.

/** @import {OutputChange, PictureState, Results, SpriteChange} from "whypack-bridge" */
import { callInTurn, decode, diagnosticsOf } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { bytes, count, growth, number, percent } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { choose, chosen } from "../lib/route.js";
import { badge, path, section } from "../parts/bits.js";
import { bitmap } from "../parts/content.js";
import { list } from "../parts/list.js";
import { loader } from "../parts/loader.js";
import { SPRITE_TONES, wipe } from "../parts/wipe.js";
import { changeBadge } from "./comparison.js";

/** @param {OutputChange} picture */
const pictureRow = ({ id, block, change }) => [changeBadge(change), path(id), h("span", "faint end", block)];

/** @param {SpriteChange} sprite */
function spriteRow({ name, change, before, after }) {
  const places = [before, after].flatMap((it) => (it ? `${it[2]} × ${it[3]} at ${it[0]}, ${it[1]}` : []));
  const where = [...new Set(places)].join(" → ");
  return [badge(SPRITE_TONES[change], change), path(name), h("span", "amount end", where)];
}

/** @param {SpriteChange[]} sprites */
function spritesInWords(sprites) {
  const tallies = Object.keys(SPRITE_TONES).flatMap((change) => {
    const found = sprites.filter((it) => it.change === change).length;
    return found > 0 ? `${number(found)} ${change}` : [];
  });
  return tallies.length > 0 ? `Sprites: ${tallies.join(", ")}` : "No sprite changed or moved";
}

/** @param {string} text */
const notice = (text) => h("p", "line notice", icon("warning"), text);

/**
 * Why one side is not shown.
 * @param {PictureState} state
 * @param {number} build
 */
function whyUnseen({ availability }, build) {
  if (availability === "absent") return h("p", "line notice faint", `Build ${build} has no such picture.`);
  if (availability === "not_cached") return notice(`Its bytes from build ${build} have left the cache.`);
  if (availability === "undecodable") return notice(`whypack cannot decode its file from build ${build}.`);
  return notice(`Its picture from build ${build} is too large to show.`);
}

/** @param {PictureState} state */
const stateInWords = (state) =>
  state.bytes == null ? "nothing" : [state.size?.join(" × "), bytes(state.bytes)].filter(Boolean).join(", ");

/** @param {Results["picture"]} answer */
function facts({ before, after, changed_pixels: changed }) {
  const grown = (after.bytes ?? 0) - (before.bytes ?? 0);
  const longer = (/** @type {number} */ side) => Math.max(before.size?.[side] ?? 0, after.size?.[side] ?? 0);
  const pixels =
    changed != null && `${count(changed, "pixel")} changed (${percent(changed / (longer(0) * longer(1)))})`;
  return h(
    "footer",
    "line",
    h("span", "faint clip", `${stateInWords(before)} → ${stateInWords(after)}`),
    grown !== 0 && badge(grown > 0 ? "failed" : "built", growth(grown)),
    pixels && h("b", "end", pixels),
  );
}

/**
 * That old results are gone is to be expected, so it is no error.
 * @param {unknown} error
 */
function unlessForgotten(error) {
  if (diagnosticsOf(error)[0].code !== "not_cached") throw error;
  return undefined;
}

/** @param {string | null | undefined} data A PNG in base64. */
const opened = async (data) => (data ? bitmap(decode(data)) : undefined);

/**
 * @param {number} from
 * @param {number} to
 * @param {AbortSignal} lifetime
 */
export function pictures(from, to, lifetime) {
  /** @type {OutputChange[]} */
  let all = [];
  /** @type {OutputChange | undefined} */
  let current;
  const element = h("div", "pictures");
  const detail = h("div", "picture-detail");
  const view = wipe(lifetime);
  const onChoose = (/** @type {OutputChange} */ { id, block }) => choose({ picture: id, block });
  const rows = list({ label: "Pictures", row: pictureRow, onChoose });
  const spriteRows = list({ label: "Sprites", row: spriteRow, onChoose: view.mark });
  const outlined = h("input", { type: "checkbox", role: "switch", checked: true });
  outlined.onchange = () => detail.classList.toggle("unoutlined", !outlined.checked);
  const outlining = h("label", "line end", outlined, "Outlines");
  const forgotten = () => notice(`The old bytes have left the cache, so builds ${from} and ${to} cannot be pictured.`);

  const refreshDetail = loader(detail, lifetime, async (signal) => {
    if (!current) return () => "";
    const { id, block } = current;
    const answer = await callInTurn("picture", { from, to, id, block }, signal).catch(unlessForgotten);
    if (!answer) return forgotten;
    const [before, after] = await Promise.all([answer.before_data, answer.after_data].map(opened));
    return () => {
      const sprites = answer.sprites ?? [];
      const canShow = Boolean(before ?? after);
      if (canShow) view.show({ before, after, sprites });
      spriteRows.show(sprites, () => false);
      return [
        !before && whyUnseen(answer.before, from),
        !after && whyUnseen(answer.after, to),
        canShow && view.element,
        facts(answer),
        answer.sprites &&
          h("div", "line caption", h("h3", {}, spritesInWords(sprites)), sprites.length > 0 && outlining),
        sprites.length > 0 && spriteRows.element,
      ];
    };
  });

  function update() {
    const previous = current;
    const wanted = chosen("picture");
    const isWanted = (/** @type {OutputChange} */ { id, block }) =>
      id === wanted && block === (chosen("block") ?? block);
    current = all.find(isWanted) ?? all.find(({ change }) => change === "changed") ?? all.at(0);
    rows.show(all, (picture) => picture === current);
    if (current !== previous) refreshDetail();
  }

  const refresh = loader(element, lifetime, async (signal) => {
    const answer = await callInTurn("pictures", { from, to }, signal).catch(unlessForgotten);
    return () => {
      all = answer?.pictures ?? [];
      if (answer && all.length === 0) return fill(element);
      update();
      return section("Pictures that differ", h("div", "card", answer ? [rows.element, detail] : forgotten()));
    };
  });
  refresh();
  return { element, update };
}
