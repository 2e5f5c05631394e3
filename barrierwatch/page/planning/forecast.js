// The forecast curve, with the planned work under it as a Gantt chart.

import { h } from "../dom.js";
import { count, scientific } from "../figures.js";
import { forecast } from "../live/answers.js";
import { answered, bullets, hoursChoice, panel, problem, quiet, table } from "../parts/blocks.js";
import { LEVEL_TONES, levelMark, mark, ratioMark } from "../parts/marks.js";
import { activityName, areaName, linkTo } from "../parts/names.js";
import { areaChoice, timeline } from "../parts/timeline.js";
import { clock, day, instant, period, when } from "../plant_time.js";
import { adjusted } from "../route.js";

const PERIODS = [12, 24, 48, 168];
const DEFAULT_HOURS = 48;

export function forecastPanel({ picture, route }) {
  const hours = PERIODS.find((each) => each === Number(route.hours)) ?? DEFAULT_HOURS;
  const answer = forecast(picture, hours);
  const { conflicts = [], warnings = [], doubts = [] } = answer.value ?? {};
  const tally = (some, noun) =>
    some.length > 0 && mark(some.some(({ level }) => level === "stop") ? "red" : "yellow", count(some.length, noun));
  return panel(
    "forecast",
    [
      `Forecast for the next ${hours} hours`,
      h(
        "span.marks",
        null,
        tally(leading(conflicts), "conflict"),
        tally(leading(warnings), "warning"),
        doubts.length > 0 && mark("doubt", count(doubts.length, "doubt")),
      ),
    ],
    answered(answer, (value) => [
      chart(picture, value, route, hours),
      value.doubts.length > 0 && h("div.doubts", null, h("h3", null, "Doubts"), bullets(value.doubts)),
      h("h3", null, "Conflicts and warnings"),
      conflictList(foreseen(value), value.doubts.length > 0),
      fallingDue(value.falls_due),
      h(
        "div.columns",
        null,
        h("div", null, h("h3", null, "Peaks"), peaks(picture, value)),
        h("div", null, h("h3", null, "It assumes"), bullets(value.assumptions)),
      ),
    ]),
  );
}

function fallingDue(due) {
  const lines = due.map(({ time, what }) => [h("b", null, when(time)), " ", what]);
  return (
    due.length > 0 &&
    h("details.due", { open: due.length <= 8 }, h("summary", null, `Falls due: ${due.length}`), bullets(lines))
  );
}

/** Conflicts, and the other alerts that the planned work would bring, in the order of their coming. */
export function foreseen({ conflicts, warnings }) {
  return [...conflicts, ...warnings].sort((a, b) => instant(a.start) - instant(b.start));
}

export function leading(conflicts) {
  return conflicts.filter(({ superseded }) => !superseded);
}

/** `doubted` if some of the work could not be assessed. */
export function conflictList(conflicts, doubted = false) {
  if (!conflicts.length && doubted) return problem("None found, but not all could be assessed: see the doubts.");
  if (!conflicts.length) return quiet("None in the work that is known.");
  const lines = (some) =>
    some.map(({ level, start, end, message }) =>
      h("li", null, levelMark(level), " ", h("b", null, period(start, end)), " ", message),
    );
  const rest = conflicts.filter(({ superseded }) => superseded);
  return [
    h("ul.conflicts", null, lines(leading(conflicts))),
    rest.length > 0 &&
      h(
        "details.superseded",
        null,
        h("summary", null, `${rest.length} more with the same causes`),
        h("ul", null, lines(rest)),
      ),
  ];
}

/** The areas and the words of a bar of work. Its `what` lists a permit's activities. */
export function workWords(picture, { kind, areas, what, title }) {
  const where = areas.length > 2 ? `${areas.length} areas` : areas.map((area) => areaName(picture, area)).join(", ");
  const activities = what.split(", ").map((activity) => activityName(picture, activity));
  return [where || "no known area", kind === "inhibit" ? `inhibit of ${what}` : (title ?? activities.join(", "))];
}

/** The stretches of a job's bar in which it is in conflict, stops on top. */
export function conflictBars(conflicts, name) {
  return conflicts
    .filter(({ subjects }) => subjects.includes(name))
    .sort((a, b) => (a.level === "stop") - (b.level === "stop"))
    .map(({ start, end, level }) => ({ start, end, style: `tone-${LEVEL_TONES[level]}` }));
}

/** The worst of a job's conflicts, so that the colour of its bar is not the only sign. */
export function conflictMark(conflicts, name) {
  const levels = conflicts.filter(({ subjects }) => subjects.includes(name)).map(({ level }) => level);
  return levels.length > 0 && levelMark(levels.includes("stop") ? "stop" : "caution");
}

function byPeak({ areas }) {
  return Object.entries(areas).sort(([, a], [, b]) => b.peak.worst_relative - a.peak.worst_relative);
}

function banded(curve) {
  return curve.map(({ time, worst_relative: relative }) => ({ time, relative }));
}

function chart(picture, value, route, hours) {
  const lead = route.curve in value.areas ? route.curve : byPeak(value)[0][0];
  const others = Object.entries(value.areas).filter(([name]) => name !== lead);
  return timeline({
    from: instant(value.time),
    to: instant(value.until),
    bands: picture.plant.bands,
    title: `Forecast risk in ${areaName(picture, lead)}`,
    controls: [
      areaChoice(picture.status, route.curve, "The highest peak"),
      hoursChoice(PERIODS, hours),
      quiet(
        "Thick line: ",
        h("b", null, areaName(picture, lead)),
        ". Thin lines: other areas. Solid bars are under way, and outlined ones are planned.",
      ),
    ],
    series: [
      ...others.map(([name, { curve }]) => ({ points: banded(curve), style: "other", name: areaName(picture, name) })),
      { points: banded(value.areas[lead].curve), style: "lead" },
    ],
    shades: leading(foreseen(value)).map(({ start, end, level }) => ({ start, end, style: level })),
    lanes: value.work.map((work) => lane(picture, work, foreseen(value))),
  });
}

function lane(picture, work, conflicts) {
  const { kind, name, status, start, end } = work;
  const [where, words] = workWords(picture, work);
  const lingers = kind === "permit" && status !== "active" && picture.status.permits[name]?.counted;
  return {
    key: `${kind} ${name}`,
    label: h(
      "span",
      { title: `${name}, ${where}: ${words}, ${period(start, end)}` },
      linkTo(picture, kind, name),
      " ",
      h("b", null, where),
      " ",
      words,
    ),
    caption: [
      conflictMark(conflicts, name),
      ` ${status}, ${lingers ? "still counts, " : ""}`,
      end ? `${clock(start)} to ${day(start) === day(end) ? clock(end) : when(end)}` : "assumed to go on",
    ],
    bars: [
      {
        start: lingers ? picture.status.time : start,
        end,
        style: [kind, status !== "active" && !lingers && "planned"],
      },
      ...conflictBars(conflicts, name),
    ],
  };
}

function peaks(picture, value) {
  return table(
    ["Area", "Peak", "From", "Accumulated"],
    byPeak(value).map(([name, { peak, accumulated }]) => ({
      key: name,
      cells: [
        h("a", { href: adjusted({ curve: name }) }, areaName(picture, name)),
        ratioMark(peak),
        when(peak.time),
        scientific(accumulated),
      ],
    })),
  );
}
