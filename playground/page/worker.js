// Calls the Rust for engine.js, one call at a time.

import init, * as rust from "./playground.js";

let ready;

onmessage = async ({ data: { module, method, parameters } }) => {
  try {
    await (ready ??= init({ module_or_path: module }));
    postMessage({ value: await rust[method](...parameters) });
  } catch (thrown) {
    // Rust's own failures are plain objects. After anything else, its state cannot be trusted.
    postMessage(thrown instanceof Error ? { crash: thrown.message } : { failure: thrown });
  }
};

// A panic in a future never reaches the promise that awaits it.
onunhandledrejection = ({ reason }) => postMessage({ crash: String(reason) });
