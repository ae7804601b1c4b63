// Keeps the picture up with the recipe. A picture may come in three stages, each from its own worker.

import { Lane } from "./engine.js";

const DRAFT = 0;
const FULL = 1;
const ERODED = 2;
/** When the full picture is this many milliseconds late, small drafts from the CPU stand in for it. */
const LATE = 150;
const DRAFT_SIDE = 192;
const ERODED_SIDE = 1024;

export class Painter {
  #lanes = [new Lane(), new Lane(), new Lane()];
  #listener;
  #sun;
  /** The newest request, and the newest and best that has been answered. */
  #wanted = { serial: 0 };
  #answered = { serial: 0, stage: DRAFT };
  #isDrafting = false;
  #lateness;

  /** `listener` has `painted(painting, job)`, `relit(painting, job)`, `failed(failure, job)` and `busy(words)`. */
  constructor(listener, sun) {
    this.#listener = listener;
    this.#sun = sun;
  }

  /** Asks for a job's picture, with `side` pixels along its longer side. */
  request(job, side) {
    this.#wanted = { serial: this.#wanted.serial + 1, job, side };
    this.#lanes[ERODED].stop();
    this.#paint(FULL, job, side);
    if (this.#isDrafting) this.#draft();
    this.#lateness ??= setTimeout(() => this.#draft(), LATE);
  }

  /** Leaves the device that the full picture came from. */
  restart() {
    this.#lanes[FULL].stop();
  }

  #draft() {
    this.#isDrafting = true;
    this.#listener.busy(this.#wanted.job.on_gpu ? "Waiting for the GPU" : "Computing");
    this.#paint(DRAFT, { ...this.#wanted.job, on_gpu: false }, DRAFT_SIDE);
  }

  #paint(stage, job, side) {
    const { serial } = this.#wanted;
    // A GPU may be compiling a kernel, which is not worth starting again.
    const patience = job.on_gpu ? 5000 : 1000;
    this.#lanes[stage].submit(async (engine) => {
      try {
        const painting = await engine.call("paint", { ...job, ...this.#sun.place }, side, stage === ERODED);
        if (this.#accept(serial, stage)) this.#listener.painted(painting, job);
        if (stage === FULL && painting.has_erosion && serial === this.#wanted.serial) {
          this.#listener.busy("Eroding");
          this.#paint(ERODED, job, Math.min(side, ERODED_SIDE));
        }
        if (painting.is_lit && stage !== DRAFT) await this.#shine(engine, painting, job, { serial, stage });
      } catch (failure) {
        if (failure instanceof Error) throw failure;
        if (!failure.stopped && (this.#accept(serial, stage) || failure.device)) this.#listener.failed(failure, job);
      }
    }, patience);
  }

  /** Moves the sun over a painting, for as long as that is the newest and best. */
  async #shine(engine, painting, job, { serial, stage }) {
    const isShown = () => serial === this.#wanted.serial && stage === this.#answered.stage;
    for (let place = this.#sun.place; isShown(); ) {
      if (!(await this.#sun.hasLeft(place))) continue;
      place = this.#sun.place;
      const rgba = await engine.call("light", place.seconds, place.sun);
      if (isShown()) this.#listener.relit({ ...painting, rgba }, job);
    }
  }

  /** Whether an answer is newer or better than the last. */
  #accept(serial, stage) {
    if (stage !== DRAFT) this.#lateness = clearTimeout(this.#lateness);
    if (stage !== DRAFT && serial === this.#wanted.serial) {
      this.#isDrafting = false;
      this.#listener.busy("");
    } else if (stage !== DRAFT) {
      this.#lateness = setTimeout(() => this.#draft(), LATE);
    }
    const last = this.#answered;
    if (serial < last.serial || (serial === last.serial && stage < last.stage)) return false;
    this.#answered = { serial, stage };
    return true;
  }
}
