// The four answers of the first five seconds: what is most urgent, why, what to do first, and whether to believe it.

import { h } from "../dom.js";
import { count, duration, ratio, spelt } from "../figures.js";
import { leadingCauses } from "../live/answers.js";
import { mostUrgent } from "../live/urgency.js";
import { quiet } from "../parts/blocks.js";
import { URGENCY_TONES, mark, range, ratioWords, urgencySign } from "../parts/marks.js";
import { causeWords, isAbout, isBandAlert, linkTo } from "../parts/names.js";
import { clock, when } from "../plant_time.js";
import { to } from "../route.js";
import { firstStep } from "./first_step.js";

const MOST_CAUSES = 3;

export function headline({ picture, trust }) {
  const urgent = mostUrgent(picture.status);
  return h(
    "div.headline",
    null,
    worst(urgent, trust, picture.status),
    cell("why", "Why", why(picture, urgent)),
    cell("first", ...firstStep(picture, trust, urgent)),
    cell(`trust ${trust.level}`, "Picture", believed(picture.status, trust)),
  );
}

function cell(name, title, content) {
  return h("section.cell", { class: name }, h("h2", null, title), content);
}

/** A low ratio is not the news, so it is written small. */
function worst(urgent, trust, status) {
  const { name, area, everywhere } = urgent;
  const [normal, raised] = [area.urgency === "normal", area.band !== "green"];
  const [words, figure] = raised
    ? [area.name, ratio(area.worst_relative)]
    : [withoutRaisedRisk(urgent, trust, status), ""];
  // The interval is the total's, so it is not shown beside one hazard's ratio.
  const hazard =
    area.worst_relative > area.relative &&
    Object.values(area.hazards).find(({ relative }) => relative === area.worst_relative);
  const letters = Math.max(words.length / 2, ...words.split(" ").map((word) => word.length));
  const whose = normal || everywhere ? `Highest: ${area.name}, ` : words !== area.name && `${area.name}, `;
  return h(
    "a.cell.worst",
    {
      href: to("area", { area: name }),
      class: [`tone-${URGENCY_TONES[area.urgency]}`, trust.level === "doubt" && "doubted"],
    },
    h(
      "h2",
      null,
      normal ? "The plant" : urgencySign(area.urgency),
      trust.level === "blind" && ", last known",
      trust.level === "past" && ", then",
    ),
    h(
      "div.lead",
      { style: { "--letters": letters, "--digits": figure.length } },
      h("b.area", null, words),
      figure && h("b.figure", null, figure),
    ),
    h(
      "p",
      null,
      raised ? h("b", null, `${spelt(area.band)} band`) : [whose, ratioWords(area)],
      raised && (hazard ? ` · ${hazard.name}` : area.interval && ` · range ${range(area)}`),
      " ",
      raised &&
        area.hours_left !== null &&
        h("span.budget", null, `· ${area.hours_left > 0 ? `budget left ${duration(area.hours_left)}` : "budget used"}`),
    ),
  );
}

function withoutRaisedRisk({ area, everywhere }, trust, status) {
  if (trust.level === "blind") return "Unknown now";
  if (area.urgency !== "normal") return everywhere ? "All areas" : area.name;
  return weakBarriers(status) ? "No raised risk" : "All areas normal";
}

/** In words, or empty. */
function weakBarriers({ areas }) {
  const all = (part) => Object.values(areas).flatMap((area) => Object.values(area[part]));
  const lost = all("functions").filter(({ status }) => status === "unavailable").length;
  const wells = all("wells").filter(({ colour }) => colour !== "green").length;
  return [lost && `${count(lost, "barrier function")} unavailable.`, wells && `${count(wells, "well")} not green.`]
    .filter(Boolean)
    .join(" ");
}

/** The alert's own words or, where the band is as grave as it and has the same cause, the causes of the ratio. */
function why(picture, { name, area, alerts }) {
  const [alert] = alerts;
  if (alert?.clears_at)
    return h("p.message", null, h("b", null, `Clearing. Clears at ${when(alert.clears_at)}. `), alert.message);
  const unseen = picture.status.unseen_stops.length;
  const band = `risk-${URGENCY_TONES[area.urgency]}`;
  if (alert && !isBandAlert(alert) && !alerts.some(({ rule, subjects }) => rule === band && subjects[0] === name))
    return h("p.message", null, alert.message);
  if (!alert && area.urgency === "doubt")
    return quiet(picture.status.data_quality.doubts[0] ?? "Nothing has been heard from the plant.");
  if (area.urgency === "normal")
    return quiet(
      "Nothing reported takes an area out of its normal band. ",
      h("b", null, weakBarriers(picture.status), unseen > 0 && ` ${count(unseen, "stop")} came and went unseen.`),
    );
  const named = (cause) => Boolean(alert) && !isBandAlert(alert) && isAbout(picture, alert, cause);
  const causes = leadingCauses(picture, name).sort((a, b) => named(b) - named(a));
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

function believed({ data_quality: quality, time }, trust) {
  if (trust.level === "blind") return [h("p.action", null, "Not current"), h("p", null, `As at ${clock(time, true)}`)];
  if (trust.level === "past") return [h("p.action", null, "The past"), h("p", null, `As at ${clock(time, true)}`)];
  return [
    h("p.action", null, trust.level === "good" ? "Live, data good" : "Live, in doubt"),
    h("p", null, quality.last_event ? `Last event ${when(quality.last_event)}` : "No event yet"),
    !Object.keys(quality.sources).length && h("p.caveat", null, "No source is watched for silence"),
    quality.not_assessed.length > 0 && mark("doubt", `${count(quality.not_assessed.length, "permit")} not assessed`),
  ];
}
