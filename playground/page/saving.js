// Save PNG: it works from one snapshot, shows its progress, and can be stopped.

import { $, download } from "./dom.js";
import { Engine } from "./engine.js";
import { note } from "./notes.js";

const button = $("save-png");
/** The engine of the save that is under way. */
let engine;

/** Makes the button save what `snapshot()` gives at the click: a `job`, and the `name` of its files. */
export function offerSaving(snapshot) {
  button.onclick = (event) => {
    // The second click of a double click is no wish to stop.
    if (event.detail > 1) return;
    if (engine) engine.stop();
    else save(snapshot());
  };
}

/** Drops the word on the last save, unless one is under way. */
export function forgetSaving() {
  if (!engine) note("saving");
}

async function save({ job, name }) {
  engine = new Engine();
  button.textContent = "Stop saving";
  note("saving", "Saving.");
  const files = [];
  try {
    const maps = await engine.call("saved_maps", job);
    for (const map of maps) {
      const file = map ? `${name}_${map}.png` : `${name}.png`;
      const place = maps.length > 1 ? `, ${files.length + 1} of ${maps.length}` : "";
      engine.onprogress = ({ stage, percent }) => note("saving", `Saving ${file}${place}: ${stage} ${percent}%`);
      download(file, "image/png", await engine.call("png", { ...job, map: map ?? job.map }));
      files.push(file);
    }
    note("saving", `Saved ${files.join(", ")}.`);
  } catch ({ stopped, message }) {
    const kept = files.length ? `Only ${files.join(", ")} came through.` : "Nothing was saved.";
    note("saving", `${stopped ? "Saving was stopped" : `Saving failed: ${message}`}. ${kept}`);
  }
  engine.stop();
  engine = undefined;
  button.textContent = "Save PNG";
}
