// The picture of one installation: its status, with the plant and the history that go with it.

import { pathOf, request } from "./api.js";
import { STALE_SECONDS, stopwatch } from "./poller.js";

const HISTORY_SECONDS = 15;
const PAST_SECONDS = 300;

/** With `at`, the picture of that instant, which is read once. */
export async function readPicture(installation, at, previous) {
  if (at && previous) return previous;
  const [query, seconds] = at ? [`?at=${encodeURIComponent(at)}`, PAST_SECONDS] : ["", STALE_SECONDS];
  const get = (route) => request(pathOf(installation, route + query), { seconds });
  const status = await get("status");
  const situation = situationOf(status);
  const unmoved =
    previous?.situation === situation &&
    previous.status.data_quality.last_event === status.data_quality.last_event &&
    previous.historyAge() < HISTORY_SECONDS;
  const [plant, history] = await Promise.all([
    previous?.plant.model === status.model ? previous.plant : get("plant"),
    unmoved ? previous.history : get("history"),
  ]);
  if (plant.model !== status.model) throw new Error("the plant file is being changed");
  return { status, plant, history, situation, historyAge: unmoved ? previous.historyAge : stopwatch() };
}

/** Differs between two statuses if an answer about the one may not hold for the other. Time alone does not count. */
export function situationOf(status) {
  return JSON.stringify([
    status.model,
    Object.values(status.areas).map((area) => area.frequency.toPrecision(3)),
    Object.entries(status.permits).map(([name, permit]) => [name, { ...permit, conditions: null, rifs: null }]),
    status.inhibits,
    Object.entries(status.tags).map(([tag, { state }]) => [tag, state]),
    status.conditions,
    status.alerts.map((alert) => [alert.id, alert.level]),
  ]);
}
