// The four answers of the first five seconds: which area is worst, why, what to do first, and whether to believe it.

import { h } from "../dom.js";
import { count, duration, ratio } from "../figures.js";
import { leadingCauses } from "../live/answers.js";
import { quiet } from "../parts/blocks.js";
import { bandName, mark, range, shape } from "../parts/marks.js";
import { causeWords, linkTo, ranked } from "../parts/names.js";
import { clock, when } from "../plant_time.js";
import { to } from "../route.js";
import { firstStep } from "./first_step.js";

const MOST_CAUSES = 3;

export function headline({ picture, trust }) {
  const [[name, area]] = ranked(picture.status);
  return h(
    "div.headline",
    null,
    worst(name, area, trust, picture.status),
    cell("why", "Why", why(picture, name)),
    cell("first", ...firstStep(picture, trust)),
    cell(`trust ${trust.level}`, "Picture", believed(picture.status, trust)),
  );
}

function cell(name, title, content) {
  return h("section.cell", { class: name }, h("h2", null, title), content);
}

function worst(name, area, trust, status) {
  const normal = area.band === "green";
  const stops = status.alerts.filter(({ level }) => level === "stop").length;
  const [words, figure] = normal ? [withoutRaisedRisk(trust, status, stops), ""] : [area.name, ratio(area.relative)];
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
function withoutRaisedRisk(trust, status, stops) {
  if (trust.level === "blind") return "Unknown now";
  if (stops) return count(stops, "stop alert");
  if (trust.level === "doubt") return "In doubt";
  if (status.alerts.length) return `${count(status.alerts.length, "alert")} open`;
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

function why(picture, name) {
  const {
    areas: { [name]: area },
    alerts: [urgent],
  } = picture.status;
  if (area.band === "green") {
    return urgent
      ? h("p.message", null, urgent.message)
      : quiet("Nothing reported takes an area out of its normal band. ", h("b", null, weakBarriers(picture.status)));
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

function believed({ data_quality: quality, time }, trust) {
  if (trust.level === "blind") return [h("p.action", null, "Not current"), h("p", null, `As at ${clock(time, true)}`)];
  return [
    h("p.action", null, trust.level === "good" ? "Live, data good" : "Live, in doubt"),
    h("p", null, quality.last_event ? `Last event ${when(quality.last_event)}` : "No event yet"),
    !Object.keys(quality.sources).length && h("p.caveat", null, "No source is watched for silence"),
    quality.not_assessed.length > 0 && mark("doubt", `${count(quality.not_assessed.length, "permit")} not assessed`),
  ];
}
