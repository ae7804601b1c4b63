// Small helpers for the page. Nothing here or elsewhere writes HTML, so a recipe's names and errors stay text.

/** The element with this id. */
export const $ = (id) => document.getElementById(id);

/** A new element with these properties. Children that are strings become text. */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Saves text or bytes as a file. */
export function download(name, type, content) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Copies text, and says on the button whether that worked. */
export async function copy(button, text) {
  button.dataset.label ??= button.textContent;
  try {
    await navigator.clipboard.writeText(text);
    button.textContent = "Copied";
  } catch {
    // Only https and localhost have that clipboard.
    const aside = make("textarea", { value: text });
    button.after(aside);
    aside.select();
    button.textContent = document.execCommand("copy") ? "Copied" : "Not allowed";
    aside.remove();
  }
  setTimeout(() => (button.textContent = button.dataset.label), 1500);
}

/** A number to three significant figures. */
export const rounded = (number) => Number(number.toPrecision(3));
