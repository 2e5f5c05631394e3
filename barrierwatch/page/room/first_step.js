// What to do first about the most urgent thing: its alert's advice, or the measure that lowers its area's risk most.

import { h } from "../dom.js";
import { ratio } from "../figures.js";
import { explanation } from "../live/answers.js";
import { answered, joined, quiet } from "../parts/blocks.js";
import { levelMark } from "../parts/marks.js";
import { isAbout, isBandAlert, permitLink, remedy } from "../parts/names.js";

/** A title and its content. Ordinary work makes an area yellow, so that alone is not worded as an order. */
export function firstStep(picture, trust, { name, area, alerts }) {
  const order = (...content) => [trust.level === "past" ? "The advice then" : "Do first", content];
  const action = (words) => order(h("p.action", null, words));
  if (trust.level === "blind") return action("Use the permit system and the barrier panel directly.");
  const [alert] = alerts;
  const standing = alert && !alert.clears_at;
  if (area.urgency === "doubt" && !alert) return action("Check that the plant's systems are sending.");
  const fetched = area.band !== "green" && explanation(picture, name);
  const explained = fetched.outdated ? { error: fetched.error } : fetched;
  const best = explained.value && bestMeasure(explained.value);
  if (standing && !(best && isBandAlert(alert))) {
    const undiluted = alert.level === "stop" && !alerts.some(isBandAlert);
    const related = best && (!undiluted || best.causes.some((cause) => isAbout(picture, alert, cause)));
    const lead = h("span.quiet", null, `Lowers ${area.name} most:`);
    return order(advice(picture, alert), related && h("div.then", null, lead, measure(picture, best, area)));
  }
  if (!explained) return order(quiet(alert ? "Its cause has gone. See to any other alert." : "Nothing is called for."));
  const lowering = answered(explained, () =>
    best ? measure(picture, best, area) : quiet("No repair, and no end of work, would lower it."),
  );
  return standing || area.urgency !== "caution"
    ? order(lowering)
    : [
        `No alert stands${picture.status.alerts.length ? " here" : ""}. To lower it:`,
        h("div.optional", null, lowering),
      ];
}

/** It is told which permits or well it is for. Other subjects would mislead there, as "Gas alarm" for its loss. */
function advice(picture, alert) {
  const isSubject = (name) => alert.subjects.includes(name);
  const names = alert.rule === "well-barrier" ? alert.subjects.slice(1) : alert.permits.filter(isSubject);
  const unnamed = names.some((name) => alert.advice.includes(name)) ? [] : names;
  const subjects = joined(unnamed.map((name) => permitLink(picture, name)));
  return h(
    "p.advice",
    { class: alert.level },
    levelMark(alert.level),
    " ",
    subjects && [h("b", null, subjects), ": "],
    alert.advice,
  );
}

/** The largest single cause or, if they do more, those that must go together. None if the figure would not move. */
function bestMeasure({ contributions: [top], restore_together: together, worst_relative: relative }) {
  const alone = top && { ...top, causes: [top] };
  const best = together && together.relative_without < alone.relative_without ? together : alone;
  const left = best?.relative_without;
  return left < relative && ratio(left) !== ratio(relative) && best;
}

function measure(picture, { causes, relative_without }, area) {
  const several = causes.length > 1;
  return [
    h("p.action", { class: several && "several" }, remedy(picture, causes), several && " together"),
    h(
      "p",
      null,
      h("span.long", null, `${several ? "That takes" : "That alone takes"} ${area.name} from `),
      `${ratio(area.worst_relative)} to ${ratio(relative_without)}`,
    ),
  ];
}
