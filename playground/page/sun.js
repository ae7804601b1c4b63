// Where the light stands on a lit material: over the pointer, and otherwise on its way round.

export class Sun {
  #spot;
  #seconds = 0;
  #lastTime;
  #staysPut = matchMedia("(prefers-reduced-motion: reduce)");

  constructor(canvas) {
    canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => {
      const side = Math.min(canvas.clientWidth, canvas.clientHeight);
      this.#spot = [offsetX - canvas.clientWidth / 2, offsetY - canvas.clientHeight / 2].map((it) => (2.5 * it) / side);
    });
    canvas.addEventListener("pointerleave", () => (this.#spot = undefined));
  }

  /** As a job has it. */
  get place() {
    return { seconds: this.#seconds, sun: this.#spot };
  }

  /** Waits for the next frame, and says whether the sun has moved from a place. */
  async hasLeft({ seconds, sun }) {
    const time = (await new Promise(requestAnimationFrame)) / 1000;
    // It waits for a picture that is slow to come, and does not leap.
    if (!this.#spot && !this.#staysPut.matches) this.#seconds += Math.min(time - (this.#lastTime ?? time), 0.2);
    this.#lastTime = time;
    return seconds !== this.#seconds || sun !== this.#spot;
  }
}
