// The monitor says how urgent each area is, and which alert supersedes which. This only puts them in order.

const URGENCIES = ["normal", "caution", "doubt", "high", "stop"];

export function rank(urgency) {
  return URGENCIES.indexOf(urgency);
}

/** `[name, area]`, the most urgent first and then the highest ratio. */
export function ranked(status) {
  return Object.entries(status.areas).sort(
    ([, a], [, b]) => rank(b.urgency) - rank(a.urgency) || b.worst_relative - a.worst_relative,
  );
}

/** Lists of a leading alert and those under it. One in its off-delay may name an alert that no longer leads. */
export function alertGroups({ alerts }) {
  const byId = new Map(alerts.map((alert) => [alert.id, alert]));
  const leaderOf = (alert) => (byId.has(alert.superseded_by) ? leaderOf(byId.get(alert.superseded_by)) : alert);
  const groups = new Map(alerts.filter((alert) => leaderOf(alert) === alert).map((alert) => [alert, [alert]]));
  for (const alert of alerts) if (!groups.has(alert)) groups.get(leaderOf(alert)).push(alert);
  return [...groups.values()];
}

export function isUnseen(alert) {
  return !alert.acknowledged && !alert.shelved;
}

export function isNew(group) {
  return !group[0].shelved && group.some(isUnseen);
}

/** A stop that nobody has seen leads those that someone has, and those lead the shelved. */
export function turnOf(group) {
  return group[0].shelved ? 2 : Number(group[0].level === "stop" && !isNew(group));
}

export function leadingStops(status) {
  return alertGroups(status).filter(([alert]) => alert.level === "stop").length;
}

/** Whether an alert is of the kind that gives this urgency. */
export function accountsFor(alert, urgency) {
  if (alert.category === "data") return urgency === "doubt";
  return urgency === "high" ? alert.rule === "risk-orange" : alert.level === urgency;
}

/** The group of alerts behind an area's urgency. It is empty if only the band is, or that no event has come. */
export function alertsBehind(status, name) {
  const behind = (alert) => accountsFor(alert, status.areas[name].urgency) && areasOf(status, alert).includes(name);
  const groups = alertGroups(status).filter((group) => group.some(behind));
  return groups.sort((a, b) => latenessOf(a) - latenessOf(b))[0] ?? [];
}

function latenessOf(group) {
  return group[0].clears_at ? 3 : turnOf(group);
}

/**
 * The area that leads, the alerts behind its urgency, and whether they concern all areas and not its own band.
 * Among equals, one whose cause has gone comes last, then a shelved one, an acknowledged stop, and a band with no
 * named cause.
 */
export function mostUrgent(status) {
  const equals = ranked(status)
    .filter(([, area], _, [[, first]]) => area.urgency === first.urgency)
    .map(([name, area]) => ({ name, area, alerts: alertsBehind(status, name) }));
  const lateness = ({ alerts }) => (alerts.length ? 2 * latenessOf(alerts) + alerts[0].rule.startsWith("risk-") : 1);
  const [{ name, area, alerts }] = equals.sort((a, b) => lateness(a) - lateness(b));
  const reach = alerts.length ? areasOf(status, alerts[0]).length : status.urgency === "doubt" ? equals.length : 1;
  const everywhere = reach > 1 && reach === Object.keys(status.areas).length && area.band === "green";
  return { name, area, alerts, everywhere };
}

/** An alert that names none of the plant's areas concerns them all. */
function areasOf(status, alert) {
  const known = alert.areas.filter((name) => name in status.areas);
  return known.length ? known : Object.keys(status.areas);
}
