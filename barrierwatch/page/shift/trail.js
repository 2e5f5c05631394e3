// Looking back: the way to any instant, and the audit trail.

import { h } from "../dom.js";
import { spelt } from "../figures.js";
import { asked } from "../live/answers.js";
import { pathOf } from "../live/api.js";
import { answered, field, options, panel, problem, quiet, table } from "../parts/blocks.js";
import { levelMark } from "../parts/marks.js";
import { HOUR, asPlantTime, clock, day, fromPlantTime, instant, when } from "../plant_time.js";
import { redraw } from "../redraw.js";
import { adjusted, to } from "../route.js";

const KINDS = [
  ["", "Everything"],
  ["alert", "Alerts"],
  ["action,entry,handover", "What people did"],
  ["model", "Starts and changes of model"],
];
let refusal = null;

/** The form's times as instants. Null, with a refusal shown, if the plant's clocks skip one. */
function timesIn(event, ...names) {
  event.preventDefault();
  const values = Object.fromEntries(new FormData(event.target));
  const times = names.map((name) => [name, values[name] ? fromPlantTime(values[name]) : undefined]);
  refusal = times.some(([, time]) => time === null) && "The plant's clocks never show that time.";
  redraw();
  const written = times.map(([name, time]) => [name, time && new Date(time).toISOString()]);
  return refusal ? null : { ...values, ...Object.fromEntries(written) };
}

function timeField(label, name, time, required = false) {
  return field(label, h("input", { name, type: "datetime-local", required, value: time && asPlantTime(time) }));
}

export function lookBackView({ picture, route }) {
  const { status, plant } = picture;
  const go = (event) => {
    const { at } = timesIn(event, "at") ?? {};
    if (at) location.assign(to("room", { at }));
  };
  const search = (event) => {
    const { since, until, q, kind } = timesIn(event, "since", "until") ?? {};
    if (!refusal) location.assign(adjusted({ since, until, q: q || null, kind: kind || null }));
  };
  const { since, until, q, kind } = route;
  const query = new URLSearchParams(Object.entries({ since, until, q, kind }).filter(([, value]) => value));
  return [
    panel(
      "instant",
      "The control room at any time",
      h(
        "form.inline",
        { onsubmit: go, "data-draft": `instant ${status.installation} ${route.at}` },
        timeField(`Time (${plant.timezone})`, "at", route.at, true),
        h("button.primary", { type: "submit" }, "Show that time"),
      ),
      problem(refusal),
    ),
    panel(
      "trail",
      "Audit trail",
      h(
        "form.inline",
        { key: String(query), onsubmit: search, "data-draft": `trail ${status.installation} ${query}` },
        timeField("From (empty: a day before)", "since", since),
        timeField("To (empty: now)", "until", until),
        field("Words", h("input", { name: "q", type: "search", value: q })),
        field("Show", h("select", { name: "kind" }, options(KINDS, kind))),
        h("button.primary", { type: "submit" }, "Search"),
        h("a.button", { href: `api/v1/${pathOf(status.installation, `trail?${query}&format=csv`)}` }, "Export CSV"),
      ),
      answered(asked(picture, `trail?${query}`), trailTable),
    ),
  ];
}

/** All that happened to an alert in this episode, and later. */
export function trailLink({ status }, { id, since }) {
  const until = status.past && new Date(Math.min(instant(status.time) + 7 * 24 * HOUR, instant(status.past.now)));
  return h("a", { href: to("past", { q: id, since, until: until?.toISOString() }) }, "Trail");
}

export function trailTable({ entries, found, since, kept_since: kept }) {
  const rows = entries.map(({ time, what, level, message, by, verified, reason, until }) => [
    h("a.name", { href: to("room", { at: time }) }, `${day(time)} ${clock(time, true)}`),
    spelt(what),
    [level && levelMark(level), " ", message],
    by && [h("b", null, by), !verified && h("small", null, " (as typed)")],
    [reason, until && ` Until ${when(until)}.`],
  ]);
  return [
    (!kept || instant(kept) > instant(since)) &&
      quiet(kept ? `Nothing is kept from before ${when(kept)}.` : "No trail has been kept yet."),
    found > entries.length && problem(`These are the latest ${entries.length} of ${found}. The export has all.`),
    rows.length ? table(["Time", "What", "About", "Who", "Why"], rows) : quiet("Nothing in this period."),
  ];
}
