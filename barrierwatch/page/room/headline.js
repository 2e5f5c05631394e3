// The four answers of the first five seconds: which area is worst, why, what to do first, and whether to believe it.

import { h } from "../dom.js";
import { count, duration, ratio } from "../figures.js";
import { explanation } from "../live/answers.js";
import { answered, quiet } from "../parts/blocks.js";
import { bandName, levelMark, mark, range, shape } from "../parts/marks.js";
import { causeWords, linkTo, listed, ranked } from "../parts/names.js";
import { clock, when } from "../plant_time.js";
import { to } from "../route.js";

const MOST_CAUSES = 3;
const REMEDIES = { permit: "Stop and make safe", inhibit: "Remove", tag: "Repair", rif: "Improve" };

export function headline({ picture, trust }) {
  const [[name, area]] = ranked(picture.status);
  const explained = area.band === "green" || trust.level === "blind" ? null : explanation(picture, name);
  const contributions = (!explained?.outdated && explained?.value?.contributions) || null;
  return h("div.headline", null,
    worst(name, area, trust),
    cell("why", "Why", why(picture, name, contributions)),
    cell("first", "Do first", first(picture, trust, explained, area)),
    cell(`trust ${trust.level}`, "Picture", believed(picture.status, trust)));
}

function cell(name, title, content) {
  return h("section.cell", { class: name }, h("h2", null, title), content);
}

function worst(name, area, trust) {
  const normal = area.band === "green";
  const verdict = { good: "All areas normal", doubt: "In doubt", blind: "Unknown now" }[trust.level];
  return h("a.cell.worst", { href: to("area", { area: name }), class: [`tone-${area.band}`, trust.level === "doubt" && "doubted"] },
    h("h2", null, trust.level === "blind" ? "Worst area, last known" : "Worst area"),
    h("div.lead", null, h("b.area", null, normal ? verdict : area.name), !normal && h("b.figure", null, ratio(area.relative))),
    h("p", null,
      normal ? `Highest: ${area.name}, ${ratio(area.relative)} baseline` : h("b", null, shape(area.band), bandName(area.band)),
      area.interval && ` · range ${range(area)}`,
      area.hours_left !== null && !normal && ` · ${area.hours_left > 0 ? `budget left ${duration(area.hours_left)}` : "budget used"}`));
}

function why(picture, name, contributions) {
  const area = picture.status.areas[name];
  if (area.band === "green") return quiet("Nothing reported takes an area out of its normal band.");
  const rank = (cause) => {
    const place = contributions?.findIndex((each) => each.kind === cause.kind && each.name === cause.name) ?? -1;
    return place < 0 ? Number.MAX_SAFE_INTEGER : place;
  };
  const causes = listed(area.causes).sort((a, b) => rank(a) - rank(b));
  if (!causes.length) return quiet("No work or fault: the plant file's own figures are above the baseline.");
  return [
    h("ul", null, causes.slice(0, MOST_CAUSES).map((cause) =>
      h("li", { key: `${cause.kind} ${cause.name}` }, h("b", null, linkTo(picture, cause.kind, cause.name)), " ", causeWords(picture, cause)))),
    causes.length > MOST_CAUSES && h("a.more", { href: to("area", { area: name }) }, `and ${causes.length - MOST_CAUSES} more`),
  ];
}

/** A stop that is not about a ratio, such as a conflict, comes before any ratio, shelved or not. */
function first(picture, trust, explained, area) {
  if (trust.level === "blind") return h("p.action", null, "Use the permit system and the barrier panel directly.");
  const standing = picture.status.alerts.filter((alert) => !alert.clears_at && !alert.rule.startsWith("risk-"));
  const stop = standing.find((alert) => alert.level === "stop");
  if (stop) return [advice(picture, stop), explained && h("div.then", null, restore(picture, explained, area, "Then "))];
  if (explained) return restore(picture, explained, area, "");
  const caution = standing[0] ?? picture.status.alerts.find((alert) => !alert.clears_at);
  if (caution) return advice(picture, caution);
  return trust.level === "doubt" ? h("p.action", null, "Check that the plant's systems are sending.") : quiet("Nothing is called for.");
}

function advice(picture, alert) {
  const subjects = alert.permits.length ? alert.permits.map((name) => linkTo(picture, "permit", name)) : alert.subjects;
  return h("p.advice", null, levelMark(alert.level), subjects.slice(0, MOST_CAUSES).map((each) => [" ", h("b", null, each)]), ": ", alert.advice);
}

function restore(picture, explained, area, lead) {
  return answered(explained.outdated ? { error: explained.error } : explained, ({ contributions: [top] }) => {
    if (!top || top.restore_importance <= 1) return quiet("No single measure lowers it. See the area's details.");
    const remedy = lead ? REMEDIES[top.kind].toLowerCase() : REMEDIES[top.kind];
    return [
      h("p.action", null, `${lead}${remedy} `, linkTo(picture, top.kind, top.name)),
      h("p", null, `That takes ${area.name} from ${ratio(area.relative)} to ${ratio(top.frequency_without / area.baseline)}.`),
    ];
  });
}

function believed({ data_quality: quality, time }, trust) {
  if (trust.level === "blind") return [h("p.action", null, "Not current"), h("p", null, `As at ${clock(time, true)}`)];
  return [
    h("p.action", null, trust.level === "good" ? "Live, data good" : "Live, in doubt"),
    h("p", null, quality.last_event ? `Last event ${when(quality.last_event)}` : "No event yet"),
    quality.not_assessed.length > 0 && mark("doubt", `${count(quality.not_assessed.length, "permit")} not assessed`),
  ];
}
