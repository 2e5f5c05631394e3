// The changes that are being tried together, and the verdict on them.

import { h } from "../dom.js";
import { to } from "../route.js";
import { CHANGES } from "./changes.js";
import { Question, perInstallation } from "./question.js";

class Trial {
  changes = [];
  question = new Question();
  #made = 0;

  /** A later change to the same thing replaces the earlier. */
  add(picture, kind, values) {
    const name = `TRIAL-${this.#made + 1}`;
    const change = { name, ...CHANGES[kind].make(picture, values, name) };
    const subject = ({ event }) => `${event.kind} ${event.permit ?? event.inhibit ?? event.tag}`;
    this.#made += 1;
    this.run(picture, [...this.changes.filter((each) => subject(each) !== subject(change)), change]);
  }

  run(picture, changes = this.changes) {
    this.changes = changes;
    const events = changes.flatMap(({ before, event }) => (before ? [before, event] : [event]));
    if (events.length) this.question.ask(picture, "whatif", events.map((event) => JSON.stringify(event)).join("\n"));
    else this.question.forget();
  }
}

export const trialOf = perInstallation(() => new Trial());

/** Tries one change by itself, since one left from earlier could hide its conflict, and goes to see the verdict. */
export function tryButton(picture, words, kind, values) {
  const onclick = () => {
    trialOf(picture).changes = [];
    trialOf(picture).add(picture, kind, values);
    location.assign(to("planning", { focus: "whatif" }));
  };
  return !picture.status.past && h("button", { type: "button", onclick }, words);
}
