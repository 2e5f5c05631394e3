// One permit: its barrier condition from A to F, the RIFs behind that, and which of them matter most.

import { h } from "../dom.js";
import { duration, percent, ratio, spelt } from "../figures.js";
import { explanation, forecast } from "../live/answers.js";
import { answered, bullets, facts, joined, panel, problem, quiet, table } from "../parts/blocks.js";
import { mark } from "../parts/marks.js";
import { activityName, areaLink, areaName, rifName, tagLink } from "../parts/names.js";
import { conflictList, foreseen } from "../planning/forecast.js";
import { tryButton } from "../planning/trial.js";
import { HOUR, instant, period, when } from "../plant_time.js";
import { absent, heading } from "./heading.js";
import { standingAlerts } from "./standing.js";

const EXTENSION_HOURS = 4;
const FORECAST_HOURS = [48, 168, 92 * 24];
const GRADES = [..."ABCDEF"];
const POOR_GRADES = ["E", "F"];
const ORIGINS = {
  permit: "Permit",
  area: "Area",
  installation: "Installation",
  default: "Default",
  live: "Live state",
  none: "Unknown, not average",
};

export function permitDetail(picture, { permit: name }) {
  const permit = picture.status.permits[name];
  if (!permit) return absent(name, "No open permit has this name. It may have ended.");
  const scored = Object.keys(permit.rifs).length > 0;
  const areas = [...new Set(permit.tasks.map(({ area }) => area))].filter(Boolean);
  return [
    heading(
      [joined(areas.map((area) => areaLink(picture, area)))],
      name,
      permitMarks(permit),
      permit.status === "requested" &&
        tryButton(picture, "Try approving as requested", "approve_permit", { permit: name }),
      tryButton(picture, `Try extending by ${EXTENSION_HOURS} h`, "extend_permit", {
        permit: name,
        hours: EXTENSION_HOURS,
      }),
      permit.status !== "active" && tryButton(picture, "What if it starts now?", "start_permit", { permit: name }),
      tryButton(picture, "What if it ends?", "end_permit", { permit: name }),
    ),
    standingAlerts(picture, ({ permits }) => permits.includes(name)),
    !picture.status.past && ahead(picture, name, permit),
    panel(
      "permit-facts",
      "Permit",
      facts(
        ["Title", permit.title],
        ["Work", permit.tasks.map((task) => taskLine(picture, task, permit))],
        ["Equipment", permit.equipment.join(", ")],
        ["Status", `${spelt(permit.status)}, reported ${when(permit.since)}`],
        ["Began", permit.began && when(permit.began)],
        ["Planned", permit.start ? period(permit.start, permit.end) : permit.end && `until ${when(permit.end)}`],
        [
          "In the figures",
          !permit.counted
            ? "Its activity is not counted now"
            : permit.assessed
              ? "Yes"
              : "No: the model cannot say what this work does",
        ],
        ["Isolates", joined(permit.isolates.map((tag) => tagLink(picture, tag)))],
      ),
    ),
    panel("conditions", "Barrier condition: A is best, C average, F worst", conditions(picture, permit)),
    scored && panel("rifs", "Risk-influencing factors", rifs(picture, permit)),
    areas
      .filter((area) => scored && area in picture.status.areas)
      .map((area) => [
        panel(
          "tornado",
          `Risk in ${areaName(picture, area)} with one factor at A and at F`,
          answered(explanation(picture, area), (value) =>
            tornado(picture, value.tornadoes[name] ?? [], value.worst_relative),
          ),
        ),
      ]),
  ];
}

/** The forecast reaches past the permit's own end, however far ahead that is. */
function ahead(picture, name, { start, end }) {
  const left = (instant(end ?? start ?? 0) - instant(picture.status.time)) / HOUR;
  const hours = FORECAST_HOURS.find((each) => each > left) ?? FORECAST_HOURS.at(-1);
  return panel(
    "ahead wide",
    `Its conflicts in the next ${duration(hours)}`,
    answered(forecast(picture, hours), (value) => [
      conflictList(
        foreseen(value).filter(({ subjects, permits }) => [...subjects, ...(permits ?? [])].includes(name)),
        value.doubts.length > 0,
      ),
      left > hours && problem("It runs on beyond the forecast."),
      value.doubts.length > 0 && h("div.doubts", null, h("h3", null, "Doubts"), bullets(value.doubts)),
    ]),
  );
}

function taskLine(picture, { activity, area, counted }, permit) {
  const aside = permit.counted && !counted && " (not counted now)";
  return h("p", null, activityName(picture, activity), area && [" in ", areaLink(picture, area)], aside);
}

export function permitMarks({ status, counted, assessed, overdue }) {
  return h(
    "span.marks",
    null,
    spelt(status),
    counted && status !== "active" && ", still counts",
    overdue && mark("yellow", "Overdue"),
    !assessed && mark("doubt", "Not assessed"),
  );
}

function conditions(picture, permit) {
  const all = Object.entries(permit.conditions);
  if (!all.length)
    return quiet(
      permit.counted
        ? "The plant file gives this activity no barrier condition."
        : "It is worked out while the activity counts.",
    );
  return all.map(([name, shares]) => {
    const poor = shares.E + shares.F;
    const alarming = poor > picture.plant.alerts.poor_condition;
    const tallest = Math.max(...Object.values(shares));
    return h(
      "figure",
      { key: name },
      h(
        "figcaption",
        null,
        h("b", null, rifName(picture, name)),
        " ",
        mark(alarming ? "yellow" : "green", `E or F: ${percent(poor)}`),
      ),
      h(
        "ol.grades",
        null,
        GRADES.map((grade) =>
          h(
            "li",
            { class: alarming && POOR_GRADES.includes(grade) && "poor" },
            h("span", null, percent(shares[grade])),
            h("span.column", { style: { height: `${(4.5 * shares[grade]) / tallest}rem` } }),
            h("b", null, grade),
          ),
        ),
      ),
    );
  });
}

function rifs(picture, permit) {
  const worstFirst = Object.entries(permit.rifs).sort(([, a], [, b]) => (b.score ?? -1) - (a.score ?? -1));
  return table(
    ["Factor", "Grade", "From"],
    worstFirst.map(([name, { grade, origin }]) => [
      rifName(picture, name),
      grade ? mark(POOR_GRADES.includes(grade) ? "yellow" : "green", grade) : mark("green", "Unscored"),
      ORIGINS[origin],
    ]),
  );
}

function tornado(picture, bars, now) {
  if (!bars.length) return quiet("No factor of this job moves the figure.");
  const ends = [now, ...bars.flatMap(({ best, worst }) => [best, worst])];
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const x = (value) => (100 * (value - low)) / (high - low || 1);
  const side = (style, end) =>
    h("span", { class: style, style: { left: `${x(Math.min(now, end))}%`, width: `${Math.abs(x(end) - x(now))}%` } });
  // The bars of a tornado often differ by less than `ratio` shows.
  const fine = (value) => `${value < 1000 ? value.toPrecision(3) : Math.round(value)}×`;
  return table(
    ["Factor", "At A", `Now ${ratio(now)}`, "At F"],
    bars.map(({ rif, grade, best, worst }) => [
      `${rifName(picture, rif)} (${grade ?? "unscored"})`,
      fine(best),
      h(
        "div.swing",
        null,
        side("better", best),
        side("worse", worst),
        h("span.present", { style: { left: `${x(now)}%` } }),
      ),
      fine(worst),
    ]),
  );
}
