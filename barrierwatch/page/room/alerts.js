// The leading alerts, each with those that it supersedes. Shelving moves one down among its kind, and never off the list.

import { h } from "../dom.js";
import { count, spelt } from "../figures.js";
import { mayAct } from "../live/me.js";
import { alertGroups, isNew, isUnseen, mostUrgent, turnOf } from "../live/urgency.js";
import { joined, panel, quiet } from "../parts/blocks.js";
import { LEVEL_TONES, levelMark, mark, shape } from "../parts/marks.js";
import { areaLink, areaName, deviationLink, permitLink, subjectName, tagLink } from "../parts/names.js";
import { period, when } from "../plant_time.js";
import { redraw } from "../redraw.js";
import { trailLink } from "../shift/trail.js";
import { openAlertForm, openBulkForm } from "./alert_form.js";

const MOST_LINKS = 6;
/** Beyond so many alerts, all but the most urgent shrink to a line that opens on a tap, so that more are in view. */
const FLOOD = 4;
const FOLDED_FROM = 3;
let filter = "";

export function alertsPanel({ picture, trust }) {
  const [headed] = mostUrgent(picture.status).alerts;
  const groups = alertGroups(picture.status).sort(([a], [b]) => (b === headed) - (a === headed));
  const [stops, cautions] = ["stop", "caution"].map((level) => groups.filter(([alert]) => alert.level === level));
  const flood = groups.length > FLOOD;
  const shown = cautions.filter((group) => !flood || matches(picture, group));
  const shelved = shown.filter(([alert]) => alert.shelved);
  const { unseen_stops: unseen } = picture.status;
  const tally = [
    ["stop", stops.length],
    ["caution", cautions.length],
    ["new", groups.filter(isNew).length + unseen.length],
    ["shelved", groups.filter(([alert]) => alert.shelved).length],
  ];
  const blind = trust.level === "blind";
  const draw = (group) => card(picture, group, blind, !flood || isOpen(group, groups));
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
    flood && cautions.length > 1 && filterBar(picture, shown, blind),
    h(
      "div.scroll",
      null,
      !groups.length &&
        quiet(
          picture.status.data_quality.level === "good" && ["good", "past"].includes(trust.level)
            ? "No open alerts."
            : "None known. The picture is not reliable.",
        ),
      // No filter, shelving or flood of cautions puts anything above a stop.
      h("ul", null, stops.toSorted((a, b) => turnOf(a) - turnOf(b)).map(draw)),
      unseen.length > 0 &&
        h(
          "ul",
          null,
          unseen.map((alert) => gone(picture, alert, blind)),
        ),
      h(
        "ul",
        null,
        folded(
          shown.filter(([alert]) => !alert.shelved),
          flood,
          groups[0],
          draw,
        ),
      ),
      shown.length < cautions.length && quiet(`The filter hides ${count(cautions.length - shown.length, "caution")}.`),
      shelved.length > 0 && [h("h3", null, "Shelved, and still open"), h("ul", null, shelved.map(draw))],
    ),
  );
}

function matches(picture, [{ rule, message, areas }]) {
  const text = [whatIsWrong(rule), message, ...areas.map((area) => areaName(picture, area))].join(" ").toLowerCase();
  return filter
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}

function filterBar(picture, shown, blind) {
  const oninput = ({ target }) => ((filter = target.value), redraw());
  const fresh = shown.filter(isNew).flatMap((group) => group.filter(isUnseen));
  const onclick = () => openBulkForm(picture, fresh);
  return h(
    "div.filter",
    null,
    h("input", {
      type: "search",
      placeholder: "Filter cautions",
      "aria-label": "Filter cautions",
      value: filter,
      oninput,
    }),
    fresh.length > 1 &&
      mayAct(picture) &&
      h(
        "button",
        { type: "button", disabled: blind, onclick },
        `Acknowledge ${count(shown.filter(isNew).length, "caution")}`,
      ),
  );
}

/** In a flood, cautions of one rule share a line. One that leads, or waits for a measure, keeps its own. */
function folded(cautions, flood, first, draw) {
  const byRule = new Map();
  for (const group of cautions) {
    const key = flood && !isOpen(group, [first]) ? group[0].rule : group;
    byRule.set(key, [...(byRule.get(key) ?? []), group]);
  }
  return [...byRule].flatMap(([rule, alike]) => {
    if (alike.length < FOLDED_FROM) return alike.map(draw);
    const fresh = alike.filter(isNew).length;
    const words = [
      levelMark("caution"),
      " ",
      h("b", null, whatIsWrong(rule)),
      `: ${alike.length}`,
      fresh > 0 && `, ${fresh} new`,
    ];
    return h(
      "li.alike",
      { key: rule },
      h("details", { open: Boolean(filter) }, h("summary", null, words), h("ul", null, alike.map(draw))),
    );
  });
}

