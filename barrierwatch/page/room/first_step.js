// What to do first: an alert's advice, or the one measure that lowers the worst area's risk most.

import { h } from "../dom.js";
import { ratio, spelt } from "../figures.js";
import { explanation } from "../live/answers.js";
import { answered, joined, quiet } from "../parts/blocks.js";
import { levelMark } from "../parts/marks.js";
import { areaName, linkTo, ranked } from "../parts/names.js";

const MOST_SUBJECTS = 3;
const REMEDIES = { permit: "Stop and make safe", inhibit: "Remove", tag: "Repair", rif: "Improve" };

/**
 * A title and its content. A stop that is not about a ratio, such as a conflict, comes before any ratio, shelved or not.
 * Ordinary work makes an area yellow, so that alone is not worded as an order.
 */
export function firstStep(picture, trust) {
  const order = (...content) => ["Do first", content];
  if (trust.level === "blind")
    return order(h("p.action", null, "Use the permit system and the barrier panel directly."));
  const [[name, area]] = ranked(picture.status);
  const measure = area.band !== "green" && restore(picture, explanation(picture, name), area);
  const standing = picture.status.alerts.filter((alert) => !alert.clears_at);
  const [urgent] = standing.filter((alert) => !alert.rule.startsWith("risk-"));
  if (measure && area.band !== "yellow" && urgent?.level !== "stop") return order(measure);
  if (standing.length) {
    const aside = measure && h("div.then", null, h("span.quiet", null, `Lowers ${area.name} most:`), measure);
    return order(advice(picture, urgent ?? standing[0]), aside);
  }
  if (trust.level === "doubt") return order(h("p.action", null, "Check that the plant's systems are sending."));
  return measure
    ? ["No alert stands. To lower it:", h("div.optional", null, measure)]
    : order(quiet("Nothing is called for."));
}

function advice(picture, alert) {
  const named = alert.subjects.some((name) => name === picture.status.installation || alert.advice.includes(name));
  const unnamed = named ? [] : alert.subjects.slice(0, MOST_SUBJECTS);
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
    if (!top || top.restore_importance <= 1) return quiet("No one measure is enough.");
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
