// Runs the Rust in workers, so that the page never waits for it and can always stop it.

/** The compiled WebAssembly, which all workers share. Not every server gives the type that streaming needs. */
export const compiled = fetch(new URL("playground_bg.wasm", import.meta.url))
  .then((response) => (response.ok ? response.arrayBuffer() : Promise.reject(new Error(`status ${response.status}`))))
  .then((bytes) => WebAssembly.compile(bytes));

/** One worker, started when it is needed. */
export class Engine {
  #worker;
  #reject;
  /** Hears `{ stage, percent }` from a call that tells its progress. */
  onprogress;

  /** The result of a Rust function. It rejects with `{ message, line, device }`, `{ message, crashed }` or `{ stopped }`. */
  call(method, ...parameters) {
    return new Promise((resolve, reject) => {
      const worker = (this.#worker ??= new Worker(new URL("worker.js", import.meta.url), { type: "module" }));
      const crash = (why) => this.stop({ crashed: true, message: `The computation ended early: ${why.split("\n", 2).join(" ")}` });
      this.#reject = reject;
      worker.onerror = (event) => {
        event.preventDefault();
        crash(event.message ?? "its worker could not be loaded");
      };
      worker.onmessage = ({ data }) => {
        if ("progress" in data) this.onprogress?.(data.progress);
        else if ("crash" in data) crash(data.crash);
        else if ("failure" in data) reject(data.failure);
        else resolve(data.value);
      };
      compiled.then((module) => worker.postMessage({ module, method, parameters }));
    });
  }

  /** Ends the worker, and any call that it is in. */
  stop(failure = { stopped: true }) {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#reject?.(failure);
  }
}

/** An engine for work of which only the newest matters. */
export class Lane {
  #engine = new Engine();
  #patience;
  #next;
  #isBusy = false;
  #deadline;

  /**
   * Runs `work(engine)` in its turn, unless newer work comes first. Once it has begun, it is stopped
   * if it keeps newer work waiting for `patience` milliseconds.
   */
  async submit(work, patience) {
    this.#next = { work, patience };
    if (this.#isBusy) {
      this.#deadline ??= setTimeout(() => this.#engine.stop(), this.#patience);
      return;
    }
    this.#isBusy = true;
    while (this.#next) {
      const next = this.#next;
      this.#next = undefined;
      this.#patience = next.patience;
      await next.work(this.#engine).catch(reportError);
      this.#deadline = clearTimeout(this.#deadline);
    }
    this.#isBusy = false;
  }

  /** Drops all its work, and its worker. */
  stop() {
    this.#next = undefined;
    this.#engine.stop();
  }
}
