// Undoes and redoes what controls did to the recipe's text. What was typed is the browser's to undo.

/** Edits of one control that come within so many milliseconds are one edit, as in a drag. */
const ONE_EDIT = 1000;
const MOST_EDITS = 200;

export class Undo {
  #done = [];
  #undone = [];

  /** `text` is the text area, and `restore(value)` puts an earlier text in it. */
  constructor(text, restore) {
    addEventListener("keydown", (event) => {
      const key = event.key?.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || event.altKey || (key !== "z" && key !== "y")) return;
      const isRedo = key === "y" || event.shiftKey;
      const [from, to] = isRedo ? [this.#undone, this.#done] : [this.#done, this.#undone];
      const [present, wanted] = isRedo ? ["before", "after"] : ["after", "before"];
      if (from.at(-1)?.[present] !== text.value) return;
      event.preventDefault();
      to.push({ ...from.pop(), time: -Infinity });
      restore(to.at(-1)[wanted]);
    });
  }

  /** Notes that the control at `path` changed the text. */
  record(path, before, after) {
    const edit = { control: JSON.stringify(path), before, after, time: performance.now() };
    const last = this.#done.at(-1);
    if (last?.control === edit.control && last.after === before && edit.time - last.time < ONE_EDIT) {
      edit.before = this.#done.pop().before;
    }
    this.#done = [...this.#done.slice(-MOST_EDITS), edit];
    this.#undone = [];
  }
}
