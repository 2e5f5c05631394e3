// One element: its state, what holds it out, and what depends on it.

import { h } from "../dom.js";
import { percent, scientific, spelt } from "../figures.js";
import { facts, joined, panel, quiet, table } from "../parts/blocks.js";
import { functionMark, mark, ratioMark } from "../parts/marks.js";
import { areaLink, deviationLink, permitLink, tagLink, tagState } from "../parts/names.js";
import { tryButton } from "../planning/trial.js";
import { period, when } from "../plant_time.js";
import { to } from "../route.js";
import { impairmentButton } from "../shift/by_hand.js";
import { absent, heading } from "./heading.js";

export function tagDetail(picture, { tag, area, function: function_ }) {
  const element = picture.plant.elements[tag];
  if (!element) return absent(tag, "The plant has no such tag.");
  const [now, entry] = [picture.status.tags[tag], picture.status.by_hand[tag]];
  const { tone, words } = tagState(picture, tag);
  const trail = picture.status.areas[area]?.functions[function_]
    ? [areaLink(picture, area), h("a", { href: to("function", { area, function: function_ }) }, spelt(function_))]
    : [];
  return [
    heading(
      trail,
      tag,
      mark(tone, words),
      now?.test_overdue && tryButton(picture, "What if it passes a test?", "test", { tag }),
      now && now.state !== "ok"
        ? tryButton(picture, "What if it is repaired?", "repair", { tag })
        : tryButton(picture, "What if it fails?", "fail", { tag, state: "failed" }),
      impairmentButton(picture, tag),
    ),
    panel(
      "element-facts",
      "Element",
      facts(
        ["Name", element.name],
        ["Last report", now?.since && `${now.reported} at ${when(now.since)}`],
        ["By hand", entry && `${entry.state}, entered by ${entry.by} at ${when(entry.since)}: ${entry.reason}`],
        ["Failed a test", now?.failed_test && `${when(now.failed_test)}; no repair or passed test since`],
        ["Repeat faults", now?.repeat_faults > 0 && `${now.repeat_faults} since its last repair or passed test`],
        ["Last passed test", now?.last_passed && when(now.last_passed)],
        ["Test due", now?.test_due && when(now.test_due)],
        ["Deferred", now?.deferred_until && `until ${when(now.deferred_until)}, by ${now.deferred_by}`],
        ["Deviations", joined(now?.deviations.map((name) => deviationLink(picture, name)) ?? [])],
        ["Fails on demand now", now && scientific(now.probability)],
        ["In the plant file", givenFigure(element)],
        [
          "Uncertainty",
          element.uncertainty &&
            `${element.uncertainty.low}× to ${element.uncertainty.high}×, ${element.uncertainty.confidence}`,
        ],
        ["Reference", element.reference],
        ["Work on it", joined(now?.permits.map((permit) => permitLink(picture, permit)) ?? [])],
      ),
    ),
    panel("inhibits", "Inhibits", inhibits(picture, tag)),
    panel("serves wide", "What depends on it", served(picture, tag)),
  ];
}

function givenFigure({ probability, failure_rate, test_interval, from_study, event }) {
  if (probability !== null) return `Probability ${scientific(probability)}`;
  if (failure_rate !== null) return `${scientific(failure_rate)} failures an hour, tested every ${test_interval} h`;
  if (!from_study && !event) return "No figure: it is only registered";
  return from_study ? `${from_study.result}, from the study ${from_study.study}` : `The imported event ${event}`;
}

function inhibits(picture, tag) {
  const all = Object.entries(picture.status.inhibits).filter(([, inhibit]) => inhibit.tags.includes(tag));
  if (!all.length) return quiet("None reported.");
  return all.map(([name, inhibit]) =>
    h(
      "div.inhibit-facts",
      { key: name },
      facts(
        [name, [spelt(inhibit.status), " ", inhibit.overdue && mark("yellow", "Overdue")]],
        ["When", period(inhibit.began ?? inhibit.start ?? inhibit.since, inhibit.until)],
        ["Also on", joined(inhibit.tags.filter((each) => each !== tag).map((each) => tagLink(picture, each)))],
        ["Reason", inhibit.reason],
        ["Compensation", percent(inhibit.compensation)],
      ),
      tryButton(picture, "What if it is removed?", "remove_inhibit", { inhibit: name }),
    ),
  );
}

function served(picture, tag) {
  const rows = Object.entries(picture.plant.areas).flatMap(([area, { functions, wells, threats }]) => {
    const state = picture.status.areas[area];
    const uses = [
      ...Object.keys(functions)
        .filter((name) => functions[name].tags.includes(tag))
        .map((name) => [
          h("a", { href: to("function", { area, function: name }) }, spelt(name)),
          functionMark(state.functions[name].status),
        ]),
      ...threats
        .filter(({ tags }) => tags.includes(tag))
        .map(({ hazard, threat }) => [
          `Prevents ${state.hazards[hazard].name} from ${state.hazards[hazard].threats[threat].name}`,
          ratioMark(state.hazards[hazard]),
        ]),
      ...Object.keys(wells)
        .filter((name) => [...wells[name].primary, ...wells[name].secondary].includes(tag))
        .map((name) => [`Well ${name}`, mark(state.wells[name].colour, spelt(state.wells[name].colour))]),
    ];
    return uses.map((use) => [areaLink(picture, area), ratioMark(state), ...use]);
  });
  return rows.length
    ? table(["Area", "Risk", "Function, threat or well", "State"], rows)
    : quiet("It is under no named barrier function, threat or well.");
}
