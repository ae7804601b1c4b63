// The lines under the picture.

import { $, make } from "./dom.js";

/** What the page has to say, by topic. What needs the user most comes first. */
const notes = { saving: [], seamless: [], recipe: [], view: [], address: [], machine: [] };

/** Replaces what is said on one topic. */
export function note(topic, ...lines) {
  if (String(lines) === String(notes[topic])) return;
  const isAnswer = (topic === "saving" || topic === "seamless") && notes[topic].length === 0;
  notes[topic] = lines;
  const items = Object.entries(notes).flatMap(([className, all]) => all.map((line) => make("li", { className }, line)));
  $("notes").replaceChildren(...items);
  // On a phone, the answer to a tap may lie below the screen.
  if (isAnswer) $("notes").querySelector(`.${topic}`).scrollIntoView({ block: "nearest" });
}
