// The side panel's tabs, the recipe's text, and its mistake.

import { $, make } from "./dom.js";

const text = $("text");
/** Past this, lines go unnumbered. */
const MOST_LINES = 5000;

function choose(chosen) {
  for (const name of ["controls", "editor"]) {
    $(name).hidden = name !== chosen;
    $(`${name}-tab`).setAttribute("aria-selected", name === chosen);
  }
}

function numberLines() {
  const lines = text.value.split("\n");
  if (lines.length > MOST_LINES) lines.push(lines.splice(MOST_LINES).join("\n"));
  $("lines").replaceChildren(...lines.map((line) => make("div", {}, line)));
}

function markLine(line) {
  $("lines").querySelector(".wrong")?.classList.remove("wrong");
  $("lines").children[line - 1]?.classList.add("wrong");
}

/** Puts the cursor at a character of a line, both from 1, or else at the line's end. */
function goTo(line, column) {
  const lines = text.value.split("\n", line);
  if (column) lines.push([...lines.pop()].slice(0, column - 1).join(""));
  const end = lines.join("\n").length;
  text.focus({ preventScroll: true });
  text.setSelectionRange(end, end);
  $("lines").children[line - 1]?.scrollIntoView({ block: "center" });
}

$("controls-tab").onclick = () => choose("controls");
$("editor-tab").onclick = () => choose("editor");
text.addEventListener("input", numberLines);

export function setText(value) {
  text.value = value;
  numberLines();
}

/** Shows a mistake over the picture, with its line of `source`. A click on it goes there. */
export function showMistake({ message, line, column, caret }, source) {
  $("mistake-message").textContent = line ? `Line ${line}: ${message}` : message;
  $("mistake-line").textContent = caret ?? (line ? (source.split("\n", line)[line - 1] ?? "").slice(0, 200) : "");
  $("mistake").hidden = false;
  markLine(line);
  $("mistake").onclick = () => {
    choose("editor");
    if (line) goTo(line, column);
  };
}

export function hideMistake() {
  $("mistake").hidden = true;
  markLine(undefined);
}
