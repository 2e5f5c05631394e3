// How far what is on screen can be believed: `good`, `doubt` (live, but on poor input), `blind` (not current)
// or `past`.

import { count, duration } from "../figures.js";
import { fullDate, when } from "../plant_time.js";
import { me } from "./me.js";
import { STALE_SECONDS } from "./poller.js";

export const HEALTH = {
  starting: "Monitor starting",
  stalled: "Monitor stalled",
  down: "Monitor down",
  elsewhere: "Monitored by another worker",
};

/** Null while the poller's value is current. */
export function blindness(poller) {
  if (poller.current) return null;
  const { error } = poller;
  const blind = (title, detail) => ({ level: "blind", title, detail });
  if (error?.health) {
    const { state, detail } = error.health;
    return blind(HEALTH[state] ?? state, state === "elsewhere" ? "open the page of the worker that owns it" : detail);
  }
  if (error?.status === 401 && me.value?.sign_in) return blind("Signed out", "reload the page to sign in");
  if (error?.status === 401) return blind("Token needed", "reload the page, and give the token as the password");
  if (error?.status === 404) return blind("Unknown installation", error.message);
  if (error) return blind("Connection lost", error.message);
  if (!poller.value && poller.age() < STALE_SECONDS) return blind("Connecting", "");
  return blind("Connection lost", `no answer for ${duration(poller.age() / 3600)}`);
}

/** Of a view that looks back, whether or not its picture has come. */
export function trustInPast({ value, error }) {
  if (!value)
    return { level: "past", title: "The past", detail: error ? `Not known: ${error.message}.` : "Reading it…" };
  const { past, data_quality: quality } = value.status;
  const { outage } = past;
  const detail = [
    outage &&
      `OUTAGE: nothing was shown from ${when(outage.since)}${outage.until ? ` to ${when(outage.until)}` : " on"}. This is how it last stood.`,
    !past.model_kept && "THE MODEL OF THAT TIME WAS NOT KEPT: these figures may not be those that were shown.",
    !outage && past.model_kept && quality.level !== "good" && "Data quality was reduced.",
  ];
  return { level: "past", title: `The past: ${fullDate(past.at)}`, detail: detail.filter(Boolean).join(" ") };
}

export function trustIn({ data_quality: quality }) {
  const doubt = (title, detail) => ({ level: "doubt", title, detail });
  if (!quality.last_event) {
    return doubt("No event received yet", "These are the plant file's own figures. They say nothing of the plant now.");
  }
  const silent = Object.entries(quality.sources).filter(([, source]) => source.silent);
  if (silent.length) {
    const since = ([name, { last_heard }]) =>
      `${name} ${last_heard ? `last heard ${when(last_heard)}` : "never heard"}`;
    return doubt("Source silent", `Risk may be higher than shown: ${silent.map(since).join("; ")}.`);
  }
  if (quality.level !== "good") {
    const others = quality.doubts.length > 1 ? ` And ${count(quality.doubts.length - 1, "other doubt")}.` : "";
    return doubt("Data quality reduced", `Risk may be higher than shown. ${quality.doubts[0]}${others}`);
  }
  return { level: "good", title: "Live", detail: "" };
}

/** Whether an area's figure may be too low. */
export function inDoubt(status, area) {
  return status.areas[area].quality !== "good" || !status.data_quality.last_event;
}
