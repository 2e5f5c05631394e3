// Every installation of this service, those that most need a look first.

import { h } from "./dom.js";
import { count, duration, ratio } from "./figures.js";
import { HEALTH } from "./live/trust.js";
import { accountsFor, rank } from "./live/urgency.js";
import { LEVEL_TONES, URGENCY_TONES, levelMark, mark, ratioWords, urgencySign } from "./parts/marks.js";
import { HOUR, instant } from "./plant_time.js";
import { to } from "./route.js";

export function fleetView(fleet) {
  const installations = fleet?.installations.toSorted(
    (a, b) => place(b) - place(a) || (b.summary?.worst_relative ?? 0) - (a.summary?.worst_relative ?? 0),
  );
  return h(
    "ul.fleet",
    null,
    installations?.map((each) => h("li", { key: each.id }, card(each))),
  );
}

/** What the other installations call for, as marks on their tab. */
export function elsewhere(others) {
  const stopped = others.filter(({ summary }) => summary?.leading_alerts.stop > 0 || summary?.urgency === "stop");
  const rest = others.filter(
    (each) => !stopped.includes(each) && (place(each) >= rank("doubt") || each.summary?.unseen_stops > 0),
  );
  return [
    stopped.length > 0 && mark("red", `Stop: ${stopped.length > 1 ? `${stopped.length} sites` : stopped[0].id}`),
    rest.length > 0 && mark("yellow", `${rest.length} to check`),
  ];
}

/** A monitor that gives no figures ranks with a stop. */
function place({ health, summary }) {
  return health.state === "elsewhere" ? -1 : rank(summary?.urgency ?? "stop");
}

function doubtIn(summary) {
  return summary.last_event === null ? "No event received yet" : summary.quality !== "good" && "Data quality reduced";
}

/** Each hour's highest ratio, on a scale of logarithms from 1 to 100 that all cards share. */
function trend(peaks) {
  const height = (peak) => (peak === null ? 0 : 8 + 46 * Math.min(2, Math.log10(Math.max(1, peak))));
  const words = `The last ${peaks.length} hours: highest ${ratio(Math.max(...peaks))}`;
  return [
    h(
      "span.trend",
      { role: "img", "aria-label": words },
      peaks.map((peak) => h("span", { style: { height: `${height(peak)}%` } })),
    ),
    h("small", null, words),
  ];
}

function tomorrow(conflicts) {
  if (!conflicts) return "no forecast";
  const found = Object.entries(conflicts).filter(([, number]) => number > 0);
  if (!found.length) return "no conflict in the work that is known";
  return found.map(([level, number]) => [mark(LEVEL_TONES[level], count(number, `${level} conflict`)), " "]);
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
  const { urgency, leading_alert: alert, leading_alerts: leading } = summary;
  const doubt = doubtIn(summary);
  const everywhere = summary.last_event === null || (alert?.areas.length === 0 && accountsFor(alert, urgency));
  return h(
    "a.card",
    { href, class: [`tone-${URGENCY_TONES[urgency]}`, doubt && "doubted"] },
    h("h2", null, name),
    h("b.figure", null, urgencySign(urgency)),
    urgency !== "normal" && h("b", null, everywhere ? "All areas" : summary.area_names[summary.most_urgent_area]),
    alert && h("span.message", null, levelMark(alert.level), " ", alert.message),
    alert &&
      h("small", null, `Raised ${duration(Math.max(0, instant(summary.time) - instant(alert.since)) / HOUR)} ago`),
    h("span.highest", null, `Highest: ${summary.area_names[summary.worst_area]}, ${ratioWords(summary)}`),
    trend(summary.trend),
    h("small", null, "Tomorrow: ", tomorrow(summary.conflicts_tomorrow)),
    h(
      "span.marks",
      null,
      leading.stop > 0 && mark("red", count(leading.stop, "stop alert")),
      leading.caution > 0 && mark("yellow", count(leading.caution, "caution")),
      summary.unacknowledged > 0 && h("b", null, "Not all acknowledged"),
      summary.unseen_stops > 0 && h("b", null, `${count(summary.unseen_stops, "stop")} cleared unseen`),
      doubt && mark("doubt", doubt),
    ),
  );
}
