// A proposed schedule beside the requested one, or what stands in its way.

import { h } from "../dom.js";
import { bandOf, count, duration, scientific } from "../figures.js";
import { bullets, facts, field, panel, problem, quiet, table } from "../parts/blocks.js";
import { download } from "../parts/download.js";
import { levelMark, mark, ratioMark, shape } from "../parts/marks.js";
import { permitLink } from "../parts/names.js";
import { timeline } from "../parts/timeline.js";
import { HOUR, asPlantTime, instant, when } from "../plant_time.js";
import { conflictBars, conflictList, conflictMark, foreseen, leading, workWords } from "./forecast.js";
import { Question, perInstallation } from "./question.js";

const OUTCOMES = {
  optimal: "This is proven the best schedule on the grid of start times.",
  "best found": "This is the best schedule found in the time allowed. It is valid, but not proven the best.",
  impossible: "No schedule can place every job.",
  "none found": "Time ran out with no schedule, and no proof that there is none.",
};
const questionOf = perInstallation(() => new Question());

export function scheduleView({ picture, trust }) {
  const question = questionOf(picture);
  const { value, error, asking, situation } = question.state;
  const overtaken = trust.level === "blind" || situation !== picture.situation;
  return panel(
    "schedule supposed",
    ["Schedule", h("span.stamp", null, "Not live: a proposal moves no permit")],
    form(picture, question),
    h(
      "div",
      { "aria-live": "polite" },
      asking && quiet("Searching, for about ten seconds at most…"),
      problem(error && `No proposal: ${error}.`),
      value &&
        overtaken &&
        h(
          "div.overtaken",
          null,
          h("b", null, "This may no longer hold: the plant has changed or cannot be seen. Propose again."),
        ),
      value && [standingStops(value), outcome(value)],
    ),
    value && h("div.answer", { class: overtaken && "outdated" }, result(picture, value)),
  );
}

function standingStops({ standing }) {
  if (!standing.length) return null;
  return h(
    "div.standing",
    null,
    h("h3", null, `${count(standing.length, "stop")} open now, whatever the schedule says`),
    standing.map(({ level, message, advice }) => h("p", null, levelMark(level), ` ${message} `, h("b", null, advice))),
  );
}

function outcome({ outcome, proposed, caveats }) {
  const stops = proposed?.stop_conflicts.length > 0;
  return h(
    "div.outcome",
    { class: !proposed && "tone-red" },
    h("p", null, !proposed && shape("red"), OUTCOMES[outcome], " ", stops && mark("red", "Stops remain")),
    caveats.length > 0 && h("div.caveats", null, mark("yellow", "But"), bullets(caveats)),
  );
}

function form(picture, question) {
  const onchange = ({ target }) => target.files && question.forget();
  const onsubmit = (event) => {
    event.preventDefault();
    const { slack, worklist } = event.target.elements;
    const [file] = worklist.files;
    question.ask(picture, file ? "schedule" : `schedule?slack_hours=${slack.valueAsNumber}`, file ?? "");
  };
  return h(
    "form",
    { onsubmit, onchange, "data-draft": `schedule ${picture.status.installation}` },
    field(
      "Move requested permits by up to (hours)",
      h("input", { name: "slack", type: "number", required: true, min: 0.5, max: 336, step: "any", value: 6 }),
    ),
    field(
      "Or place a worklist (YAML or JSON file)",
      h("input", { name: "worklist", type: "file", accept: ".yaml,.yml,.json" }),
    ),
    h("button.primary", { type: "submit" }, "Propose a schedule"),
  );
}

function result(picture, { requested, proposed, obstacles }) {
  const jobs = Object.keys(requested.starts).sort(
    (a, b) => instant(requested.starts[a]) - instant(requested.starts[b]),
  );
  const plans = [requested, proposed].filter(Boolean);
  const doubts = [...new Set(plans.flatMap(({ forecast }) => forecast.doubts))];
  const axis = axisOf(plans, jobs);
  const others = foreseen(plans.at(-1).forecast).filter((conflict) => !belongs(conflict, plans.at(-1), jobs));
  return [
    doubts.length > 0 && h("div.doubts", null, h("h3", null, "Doubts"), bullets(doubts)),
    h(
      "div.columns",
      null,
      planColumn(picture, "As requested", requested, jobs, axis),
      proposed
        ? planColumn(picture, "Proposed", proposed, jobs, axis)
        : h("div.obstacles", null, h("h3", null, "Obstacles"), bullets(obstacles)),
    ),
    proposed && [
      h(
        "h3",
        null,
        "Starts ",
        h("button", { type: "button", onclick: () => save(picture, requested, proposed, jobs) }, "Export CSV"),
      ),
      table(
        ["Job", "Requested", "Proposed", "Move"],
        jobs.map((job) => {
          const hours = (instant(proposed.starts[job]) - instant(requested.starts[job])) / HOUR;
          const move = hours
            ? h("b", null, `${duration(Math.abs(hours))} ${hours > 0 ? "later" : "earlier"}`)
            : "stays";
          return [jobWords(picture, requested, job), when(requested.starts[job]), when(proposed.starts[job]), move];
        }),
      ),
    ],
    others.length > 0 && [
      h("h3", null, `Other conflicts and warnings, ${proposed ? "with the proposal" : "as requested"}`),
      conflictList(others),
    ],
  ];
}

