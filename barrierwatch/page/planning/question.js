// A question that a planner asks by hand, and its latest answer.

import { QUESTION_SECONDS } from "../live/answers.js";
import { pathOf, request } from "../live/api.js";
import { redraw } from "../redraw.js";

export class Question {
  /** `{asking}`, `{error}`, or `{value, situation}` with the situation in which it was asked. */
  state = {};

  /** An earlier answer is dropped at once and ignored if it comes late, so that none is taken for this one's. */
  async ask({ status, situation }, route, body) {
    const asking = { asking: true };
    this.#become(asking);
    const outcome = await request(pathOf(status.installation, route), { seconds: QUESTION_SECONDS, body }).then(
      (value) => ({ value, situation }),
      (error) => ({ error: error.message }),
    );
    if (this.state === asking) this.#become(outcome);
  }

  forget() {
    this.#become({});
  }

  #become(state) {
    this.state = state;
    redraw();
  }
}

/** Gives each installation its own `make()`, which lasts while other views are looked at. */
export function perInstallation(make) {
  const made = new Map();
  return ({ status: { installation } }) => {
    if (!made.has(installation)) made.set(installation, make());
    return made.get(installation);
  };
}
