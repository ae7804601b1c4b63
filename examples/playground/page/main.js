// Joins the page's parts. The recipe's text is the only state: everything else follows from it.

import { addressOf, keepAddress, pushAddress, readAddress } from "./address.js";
import { showControls } from "./controls.js";
import { openShader, openTiming } from "./dialogs.js";
import { $, copy, download, make } from "./dom.js";
import { hideMistake, setText, showMistake } from "./editor.js";
import { Engine, compiled } from "./engine.js";
import { Painter } from "./painter.js";
import init, * as rust from "./playground.js";
import { Sun } from "./sun.js";
import { View } from "./view.js";

try {
  await init({ module_or_path: await compiled });
} catch (error) {
  $("activity").textContent = `The playground could not start: ${error.message}`;
  throw error;
}

const FIRST_PRESET = "islands";
const presets = new Map(rust.presets());
const machine = await examine();
const text = $("text");

/** What files are named after. */
let name = "noise";
/** The text that the controls stand for. */
let controlled;
/** What the page has to say of the machine, of the address, and of the recipe. */
let notice = machine.has_gpu ? [] : ["This browser has no WebGPU, so the pictures are computed on the CPU."];
let misdirection = [];
let warnings = [];
/** The map that the user chose, and those that Save PNG saves. */
let wish;
let savedMaps = [undefined];

const sun = new Sun($("picture"));
const relit = (painting, { camera }) => view.show(painting, camera);
const painter = new Painter({ painted, relit, failed, busy: (words) => ($("activity").textContent = words) }, sun);
const view = new View($("picture"), repaint);

/** What this browser computes on, with a name for each back end. */
async function examine() {
  const engine = new Engine();
  const found = await engine.call("machine").catch(() => ({ cpu: "cpu", has_gpu: false }));
  engine.stop();
  const adapter = found.has_gpu && (await navigator.gpu.requestAdapter({ powerPreference: "high-performance" }));
  const { description, vendor, architecture } = adapter?.info ?? {};
  const model = description || [vendor, architecture].join(" ").trim() || "unnamed";
  // Not every browser marks its software adapter.
  const is_software = found.is_software || /swiftshader|llvmpipe|lavapipe|\bwarp\b|basic render/i.test(model);
  return { ...found, is_software, gpu: `${is_software ? "software WebGPU" : "WebGPU"} (${model})` };
}

function job() {
  const on_gpu = $("backend").value === "gpu";
  return { text: text.value, camera: view.paintingCamera, on_gpu, map: wish, is_tiled: $("tiled").checked, ...sun.place };
}

function repaint() {
  painter.request(job(), view.side);
}

function painted(painting, { text: source, camera }) {
  view.show(painting, camera);
  hideMistake();
  warnings = painting.warnings;
  showNotes();
  if (source !== text.value) return;
  showMaps(painting);
  $("tileable").checked = painting.is_tileable;
  $("tileable").disabled = !painting.is_plane || painting.has_period;
  $("controls").disabled = false;
  if (source !== controlled) showControls($("controls"), rust.controls((controlled = source)), edit);
}

function showMaps({ choices, chosen, is_lit, maps }) {
  const list = $("map");
  // Replacing the options would close a list that is open.
  if (String([...list.options].map((it) => it.value)) !== String(choices)) list.replaceChildren(...choices.map((it) => new Option(it)));
  list.value = choices.includes(wish) ? wish : chosen;
  list.hidden = choices.length === 0;
  savedMaps = is_lit ? maps : [maps.find((map) => map === chosen)];
}

function failed(failure, { text: source, on_gpu }) {
  if (on_gpu && (failure.device || failure.crashed)) {
    notice = [`Now on the CPU: ${failure.device ? failure.message : "the GPU's worker crashed"}. Choose WebGPU to try again.`];
    $("backend").value = "cpu";
    painter.restart();
    showNotes();
    return repaint();
  }
  showMistake(failure, source);
  // A control can undo its own mistake, but not one that was typed.
  $("controls").disabled = source !== controlled;
}

function showNotes() {
  $("notes").replaceChildren(...[...notice, ...misdirection, ...warnings].map((note) => make("li", {}, note)));
}

/** The preset that the text is, if it is one. */
function presetName() {
  return [...presets].find(([, preset]) => preset === text.value)?.[0];
}

function addressFields() {
  return presetName() ? { preset: presetName() } : { recipe: text.value };
}

function edited() {
  $("preset").value = presetName() ?? "";
  keepAddress(addressFields());
  repaint();
}

function edit(path, value) {
  try {
    const areCurrent = controlled === text.value;
    setText(rust.edit(text.value, path, value));
    if (areCurrent) controlled = text.value;
    edited();
  } catch (failure) {
    showMistake(failure, text.value);
  }
}

/** Opens what the address names. */
function load() {
  const { preset, recipe } = readAddress();
  const chosen = presets.has(preset) ? preset : FIRST_PRESET;
  name = recipe === null ? chosen : "noise";
  setText(recipe ?? presets.get(chosen));
  $("preset").value = presetName() ?? "";
  $("controls").replaceChildren();
  controlled = undefined;
  wish = undefined;
  misdirection = preset === null || preset === chosen ? [] : [`There is no preset called ${preset.slice(0, 60)}.`];
  view.reset();
}

async function savePng() {
  const button = $("save-png");
  const engine = new Engine();
  Object.assign(button, { textContent: "Stop saving", onclick: () => engine.stop() });
  const saved = job();
  try {
    for (const map of savedMaps) {
      download(map ? `${name}_${map}.png` : `${name}.png`, "image/png", await engine.call("png", { ...saved, map: map ?? saved.map }));
    }
  } catch (failure) {
    if (!failure.stopped) showMistake(failure, saved.text);
  }
  engine.stop();
  Object.assign(button, { textContent: "Save PNG", onclick: savePng });
}

const edits = Object.assign(new Option("your own", ""), { disabled: true, hidden: true });
$("preset").append(edits, ...[...presets.keys()].map((preset) => new Option(preset)));
$("backend").append(...(machine.has_gpu ? [new Option(machine.gpu, "gpu")] : []), new Option(machine.cpu, "cpu"));

$("preset").onchange = () => {
  pushAddress(addressFields(), { preset: $("preset").value });
  load();
};
$("backend").onchange = () => {
  notice = [];
  painter.restart();
  repaint();
};
$("map").onchange = () => {
  wish = $("map").value;
  repaint();
};
text.oninput = edited;
$("tiled").onchange = () => view.reset($("tiled").checked);
$("tileable").onchange = () => edit(["tileable"], $("tileable").checked);
$("home").onclick = () => view.reset();
$("save-png").onclick = savePng;
$("save-recipe").onclick = () => download(`${name}.toml`, "application/toml", rust.saved(text.value));
$("copy-link").onclick = () => copy($("copy-link"), addressOf(addressFields()));
$("open-shader").onclick = () => openShader(job(), name);
$("open-timing").onclick = () => openTiming(job(), machine);
window.onhashchange = load;

load();
