// Areas, permits, inhibits and tags in words, and as links to their details.

import { h } from "../dom.js";
import { spelt } from "../figures.js";
import { to } from "../route.js";

const POOR_STATES = ["degraded", "unknown", "D", "E", "F"];

export function areaName({ status }, area) {
  return status.areas[area]?.name ?? area;
}

export function activityName({ plant }, activity) {
  return plant.activities[activity]?.name ?? spelt(activity ?? "unknown activity");
}

export function rifName({ plant }, rif) {
  return plant.rifs[rif]?.name ?? plant.nodes[rif]?.name ?? spelt(rif);
}

export function areaLink(picture, area) {
  return area in picture.status.areas ? h("a", { href: to("area", { area }) }, areaName(picture, area)) : area;
}

export function permitLink({ status }, permit) {
  return permit in status.permits ? h("a.name", { href: to("permit", { permit }) }, permit) : permit;
}

export function tagLink({ plant }, tag) {
  return tag in plant.elements ? h("a.name", { href: to("tag", { tag }) }, tag) : tag;
}

export function inhibitLink({ status, plant }, inhibit) {
  const tag = status.inhibits[inhibit]?.tag;
  return tag in plant.elements ? h("a.name", { href: to("tag", { tag }) }, inhibit) : inhibit;
}

export function linkTo(picture, kind, name) {
  return { permit: permitLink, inhibit: inhibitLink, tag: tagLink, rif: rifName }[kind](picture, name);
}

/** The `causes` of an area or a transient as one list of `{kind, name}`. */
export function listed(causes) {
  return ["tag", "inhibit", "permit", "rif"].flatMap((kind) => causes[`${kind}s`].map((name) => ({ kind, name })));
}

/** What follows the name of something that counts now. */
export function causeWords(picture, { kind, name }) {
  const { status, plant } = picture;
  const called = (tag) => (plant.elements[tag]?.name ? `: ${plant.elements[tag].name}` : "");
  if (kind === "permit") return status.permits[name]?.title ?? activityName(picture, status.permits[name]?.activity);
  if (kind === "inhibit") return `inhibits ${status.inhibits[name]?.tag}${called(status.inhibits[name]?.tag)}`;
  return kind === "tag" ? `${stateWords(status.tags[name]?.state)}${called(name)}` : "is scored worse than average";
}

/** A tag's `{tone, words}`. Silence about a tag is not a report that it works, and is not worded as one. */
export function tagState({ status }, tag) {
  const { state = "ok", out, inhibits = [], permits = [] } = status.tags[tag] ?? {};
  const words = [
    state !== "ok" && stateWords(state),
    inhibits.length && `inhibited by ${inhibits.join(", ")}`,
    permits.length && `affected by ${permits.join(", ")}`,
  ].filter(Boolean);
  const impaired = POOR_STATES.includes(state) || inhibits.length + permits.length > 0;
  return { tone: out ? "red" : impaired ? "yellow" : "green", words: words.join("; ") || "no fault reported" };
}

function stateWords(state = "") {
  return state.length === 1 ? `graded ${state}` : state === "unknown" ? "state unknown" : state;
}

/** `[name, area]`, the highest ratio first. */
export function ranked(status) {
  return Object.entries(status.areas).sort(([, a], [, b]) => b.relative - a.relative);
}