/** What is on the screen, since a second search might end elsewhere. */
function save(picture, requested, proposed, jobs) {
  const rows = jobs.map((job) => [
    job,
    ...(workOf(proposed, job) ? workWords(picture, workOf(proposed, job)) : ["", ""]),
    ...[requested, proposed].map((plan) => asPlantTime(plan.starts[job]).replace("T", " ")),
    proposed.stop_conflicts.flatMap(({ subjects, message }) => (subjects.includes(job) ? [message] : [])).join(" "),
  ]);
  const zone = picture.plant.timezone;
  download("schedule.csv", [["job", "area", "work", `requested (${zone})`, `proposed (${zone})`, "stops"], ...rows]);
}

/** Whether it is listed with the plan: it names one of the jobs, or is a stop in their period. */
function belongs(conflict, plan, jobs) {
  const same = (stop) => JSON.stringify(stop) === JSON.stringify(conflict);
  return conflict.subjects.some((subject) => jobs.includes(subject)) || plan.stop_conflicts.some(same);
}

function workOf(plan, job) {
  return plan.forecast.work.find(({ kind, name }) => kind === "permit" && name === job);
}

/** Both plans share their scales, which cover the jobs' own period. */
function axisOf(plans, jobs) {
  const times = plans
    .flatMap((plan) => jobs.flatMap((job) => [plan.starts[job], workOf(plan, job)?.end ?? plan.starts[job]]))
    .map(instant);
  const [first, last] = [
    Math.min(...plans.map(({ forecast }) => instant(forecast.time))),
    Math.max(...plans.map(({ forecast }) => instant(forecast.until))),
  ];
  const to = Math.min(last, Math.max(...times) + HOUR);
  return {
    from: Math.min(to - HOUR, Math.max(first, Math.min(...times) - HOUR)),
    to,
    reach: Math.max(...plans.map((plan) => plan.peak_relative)),
  };
}

function jobWords(picture, plan, job) {
  const work = workOf(plan, job);
  const [where, words] = work ? workWords(picture, work) : [];
  return [permitLink(picture, job), " ", h("b", null, where), " ", words];
}

function planColumn(picture, title, plan, jobs, axis) {
  const { bands } = picture.plant;
  const { forecast, stop_conflicts: stops } = plan;
  const own = foreseen(forecast).filter((conflict) => belongs(conflict, plan, jobs));
  return h(
    "div.plan-column",
    null,
    h("h3", null, title),
    facts(
      ["Peak", ratioMark({ relative: plan.peak_relative, band: bandOf(plan.peak_relative, bands) })],
      ["Accumulated", scientific(plan.accumulated)],
      ["In this period", mark(stops.length ? "red" : "green", count(leading(stops).length, "stop"))],
    ),
    timeline({
      ...axis,
      bands,
      title: `${title}: the highest risk of any area`,
      controls: quiet("The highest risk of any area"),
      series: [{ points: envelope(forecast.areas), style: "lead" }],
      lanes: jobs.map((job) => ({
        key: job,
        label: jobWords(picture, plan, job),
        caption: [conflictMark(own, job), " ", when(plan.starts[job])],
        bars: [{ start: plan.starts[job], end: workOf(plan, job)?.end, style: "planned" }, ...conflictBars(own, job)],
      })),
    }),
    own.length > 0 && conflictList(own),
  );
}

function envelope(areas) {
  const curves = Object.values(areas).map(({ curve }) =>
    curve.map(({ time, worst_relative: relative }) => ({ time: instant(time), relative })),
  );
  const times = [...new Set(curves.flat().map(({ time }) => time))].sort((a, b) => a - b);
  return times.map((time) => ({
    time,
    relative: Math.max(...curves.map((curve) => curve.findLast((step) => step.time <= time)?.relative ?? 0)),
  }));
}
