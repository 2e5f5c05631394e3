// The shift handover, to read, print and sign off.

import { h } from "../dom.js";
import { count, spelt } from "../figures.js";
import { asked } from "../live/answers.js";
import { mayAct } from "../live/me.js";
import { alertGroups, ranked } from "../live/urgency.js";
import { answered, bullets, joined, panel, problem, quiet } from "../parts/blocks.js";
import { openDialog, textField } from "../parts/dialog.js";
import { levelMark, mark, ratioWords, urgencyMark } from "../parts/marks.js";
import { areaLink } from "../parts/names.js";
import { conflictList } from "../planning/forecast.js";
import { clock, day, when } from "../plant_time.js";
import { listed, openLists } from "./lists.js";
import { trailTable } from "./trail.js";

export function handoverView({ picture }) {
  const { past } = picture.status;
  const answer = asked(picture, past ? `handover?at=${encodeURIComponent(past.at)}` : "handover");
  // All of it is drawn from the one answer, so that a sign-off is for what was on the screen.
  const fits = answer.value?.status.model === picture.plant.model;
  return answered(fits ? answer : { error: answer.error }, (handover) =>
    sheet({ ...picture, status: handover.status }, handover),
  );
}

function sheet(picture, handover) {
  const { status, changes, differences, conflicts, until, falls_due: due, last_sign_off: last, saw } = handover;
  const coming = conflicts.filter(({ level }) => level === "stop").length;
  const leading = alertGroups(status).map(([alert]) => alert);
  const abnormal = ranked(status).filter(([, { urgency }]) => urgency !== "normal");
  const alerts = (name, title, some) =>
    listed(name, title, ["Level", "What is wrong", "Where", "Since", "Seen"], some.map(alertRow(picture)), "None.");
  // Alerts that came and went under another tell the next shift nothing more.
  const entries = changes.entries.filter(({ superseded, by }) => by || !superseded);
  return [
    h(
      "div.heading",
      null,
      h("h2.subject", { tabindex: "-1" }, `Handover, ${day(status.time)} ${clock(status.time)}`),
      urgencyMark(status.urgency),
      h("button", { type: "button", onclick: () => print() }, "Print"),
      mayAct(picture) && h("button.primary", { type: "button", onclick: () => signOff(picture, saw) }, "Sign off"),
    ),
    panel(
      "summary",
      "In short",
      h(
        "p",
        null,
        last ? `Last signed off ${when(last.time)}, by ${last.by} to ${last.to}. ` : "Never signed off. ",
        last?.note,
      ),
      abnormal.length
        ? bullets(
            abnormal.map(([name, area]) => [
              urgencyMark(area.urgency),
              " ",
              areaLink(picture, name),
              `, ${ratioWords(area)}`,
            ]),
          )
        : quiet("No area is reported as other than normal."),
      coming > 0 && h("p", null, mark("red", `${count(coming, "stop")} foreseen`), ` by ${when(until)}.`),
      status.unseen_stops.length > 0 &&
        h("p", null, mark("red", `${count(status.unseen_stops.length, "stop")} cleared unseen`)),
      status.data_quality.doubts.length > 0 &&
        problem(
          `Risk may be higher than shown: ${count(status.data_quality.doubts.length, "doubt")}, listed with the alerts.`,
        ),
      !status.data_quality.last_event &&
        problem("No event has been received, so these lists say nothing of the plant."),
    ),
    alerts(
      "stops",
      "Open stops",
      leading.filter(({ level }) => level === "stop"),
    ),
    status.unseen_stops.length > 0 && alerts("unseen", "Stops that cleared unseen", status.unseen_stops),
    openLists(picture),
    alerts(
      "open",
      "Open cautions",
      leading.filter(({ level, shelved }) => level !== "stop" && !shelved),
    ),
    alerts(
      "shelvings",
      "Shelved, and still open",
      leading.filter(({ shelved }) => shelved),
    ),
    panel(
      "foreseen",
      `Foreseen by ${when(until)}`,
      conflictList(conflicts, handover.forecast_doubts.length > 0),
      handover.forecast_doubts.length > 0 && h("div.doubts", null, bullets(handover.forecast_doubts)),
    ),
    listed(
      "falling",
      `Falls due by ${when(until)}`,
      ["When", "What"],
      due.map(({ time, what }) => [h("span.name", null, when(time)), what]),
      "Nothing that is known.",
    ),
    listed(
      "differences",
      `New, changed or ended since ${when(changes.since)}`,
      ["What", "Which", "How"],
      differences.map(({ kind, name, what }) => [spelt(kind), name, what]),
      "Nothing.",
    ),
    panel(
      "changed",
      `What changed since ${when(changes.since)}`,
      trailTable({ ...changes, entries, found: changes.found - changes.entries.length + entries.length }),
    ),
  ];
}

function alertRow(picture) {
  return ({ id, level, message, areas, since, clears_at, acknowledged, shelved, measures }) => {
    const waiting = measures.filter(({ confirmed }) => !confirmed).map(({ text }) => text);
    return {
      key: id,
      cells: [
        levelMark(level),
        [message, waiting.length > 0 && [h("b", null, " Required, and not confirmed:"), bullets(waiting)]],
        areas.length > 3 ? `${areas.length} areas` : (joined(areas.map((area) => areaLink(picture, area))) ?? "All"),
        [
          when(since),
          clears_at &&
            ` (${picture.status.unseen_stops.some((each) => each.id === id) ? "cleared" : "clearing"} ${when(clears_at)})`,
        ],
        shelved
          ? `${shelved.by}, until ${when(shelved.until)}: ${shelved.reason}`
          : (acknowledged?.by ?? h("b", null, "No")),
      ],
    };
  };
}

function signOff(picture, saw) {
  openDialog(picture, {
    title: "Sign off the handover",
    verb: "Sign off",
    about: () => quiet("Records that the next shift has been told all that is shown. It acknowledges no alert."),
    fields: () => [textField("Handed over to", "to", true), textField("Note (optional)", "note", false)],
    send: ({ to, note }, post) => post("handover", { to, note: note || undefined, saw }),
  });
}
