// The open alerts. Shelving moves one down the list, and never off it.

import { h } from "../dom.js";
import { BANDS } from "../figures.js";
import { joined, panel, quiet } from "../parts/blocks.js";
import { LEVEL_TONES, levelMark, mark } from "../parts/marks.js";
import { areaLink, permitLink, tagLink } from "../parts/names.js";
import { when } from "../plant_time.js";
import { openAlertForm } from "./alert_form.js";

const MOST_LINKS = 6;
/** Beyond so many alerts, all but the most urgent shrink to a line that opens on a tap, so that more are in view. */
const FLOOD = 4;

export function alertsPanel({ picture, trust }) {
  const { alerts } = picture.status;
  const groups = folded(alerts);
  const shelved = groups.filter(([alert]) => alert.shelved);
  const number = (test) => alerts.filter(test).length;
  const tally = [
    ["stop", number((alert) => alert.level === "stop")],
    ["caution", number((alert) => alert.level === "caution")],
    ["new", number((alert) => !alert.acknowledged && !alert.shelved)],
    ["shelved", number((alert) => alert.shelved)],
  ];
  const cards = (some) =>
    h(
      "ul",
      null,
      some.map((group) => card(picture, group, trust.level === "blind", groups.length <= FLOOD || group === groups[0])),
    );
  return panel(
    "alerts",
    [
      "Alerts",
      h(
        "span.tally",
        null,
        tally.map(([word, n]) =>
          n && LEVEL_TONES[word] ? mark(LEVEL_TONES[word], `${n} ${word}`) : h("span", null, `${n} ${word}`),
        ),
      ),
    ],
    h(
      "div.scroll",
      null,
      !alerts.length && quiet(trust.level === "good" ? "No open alerts." : "None known. The picture is not reliable."),
      cards(groups.filter(([alert]) => !alert.shelved)),
      shelved.length > 0 && [h("h3", null, "Shelved, and still open"), cards(shelved)],
    ),
  );
}

/** Lists of an alert and the lower band alerts of its area. One that is clearing or shelved hides none that is not. */
function folded(alerts) {
  const band = (alert) => (alert.rule.startsWith("risk-") ? BANDS.indexOf(alert.rule.slice("risk-".length)) : -1);
  const covers = (higher, lower) =>
    band(lower) > 0 &&
    band(higher) > band(lower) &&
    higher.subjects[0] === lower.subjects[0] &&
    (!higher.clears_at || lower.clears_at) &&
    !higher.shelved === !lower.shelved;
  return alerts
    .filter((alert) => !alerts.some((other) => covers(other, alert)))
    .map((alert) => [alert, ...alerts.filter((other) => covers(alert, other))]);
}

function card(picture, group, blind, open) {
  const [alert, ...lower] = group;
  const { acknowledged, shelved } = alert;
  const fresh = !shelved && group.some((each) => !each.acknowledged);
  const button = (action, words) =>
    h(
      "button",
      { key: action, type: "button", disabled: blind, onclick: () => openAlertForm(picture, action, group) },
      words,
    );
  const links = [
    ...alert.permits.map((name) => permitLink(picture, name)),
    ...alert.tags.map((tag) => tagLink(picture, tag)),
  ];
  return h(
    "li.alert",
    {
      key: alert.id,
      class: [alert.level, fresh && "fresh", (shelved || alert.clears_at) && "muted"],
      "data-rule": alert.rule,
    },
    h(
      "div.about",
      null,
      levelMark(alert.level),
      h(
        "b.where",
        null,
        alert.areas.length > 3
          ? `${alert.areas.length} areas`
          : (joined(alert.areas.map((area) => areaLink(picture, area))) ?? "Whole installation"),
      ),
      fresh && h("b.new", null, "New"),
      h("time", { datetime: alert.since }, when(alert.since)),
    ),
    h(
      "details",
      { open },
      h("summary.message", null, alert.message),
      h("p.advice", null, alert.advice),
      lower.map((each) =>
        h("p.note", null, `Includes the ${each.rule.slice("risk-".length)} alert, open since ${when(each.since)}.`),
      ),
      alert.clears_at && h("p.note", null, `The cause has gone. Clears at ${when(alert.clears_at)}.`),
      acknowledged &&
        h(
          "p.note",
          null,
          `Acknowledged by ${acknowledged.by} at ${when(acknowledged.time)}${acknowledged.reason ? `: ${acknowledged.reason}` : "."}`,
        ),
      shelved && h("p.note", null, `Shelved by ${shelved.by} until ${when(shelved.until)}: ${shelved.reason}`),
      h("div.actions", null, h("span.links", null, joined(links.filter((link) => link.tag).slice(0, MOST_LINKS))), [
        fresh && button("acknowledge", "Acknowledge"),
        shelved ? button("unshelve", "Unshelve") : button("shelve", "Shelve"),
        alert.resolvable && button("resolve", "Resolve"),
      ]),
    ),
  );
}
