// Draws the controls that Rust makes from the nodes' declarations.

import { make, rounded } from "./dom.js";

/** So many nodes start open. The others' controls are made when they are opened. */
const OPEN_NODES = 32;
/** A random seed is under this. */
const RANDOM_SEEDS = 100_000;

/** What tells a slider from the others, however its key is spelled. */
const keyOf = ({ path, name }) => JSON.stringify([...path.slice(0, -1), name]);
/** For each slider on show: its control, and the way to move it. */
const sliders = new Map();

/** Moves the sliders whose values follow from the edit at `edited`, as `hurst` does from `gain`. */
export function followEdit(controls, edited) {
  for (const it of controls) {
    if (it.widget.type === "node") followEdit(it.widget.controls, edited);
    const { control, move } = sliders.get(keyOf(it)) ?? {};
    if (!control) continue;
    const follows = control.widget.value !== it.widget.value && String(control.path) !== String(edited);
    Object.assign(control, it);
    if (follows) move(it.widget.value);
  }
}

/** Fills a panel with controls. `edit(path, value)` is called when one changes. */
export function showControls(panel, controls, edit) {
  const wasOpen = new Map([...panel.querySelectorAll("details")].map((it) => [it.dataset.path, it.open]));
  const { scrollTop } = panel;
  let nodes = 0;
  sliders.clear();

  function node({ name, help, path, widget }) {
    const details = make("details", {}, make("summary", { title: help }, `${name} `, make("span", {}, widget.kind === name ? "" : widget.kind)));
    const fill = () => {
      if (details.open && details.children.length === 1) details.append(...widget.controls.map(control));
    };
    details.dataset.path = JSON.stringify(path);
    details.open = wasOpen.get(details.dataset.path) ?? nodes++ < OPEN_NODES;
    details.ontoggle = fill;
    fill();
    return details;
  }

  function control(it) {
    if (it.widget.type === "node") return node(it);
    const inputs = WIDGETS[it.widget.type](it.widget, (value, path = it.path) => edit(path, value));
    if (it.widget.type === "slider") sliders.set(keyOf(it), { control: it, move: inputs[0].move });
    inputs.forEach((input) => input.setAttribute("aria-label", it.name));
    const arePairs = it.widget.values?.some(([path]) => path.length === it.path.length + 2);
    const row = make("div", { className: arePairs ? "pairs" : "" }, ...inputs);
    return make("div", { className: "control", title: it.help }, make("span", {}, it.name), row);
  }

  panel.replaceChildren(...controls.map(control));
  panel.scrollTop = scrollTop;
}

/** A box for a number. The recipe says what is wrong with one that is out of its limits. */
function numberBox(value, set, more = {}) {
  const box = make("input", { type: "number", step: "any", value, ...more });
  box.oninput = () => Number.isFinite(box.valueAsNumber) && set(box.valueAsNumber);
  // The arrow keys would step by 1, which is too much for most numbers.
  box.onkeydown = (event) => {
    const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!sign || box.step !== "any") return;
    event.preventDefault();
    const number = box.valueAsNumber || 0;
    box.value = Number((number + sign * 10 ** Math.floor(Math.log10(Math.max(Math.abs(number), 0.1)) - 1)).toPrecision(12));
    box.oninput();
  };
  return box;
}

/** For each type of widget, its inputs. */
const WIDGETS = {
  whole({ value, limits: [min, max] }, set) {
    const box = numberBox(value, set, { min, max, step: 1 });
    const onclick = () => set((box.valueAsNumber = Math.floor(Math.random() * RANDOM_SEEDS)));
    return max < RANDOM_SEEDS ? [box] : [box, make("button", { onclick }, "Random")];
  },

  flag: ({ value }, set) => [make("input", { type: "checkbox", checked: value, onchange: (event) => set(event.target.checked) })],

  choice({ value, choices }, set) {
    const options = choices.map((choice) => new Option(choice, choice, false, choice === value));
    return [make("select", { onchange: (event) => set(event.target.value) }, ...options)];
  },

  slider({ value, range, limits: [min, max], logarithmic }, set) {
    const [toSlider, fromSlider] = logarithmic ? [Math.log, Math.exp] : [Number, Number];
    const [low, high] = range.map(toSlider);
    const slider = make("input", { type: "range", min: low, max: high, step: "any", value: toSlider(value) });
    const box = numberBox(value, (typed) => {
      slider.value = toSlider(typed);
      set(typed);
    });
    slider.oninput = () => {
      box.value = Math.min(Math.max(rounded(fromSlider(slider.valueAsNumber)), min), max);
      set(box.valueAsNumber);
    };
    slider.move = (to) => {
      slider.value = toSlider(to);
      box.value = to;
    };
    return [slider, box];
  },

  numbers: ({ values }, set) => values.map(([path, value]) => numberBox(value, (typed) => set(typed, path))),

  link: ({ value }) => [make("span", { className: "link" }, value)],
};
