// Diagnostics and reasons as text, for Vite's log and overlay.

/** @import { Diagnostic, Explanation, Group, Place } from "whypack-bridge" */

const MOST_DIAGNOSTICS = 20;
/** More outputs than this with one cause are counted. */
const MOST_NAMED = 4;

/** @param {Diagnostic} diagnostic */
export const isError = (diagnostic) => diagnostic.severity === "error";

/** @param {Diagnostic[]} diagnostics */
export function diagnosticsText(diagnostics) {
  const lines = diagnostics.slice(0, MOST_DIAGNOSTICS).flatMap(diagnosticLines);
  if (diagnostics.length > MOST_DIAGNOSTICS) {
    lines.push(`and ${diagnostics.length - MOST_DIAGNOSTICS} more, which \`whypack build --verbose\` lists`);
  }
  return lines.map(printable).join("\n");
}

/**
 * A line for each cause.
 * @param {Explanation} explanation
 */
export function reasonLines({ groups }) {
  return groups.map((group) => printable(`${group.status} ${outputsText(group)}: ${group.cause}`));
}

/** @param {Group} group */
function outputsText({ outputs }) {
  return outputs.length > MOST_NAMED ? `${outputs.length} outputs` : outputs.map((it) => it.id).join(", ");
}

/** @param {Diagnostic} diagnostic */
function diagnosticLines({ severity, code, path, message, place, help }) {
  const where = path ? `${path}${place ? `:${place.line}` : ""}: ` : "";
  const [first, ...rest] = message.split("\n");
  const lines = [`${severity}[${code}]: ${where}${first}`, ...rest.map((line) => `  ${line}`)];
  if (place) lines.push(...placeLines(place));
  if (help) lines.push(`  help: ${help}`);
  return lines;
}

/** @param {Place} place */
function placeLines({ text, column, length }) {
  return [`  | ${text.replaceAll("\t", " ")}`, `  | ${" ".repeat(column - 1)}${"^".repeat(Math.max(length, 1))}`];
}

/**
 * A file's name may hold control characters, which a terminal would obey.
 * @param {string} line
 */
function printable(line) {
  return line.replace(/\p{Cc}/gu, (it) => `\\u{${it.charCodeAt(0).toString(16)}}`);
}
