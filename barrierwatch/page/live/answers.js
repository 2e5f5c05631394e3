// Explanations and forecasts, fetched when a view wants one and again when the situation has moved on.

import { countsIn, listed } from "../parts/names.js";
import { redraw } from "../redraw.js";
import { pathOf, request } from "./api.js";
import { stopwatch } from "./poller.js";

export const QUESTION_SECONDS = 60;
const RENEW_SECONDS = 20;
const RETRY_SECONDS = 3;
const answers = new Map();
let actions = 0;

/** `{value, error, outdated}`, of which `value` is absent until the first answer and after an error. */
export function explanation({ status }, area) {
  const { frequency, causes } = status.areas[area];
  const counted = Object.entries(status.permits).filter(([, permit]) => countsIn(permit, area));
  const basis = JSON.stringify([status.model, frequency.toPrecision(3), causes, counted.map(([name]) => name)]);
  const query = new URLSearchParams({ area, ...(status.past && { at: status.past.at }) });
  const found = answer(pathOf(status.installation, `explain?${query}`), basis);
  return { ...found, value: found.value?.areas[area] };
}

/** An area's present causes. Where its risk is raised they come largest first, once that has been worked out. */
export function leadingCauses(picture, area) {
  const { band, causes } = picture.status.areas[area];
  const contributions = (band !== "green" && explanation(picture, area).value?.contributions) || [];
  const found = ({ kind, name }) => contributions.findIndex((each) => each.kind === kind && each.name === name);
  const place = (cause) => (found(cause) < 0 ? contributions.length : found(cause));
  return listed(causes).sort((a, b) => place(a) - place(b));
}

export function forecast({ status, situation }, hours) {
  return answer(pathOf(status.installation, `forecast?hours=${hours}`), situation);
}

/** Any other route whose answer tells of what people have done, as well as of the situation. */
export function asked({ status, situation }, route) {
  const notes = status.alerts.map(({ acknowledged, shelved, measures }) => [acknowledged, shelved, measures]);
  const basis = JSON.stringify([situation, notes, status.unseen_stops.length, Object.keys(status.deviations), actions]);
  return answer(pathOf(status.installation, route), basis);
}

export function acted() {
  actions += 1;
}

function answer(path, basis) {
  if (!answers.has(path)) answers.set(path, { age: () => Infinity });
  const entry = answers.get(path);
  const due = entry.error ? entry.age() > RETRY_SECONDS : entry.basis !== basis || entry.age() > RENEW_SECONDS;
  if (due && !entry.asking) renew(entry, path, basis);
  return { value: entry.value, error: entry.error, outdated: entry.basis !== basis || entry.age() > QUESTION_SECONDS };
}

async function renew(entry, path, basis) {
  entry.asking = true;
  try {
    Object.assign(entry, { value: await request(path, { seconds: QUESTION_SECONDS }), error: null });
  } catch (error) {
    Object.assign(entry, { value: null, error: error.message });
  }
  Object.assign(entry, { basis, age: stopwatch(), asking: false });
  redraw();
}
