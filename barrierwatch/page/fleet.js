// Every installation of this service, those that most need a look first.

import { h } from "./dom.js";
import { BANDS, count, ratio, spelt } from "./figures.js";
import { HEALTH } from "./live/trust.js";
import { bandName, mark, shape } from "./parts/marks.js";
import { to } from "./route.js";

export function fleetView(fleet) {
  const installations = fleet?.installations.toSorted(
    (a, b) => urgency(b) - urgency(a) || (b.summary?.relative ?? 0) - (a.summary?.relative ?? 0),
  );
  return h(
    "ul.fleet",
    null,
    installations?.map((each) => h("li", { key: each.id }, card(each))),
  );
}

export function needsAttention(installation) {
  return urgency(installation) >= BANDS.indexOf("orange");
}

/** On the scale of the bands. Not knowing ranks with red. */
function urgency({ health, summary }) {
  if (health.state === "elsewhere") return -1;
  if (!summary || summary.stop_alerts) return BANDS.indexOf("red");
  return Math.max(BANDS.indexOf(summary.band), doubtIn(summary) ? BANDS.indexOf("orange") : 0);
}

function doubtIn(summary) {
  return summary.last_event === null ? "No event received yet" : summary.quality !== "good" && "Data quality reduced";
}

function card({ id, name, health, summary }) {
  const href = to("room", { installation: id });
  if (!summary) {
    return h(
      "a.card",
      { href, class: health.state === "elsewhere" ? "elsewhere" : "unseen" },
      h("h2", null, name),
      h("b.figure", null, "No figures"),
      h("b", null, HEALTH[health.state]),
      h("span", null, health.detail),
    );
  }
  const doubt = doubtIn(summary);
  return h(
    "a.card",
    { href, class: [`tone-${summary.band}`, doubt && "doubted"] },
    h("h2", null, name),
    h("b.figure", null, shape(summary.band), ratio(summary.relative), doubt && "?"),
    h(
      "span",
      null,
      `${doubt && summary.band === "green" ? "In doubt" : bandName(summary.band)} · highest in ${spelt(summary.worst_area)}`,
    ),
    h(
      "span.marks",
      null,
      summary.stop_alerts > 0 && mark("red", count(summary.stop_alerts, "stop alert")),
      summary.caution_alerts > 0 && mark("yellow", count(summary.caution_alerts, "caution")),
      summary.unacknowledged > 0 && h("b", null, `${summary.unacknowledged} unacknowledged`),
      doubt && mark("doubt", doubt),
    ),
  );
}
