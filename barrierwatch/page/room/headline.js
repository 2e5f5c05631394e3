// The four answers of the first five seconds: which area is worst, why, what to do first, and whether to believe it.

import { h } from "../dom.js";
import { count, duration, ratio, spelt } from "../figures.js";
import { explanation, leadingCauses } from "../live/answers.js";
import { answered, joined, quiet } from "../parts/blocks.js";
import { bandName, levelMark, mark, range, shape } from "../parts/marks.js";
import { areaName, causeWords, linkTo, ranked } from "../parts/names.js";
import { clock, when } from "../plant_time.js";
import { to } from "../route.js";

const MOST_CAUSES = 3;
const REMEDIES = { permit: "Stop and make safe", inhibit: "Remove", tag: "Repair", rif: "Improve" };

export function headline({ picture, trust }) {
  const [[name, area]] = ranked(picture.status);
  const explained = area.band === "green" || trust.level === "blind" ? null : explanation(picture, name);
  return h(
    "div.headline",
    null,
    worst(name, area, trust, picture.status.alerts),
    cell("why", "Why", why(picture, name)),
    cell("first", "Do first", first(picture, trust, explained, area)),
    cell(`trust ${trust.level}`, "Picture", believed(picture.status, trust)),
  );
}

function cell(name, title, content) {
  return h("section.cell", { class: name }, h("h2", null, title), content);
}

function worst(name, area, trust, alerts) {
  const normal = area.band === "green";
  const stops = alerts.filter(({ level }) => level === "stop").length;
  const [words, figure] = normal
    ? [withoutRaisedRisk(trust, alerts.length, stops), ""]
    : [area.name, ratio(area.relative)];
  const letters = Math.max(words.length / 2, ...words.split(" ").map((word) => word.length));
  const tone = normal && stops ? "red" : area.band;
  return h(
    "a.cell.worst",
    { href: to("area", { area: name }), class: [`tone-${tone}`, trust.level === "doubt" && "doubted"] },
    h("h2", null, normal ? "The plant" : "Worst area", trust.level === "blind" && ", last known"),
    h(
      "div.lead",
      { style: { "--letters": letters, "--digits": figure.length } },
      h("b.area", null, words),
      figure && h("b.figure", null, figure),
    ),
    h(
      "p",
      null,
      normal
        ? `Highest: ${area.name}, ${ratio(area.relative)} baseline`
        : h("b", null, shape(area.band), bandName(area.band)),
      !normal && area.interval && ` · range ${range(area)}`,
      !normal &&
        area.hours_left !== null &&
        ` · ${area.hours_left > 0 ? `budget left ${duration(area.hours_left)}` : "budget used"}`,
    ),
  );
}

/** Low ratios alone do not make a plant normal. */
function withoutRaisedRisk(trust, alerts, stops) {
  if (trust.level === "blind") return "Unknown now";
  if (stops) return count(stops, "stop alert");
  if (trust.level === "doubt") return "In doubt";
  return alerts ? `${count(alerts, "alert")} open` : "All areas normal";
}

function why(picture, name) {
  const {
    areas: { [name]: area },
    alerts: [urgent],
  } = picture.status;
  if (area.band === "green") {
    return urgent
      ? h("p.message", null, urgent.message)
      : quiet("Nothing reported takes an area out of its normal band.");
  }
  const causes = leadingCauses(picture, name);
  if (!causes.length) return quiet("No work or fault: the plant file's own figures are above the baseline.");
  return [
    h(
      "ul",
      null,
      causes
        .slice(0, MOST_CAUSES)
        .map((cause) =>
          h(
            "li",
            { key: `${cause.kind} ${cause.name}` },
            h("b", null, linkTo(picture, cause.kind, cause.name)),
            " ",
            h("span", null, causeWords(picture, cause)),
          ),
        ),
    ),
    causes.length > MOST_CAUSES &&
      h("a.more", { href: to("area", { area: name }) }, `and ${causes.length - MOST_CAUSES} more`),
  ];
}

/** A stop that is not about a ratio, such as a conflict, comes before any ratio, shelved or not. */
function first(picture, trust, explained, area) {
  if (trust.level === "blind") return h("p.action", null, "Use the permit system and the barrier panel directly.");
  const standing = picture.status.alerts.filter((alert) => !alert.clears_at && !alert.rule.startsWith("risk-"));
  const stop = standing.find((alert) => alert.level === "stop");
  if (stop)
    return [
      advice(picture, stop),
      explained &&
        h("div.then", null, h("span.quiet", null, `Lowers ${area.name} most:`), restore(picture, explained, area)),
    ];
  if (explained) return restore(picture, explained, area);
  const caution = standing[0] ?? picture.status.alerts.find((alert) => !alert.clears_at);
  if (caution) return advice(picture, caution);
  return trust.level === "doubt"
    ? h("p.action", null, "Check that the plant's systems are sending.")
    : quiet("Nothing is called for.");
}

function advice(picture, alert) {
  const unnamed = alert.subjects
    .filter((name) => name !== picture.status.installation && !alert.advice.includes(name))
    .slice(0, MOST_CAUSES);
  const elsewhere = alert.areas.length === 1 && alert.areas[0] !== ranked(picture.status)[0][0];
  const place = elsewhere && ` (${areaName(picture, alert.areas[0])})`;
  const subjects = joined(
    unnamed.map((name) => (alert.permits.includes(name) ? linkTo(picture, "permit", name) : spelt(name))),
  );
  return h(
    "p.advice",
    { class: alert.level },
    levelMark(alert.level),
    " ",
    subjects && [h("b", null, subjects), ": "],
    alert.advice,
    place,
  );
}

function restore(picture, explained, area) {
  return answered(explained.outdated ? { error: explained.error } : explained, ({ contributions: [top] }) => {
    if (!top || top.restore_importance <= 1) return quiet("No single measure lowers it. See the area's details.");
    return [
      h("p.action", null, `${REMEDIES[top.kind]} `, linkTo(picture, top.kind, top.name)),
      h(
        "p",
        null,
        h("span.long", null, `That alone takes ${area.name} from `),
        `${ratio(area.relative)} to ${ratio(top.frequency_without / area.baseline)}`,
      ),
    ];
  });
}

function believed({ data_quality: quality, time }, trust) {
  if (trust.level === "blind") return [h("p.action", null, "Not current"), h("p", null, `As at ${clock(time, true)}`)];
  return [
    h("p.action", null, trust.level === "good" ? "Live, data good" : "Live, in doubt"),
    h("p", null, quality.last_event ? `Last event ${when(quality.last_event)}` : "No event yet"),
    !Object.keys(quality.sources).length && h("p.caveat", null, "No source is watched for silence"),
    quality.not_assessed.length > 0 && mark("doubt", `${count(quality.not_assessed.length, "permit")} not assessed`),
  ];
}
