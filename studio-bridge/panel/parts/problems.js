/** @import {Diagnostic, Place} from "whypack-bridge" */
import { h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { prose, some } from "./bits.js";

/** @param {Place} place */
function excerpt({ line, text, column, length }) {
  const letters = [...text];
  const [start, end] = [column - 1, column - 1 + Math.max(length, 1)];
  const [before, within, after] = [[0, start], [start, end], [end]].map((span) => letters.slice(...span).join(""));
  return h("pre", "excerpt", h("span", "faint", `${line}  `), before.trimStart(), h("mark", {}, within || " "), after);
}

/** @param {Diagnostic} diagnostic */
const problem = ({ severity, path, code, message, help, place }) =>
  h(
    "li",
    `problem ${severity}`,
    icon(severity),
    h(
      "div",
      {},
      h("header", {}, h("b", {}, path ?? (severity === "error" ? "Error" : "Warning")), h("code", "faint", code)),
      h("p", {}, prose(message)),
      place && excerpt(place),
      help && h("p", "help", h("b", {}, "Help "), prose(help)),
    ),
  );

/**
 * Errors and warnings, each with its help.
 * @param {Diagnostic[]} diagnostics
 */
export const problems = (diagnostics) =>
  diagnostics.length > 0 && h("ul", "problems", some(diagnostics, problem, "li", 20));
