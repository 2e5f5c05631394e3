// Asks for something again and again, and knows how old the last answer is.
// Polling makes the figures their own sign of life: a stream could stay open while they had stopped.

import { redraw } from "../redraw.js";

export const STALE_SECONDS = 10;

/** Gives the seconds since it was called. One clock stops while the machine sleeps and the other can be set back. */
export function stopwatch() {
  const [steady, wall] = [performance.now(), Date.now()];
  return () => Math.max(performance.now() - steady, Date.now() - wall) / 1000;
}

export class Poller {
  value = null;
  error = null;
  /** Seconds since `value` was asked for, or since the start while there is none. */
  age = stopwatch();
  #stopped = false;
  #wake = () => {};

  /** `read(previous)` fetches the value, and `pause()` gives the seconds to wait before the next. */
  constructor(read, pause) {
    this.#run(read, pause);
  }

  get current() {
    return Boolean(this.value) && !this.error && this.age() < STALE_SECONDS;
  }

  refresh() {
    this.#wake();
  }

  stop() {
    this.#stopped = true;
  }

  async #run(read, pause) {
    while (!this.#stopped) {
      const age = stopwatch();
      try {
        Object.assign(this, { value: await read(this.value), age, error: null });
      } catch (error) {
        this.error = error;
      }
      redraw();
      await new Promise((resolve) => {
        this.#wake = resolve;
        setTimeout(resolve, pause() * 1000);
      });
    }
  }
}
