// The shader's dialog and the timing's. Closing one stops its work.

import { $, copy, download, make, rounded } from "./dom.js";
import { Engine } from "./engine.js";

const engine = new Engine();
$("shader").onclose = $("timing").onclose = () => document.querySelector("dialog[open]") || engine.stop();

/** Shows a job's noise as code. Its recipe is saved as `name`. */
export function openShader(job, name) {
  async function write() {
    engine.stop();
    $("code").value = "";
    $("shader-note").textContent = "Writing the code";
    $("copy-shader").disabled = $("save-table").hidden = true;
    try {
      const { source, table, warnings } = await engine.call("shader", job, $("language").value, `${name}.toml`);
      $("code").value = source;
      $("shader-note").textContent = warnings.length ? `Note: ${warnings.join("; ")}.` : "The code gives heights, with no colours or shading.";
      $("copy-shader").disabled = false;
      $("save-table").hidden = !table;
      $("save-table").onclick = () => download(`${name}.table`, "application/octet-stream", table);
    } catch ({ stopped, message }) {
      if (!stopped) $("shader-note").textContent = message;
    }
  }
  $("language").onchange = write;
  $("copy-shader").onclick = () => copy($("copy-shader"), $("code").value);
  $("shader").showModal();
  write();
}

/** Times a job on a machine's CPU, and on its GPU if it has one. */
export async function openTiming(job, machine) {
  engine.stop();
  $("report").replaceChildren(make("p", {}, "Timing. Close this to stop."));
  $("timing").showModal();
  try {
    $("report").replaceChildren(...report(await engine.call("time", { ...job, on_gpu: machine.has_gpu }), machine));
  } catch ({ stopped, message }) {
    if (!stopped) $("report").replaceChildren(make("p", {}, message));
  }
}

function report({ side, cpu, gpu, difference, range }, machine) {
  const row = (tag, ...cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  const times = (name, { median, first }) => row("td", name, `${rounded(median)} ms`, `${rounded(first)} ms`);
  const rows = [row("th", "", "median", "first run"), ...(gpu ? [times(machine.gpu, gpu)] : []), times(machine.cpu, cpu)];
  const remarks = gpu ? comparison(cpu.median / gpu.median, difference, range, machine) : ["There is no WebGPU here, so only the CPU was timed."];
  remarks.push(`Each run brings ${side} × ${side} raw values into memory. A GPU's first run also compiles its kernel.`);
  return [make("table", {}, ...rows), ...remarks.map((remark) => make("p", {}, remark))];
}

function comparison(ratio, difference, range, machine) {
  const speed = machine.is_software
    ? "This adapter is software: it runs on the CPU, so its time says nothing about any GPU."
    : `The GPU ran at ${rounded(ratio)} times the speed of one CPU thread.`;
  const share = range > 0 ? `, or ${(difference / range).toExponential(1)} of the noise's range` : "";
  return [speed, `The largest difference between them is ${difference.toExponential(1)}${share}.`];
}