/** Cut short, it must still say what is wrong. */
function line({ rule, message }) {
  return h("summary", null, h("b", null, `${whatIsWrong(rule)}: `), h("span.message", null, message));
}

function whatIsWrong(rule) {
  return spelt(rule.replace(/^risk-(yellow|orange|red)$/, "risk is $1").replaceAll("-", " "));
}

function gone(picture, alert, disabled) {
  const onclick = () => openAlertForm(picture, "acknowledge", [alert]);
  return h(
    "li.alert.stop.fresh.muted.gone",
    { key: alert.id },
    h(
      "div.about",
      null,
      levelMark("stop"),
      h("b.where", null, "Cleared unseen"),
      h("time", { datetime: alert.since }, period(alert.since, alert.clears_at)),
      mayAct(picture) && h("button", { type: "button", disabled, onclick }, "Seen"),
    ),
    h("details", null, h("summary", null, h("b", null, `${whatIsWrong(alert.rule)}: `), alert.message)),
  );
}

function isOpen(group, groups) {
  return group === groups[0] || group[0].measures.some(({ confirmed }) => !confirmed);
}

/** Only acknowledging goes for the group. An alert that comes forward later must not find itself shelved. */
function card(picture, group, blind, open) {
  const [alert, ...lower] = group;
  const { acknowledged, shelved } = alert;
  const fresh = isNew(group);
  const button = (action, alerts = [alert], measure = undefined) =>
    mayAct(picture) &&
    h(
      "button",
      { key: action, type: "button", disabled: blind, onclick: () => openAlertForm(picture, action, alerts, measure) },
      spelt(action),
    );
  const links = [
    ...alert.permits.map((name) => permitLink(picture, name)),
    ...alert.subjects.map((name) => deviationLink(picture, name)),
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
      alert.clears_at && h("b", null, "Clearing"),
      shelved && h("b", null, "Shelved"),
      fresh && h("b.new", null, "New"),
      h("time", { datetime: alert.since }, when(alert.since)),
    ),
    h(
      "details",
      { open },
      line(alert),
      h("p.advice", null, alert.advice.split(" Required, and not yet confirmed: ")[0]),
      alert.measures.length > 0 &&
        h(
          "ul.measures",
          { "aria-label": "Required measures" },
          alert.measures.map(({ text, confirmed }) =>
            h(
              "li",
              { key: text },
              h("span", null, confirmed ? mark("green", "In place:") : mark("yellow", "Required"), " ", text),
              confirmed
                ? h("small", null, `${confirmed.by}, ${when(confirmed.time)}`)
                : button("confirm", [alert], text),
            ),
          ),
        ),
      lower.length > 0 &&
        h(
          "ul.note.superseded",
          { "aria-label": "With the same cause" },
          lower.map((each) => superseded(picture, each)),
        ),
      alert.clears_at && h("p.note", null, `The cause has gone. Clears at ${when(alert.clears_at)}.`),
      acknowledged &&
        h(
          "p.note",
          null,
          `Acknowledged by ${acknowledged.by} at ${when(acknowledged.time)}${acknowledged.reason ? `: ${acknowledged.reason}` : "."}`,
        ),
      shelved && h("p.note", null, `Shelved by ${shelved.by} until ${when(shelved.until)}: ${shelved.reason}`),
      h(
        "div.actions",
        null,
        h(
          "span.links",
          null,
          joined([...links.filter((link) => link.tag).slice(0, MOST_LINKS), trailLink(picture, alert)]),
        ),
        [
          group.some(isUnseen) && button("acknowledge", [alert, ...lower.filter(isUnseen)]),
          button(shelved ? "unshelve" : "shelve"),
          alert.resolvable && button("resolve"),
          alert.rule === "sources-disagree" && !alert.clears_at && button("retire"),
        ],
      ),
    ),
  );
}

function superseded(picture, { id, level, rule, subjects, message, clears_at }) {
  return h(
    "li",
    { key: id, title: message },
    "Also ",
    shape(LEVEL_TONES[level]),
    `${level}: ${rule.replaceAll("-", " ")}, `,
    joined(subjects.map((name) => subjectName(picture, name))),
    clears_at && " (clearing)",
  );
}
