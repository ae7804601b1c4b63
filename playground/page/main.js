// Joins the page's parts. The recipe's text and the view are the only state: everything else follows from them.

import { addressOf, keepAddress, pushAddress, readAddress } from "./address.js";
import { followEdit, showControls } from "./controls.js";
import { openShader, openTiming } from "./dialogs.js";
import { $, copy, download } from "./dom.js";
import { hideMistake, setText, showMistake } from "./editor.js";
import { Engine, compiled } from "./engine.js";
import { note } from "./notes.js";
import { Painter } from "./painter.js";
import init, * as rust from "./playground.js";
import { forgetSaving, offerSaving } from "./saving.js";
import { Sun } from "./sun.js";
import { Undo } from "./undo.js";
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

/** The text that the controls stand for. */
let controlled;
/** The map that the user chose. */
let wish;
/** Why Seamless cannot be changed, if it cannot. */
let obstacle;

const sun = new Sun($("picture"));
const relit = (painting, { camera }) => view.show(painting, camera);
const painter = new Painter({ painted, relit, failed, busy: (words) => ($("activity").textContent = words) }, sun);
const view = new View($("picture"), repaint, remember);
const undo = new Undo(text, restore);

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
  note("recipe", ...painting.warnings);
  note("view", ...(painting.is_cut ? ["Zoomed, the view is not one whole tile, so a PNG of it has seams. Reset the view to save one that tiles."] : []));
  if (source !== text.value) return;
  showMaps(painting);
  showSeamless(painting.why_not_seamless);
  $("controls").disabled = false;
  if (source !== controlled) showControls($("controls"), rust.controls((controlled = source)), edit);
}

function showMaps({ choices, chosen }) {
  const list = $("map");
  // Replacing the options would close a list that is open.
  if (String([...list.options].map((it) => it.value)) !== String(choices)) list.replaceChildren(...choices.map((it) => new Option(it)));
  list.value = choices.includes(wish) ? wish : chosen;
  list.hidden = choices.length === 0;
}

function failed(failure, { text: source, on_gpu }) {
  if (on_gpu && (failure.device || failure.crashed)) {
    note("machine", `Now on the CPU: ${failure.device ? failure.message : "the GPU's worker crashed"}. Choose WebGPU to try again.`);
    $("backend").value = "cpu";
    painter.restart();
    return repaint();
  }
  showMistake(failure, source);
  // A control can undo its own mistake, but not one that was typed.
  $("controls").disabled = source !== controlled;
  showSeamless(source === controlled ? undefined : "the recipe has a mistake");
}

/** Makes the box agree with the text. One that cannot work can still be tapped, to hear why. */
function showSeamless(why) {
  obstacle = why;
  $("tileable").checked = rust.seamless(text.value)?.is_on ?? $("tileable").defaultChecked;
  $("tileable").defaultChecked = $("tileable").checked;
  $("tileable").ariaDisabled = Boolean(why);
  $("tileable").parentElement.title = why ? `Seamless cannot be changed: ${why}` : "Makes the picture repeat with no seams";
}

function toggleSeamless() {
  const path = rust.seamless(text.value)?.path;
  if (path && !obstacle) edit(path, $("tileable").checked);
  else note("seamless", `Seamless cannot be changed: ${obstacle ?? "the recipe has a mistake"}.`);
  showSeamless(obstacle);
}

/** The preset that the text is, if it is one. */
function presetName() {
  return [...presets].find(([, preset]) => preset === text.value)?.[0];
}

/** What files are named after: the preset whose opening comment the text still has. */
function fileName() {
  const opening = (recipe) => recipe.split("\n", 1)[0];
  return [...presets].find(([, preset]) => opening(preset) === opening(text.value))?.[0] ?? "noise";
}

function addressFields() {
  const recipe = presetName() ? { preset: presetName() } : { recipe: text.value };
  return { ...recipe, view: view.spelled, map: wish, tiled: $("tiled").checked ? 1 : undefined };
}

function remember() {
  keepAddress(addressFields());
}

function edited() {
  $("preset").value = presetName() ?? "";
  note("seamless");
  forgetSaving();
  remember();
  repaint();
}

function edit(path, value) {
  try {
    const before = text.value;
    setText(rust.edit(before, path, value));
    undo.record(path, before, text.value);
    if (controlled === before) followEdit(rust.controls((controlled = text.value)), path);
    edited();
  } catch (failure) {
    showMistake(failure, text.value);
  }
}

function restore(earlier) {
  setText(earlier);
  showControls($("controls"), rust.controls((controlled = earlier)), edit);
  edited();
}

/** Opens what the address names. */
function load() {
  const { preset, recipe, map, tiled, view: camera } = readAddress();
  const chosen = presets.has(preset) ? preset : FIRST_PRESET;
  setText(recipe ?? presets.get(chosen));
  $("preset").value = presetName() ?? "";
  $("controls").replaceChildren();
  $("tiled").checked = tiled !== undefined;
  controlled = undefined;
  obstacle = undefined;
  wish = map;
  note("address", ...(preset === undefined || preset === chosen ? [] : [`There is no preset called ${preset.slice(0, 60)}.`]));
  note("seamless");
  forgetSaving();
  view.reset($("tiled").checked, camera);
}

function resetView() {
  view.reset($("tiled").checked);
  remember();
}

const edits = Object.assign(new Option("your own", ""), { disabled: true, hidden: true });
$("preset").append(edits, ...[...presets.keys()].map((preset) => new Option(preset)));
$("backend").append(...(machine.has_gpu ? [new Option(machine.gpu, "gpu")] : []), new Option(machine.cpu, "cpu"));

$("preset").onchange = () => {
  pushAddress(addressFields(), { preset: $("preset").value, tiled: addressFields().tiled });
  load();
};
$("backend").onchange = () => {
  note("machine");
  painter.restart();
  repaint();
};
$("map").onchange = () => {
  wish = $("map").value;
  remember();
  repaint();
};
text.oninput = edited;
$("tiled").onchange = resetView;
$("tileable").onchange = toggleSeamless;
$("home").onclick = resetView;
offerSaving(() => ({ job: job(), name: fileName() }));
$("save-recipe").onclick = () => download(`${fileName()}.toml`, "application/toml", rust.saved(job()));
$("copy-link").onclick = () => copy($("copy-link"), addressOf(addressFields()));
$("open-shader").onclick = () => openShader(job(), fileName());
$("open-timing").onclick = () => openTiming(job(), machine);
window.onhashchange = load;

if (!machine.has_gpu) note("machine", "This browser has no WebGPU, so the pictures are computed on the CPU.");
load();
