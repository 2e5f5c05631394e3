// Entering and ending an impairment or a deviation by hand, once its what-if has been seen.

import { h } from "../dom.js";
import { spelt } from "../figures.js";
import { mayAct, me } from "../live/me.js";
import { field, options, problem, quiet } from "../parts/blocks.js";
import { openDialog, textField } from "../parts/dialog.js";
import { knownTag } from "../planning/changes.js";
import { Question } from "../planning/question.js";
import { judgement } from "../planning/verdict.js";
import { HOUR, instant } from "../plant_time.js";
import { redraw } from "../redraw.js";

const SOURCE = "by hand";
const TYPING_MS = 250;
const TYPES = ["risk_assessment", "temporary_repair", "containment_defect"];

/** `eventOf(values)` is null while too little has been given, and throws an Error in words for the form. */
function openEntry(picture, { title, verb, fields = () => null, eventOf, first = {}, saw }) {
  const question = new Question();
  let asked, typing;
  const tryIt = (values) => {
    try {
      const event = eventOf(values);
      const body = event && JSON.stringify({ ...event, source: SOURCE });
      if (body !== asked) body ? question.ask(picture, "whatif", body) : question.forget();
      asked = body;
    } catch (error) {
      [asked, question.state] = [null, { error: error.message }];
    }
    redraw();
  };
  const onchange = (values) => {
    clearTimeout(typing);
    typing = setTimeout(tryIt, TYPING_MS, values);
  };
  const outcome = () => {
    const { value, error, asking } = question.state;
    if (error) return problem(`No what-if: ${error.replace(/\.$/, "")}.`);
    return value ? judgement(value) : quiet(asking ? "Trying it on a copy of the plant…" : "Its what-if comes here.");
  };
  tryIt(first);
  openDialog(picture, {
    title,
    verb,
    onchange,
    // A what-if that fails must not keep a real fault out of the picture.
    waiting: () => question.state.asking,
    about: () => null,
    fields: () => [
      textField("Why, and how it was reported", "reason", true),
      fields(),
      h("div.supposed.brief", null, outcome()),
    ],
    send: (values, post) => post("entries", { ...eventOf(values), reason: values.reason, saw }),
  });
}

function button(picture, words, form) {
  return mayAct(picture) && h("button", { type: "button", onclick: () => openEntry(picture, form) }, words);
}

function stateField(name) {
  const states = [
    ["failed", "Failed"],
    ["degraded", "Degraded"],
  ];
  return field("State", h("select", { name }, options(states)));
}

export function impairmentButton(picture, tag) {
  const name = picture.plant.elements[tag]?.name;
  const called = name ? `${tag}, ${name}` : tag;
  const saw = picture.status.by_hand[tag] ?? {};
  const ended = () => ({ kind: "barrier", tag, state: "ok" });
  return [
    saw.state !== "failed" &&
      button(picture, "Record a fault", {
        title: `Record a fault on ${called}`,
        verb: "Record it",
        saw,
        first: { state: "failed" },
        fields: () => stateField("state"),
        eventOf: ({ state }) => ({ kind: "barrier", tag, state }),
      }),
    saw.state &&
      button(picture, "End the entry", { title: `End the entry on ${called}`, verb: "End it", saw, eventOf: ended }),
  ];
}

export function endDeviationButton(picture, deviation) {
  const eventOf = () => ({ kind: "deviation", deviation, status: "closed" });
  const saw = picture.status.deviations[deviation];
  const form = { title: `Close deviation ${deviation}`, verb: "Close it", saw, eventOf };
  return saw.by_hand && button(picture, "Close it", form);
}

export function deviationButton(picture) {
  const { status, plant } = picture;
  const choice = (label, name, choices) => field(label, h("select", { name }, options(choices)));
  const types = [...TYPES, ...plant.deviation_types].map((type) => [type, spelt(type)]);
  const areas = Object.entries(status.areas).map(([key, { name }]) => [key, name]);
  const hours = { name: "hours", type: "number", required: true, min: 0.1, max: 8784, step: "any", value: 24 };
  return button(picture, "Enter a deviation", {
    title: "Enter a deviation",
    verb: "Enter it",
    fields: () =>
      h(
        "div.pairs",
        null,
        textField("Number", "deviation", true),
        choice("Type", "type", types),
        textField("What it is", "title", true),
        field("Expires after (hours)", h("input", hours)),
        textField("Tag that it impairs", "tag", false),
        stateField("impairment"),
        choice("Area in which leaks are likelier", "area", [["", "None"], ...areas]),
        (me.value?.role ?? "approver") === "approver" && textField("Approved by (optional)", "approver", false),
      ),
    eventOf({ deviation, type, title, hours, tag, impairment, area, approver }) {
      if (!deviation?.trim()) return null;
      if (deviation.trim() in status.deviations) throw new Error(`${deviation} is open already; give another number`);
      return {
        ...{ kind: "deviation", deviation, status: "open", type, title, approver: approver || undefined },
        ...(tag.trim() && { tag: knownTag(picture, tag), impairment }),
        ...(area && { area, hazard: "leak" }),
        expiry: new Date(instant(status.time) + hours * HOUR).toISOString(),
      };
    },
  });
}
