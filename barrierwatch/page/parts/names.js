// Areas, permits, inhibits and tags in words, and as links to their details.

import { h } from "../dom.js";
import { spelt } from "../figures.js";
import { to } from "../route.js";
import { joined } from "./blocks.js";

const POOR_STATES = ["degraded", "unknown", "D", "E", "F"];
const REMEDIES = { permit: "stop and make safe", inhibit: "remove", tag: "repair", rif: "improve", test: "test", deviation: "put right and close" };

export function areaName({ status }, area) {
  return status.areas[area]?.name ?? area;
}

export function activityName({ plant }, activity) {
  return plant.activities[activity]?.name ?? spelt(activity ?? "unknown activity");
}

/** Its activities, title and equipment. A title alone may not say that it is hot work. */
export function permitWords(picture, { title, tasks, equipment }) {
  const activities = [...new Set(tasks.map(({ activity }) => activityName(picture, activity)))].join(", ");
  const words = [activities, title].filter(Boolean).join(": ");
  const unnamed = equipment.filter((name) => !words.includes(name));
  return unnamed.length ? `${words} (${unnamed.join(", ")})` : words;
}

/** Whether a permit is in the figures for an area. */
export function countsIn({ tasks }, area) {
  return tasks.some((task) => task.counted && task.area === area);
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

export function deviationLink({ status }, deviation) {
  return deviation in status.deviations ? h("a.name", { href: to("deviation", { deviation }) }, deviation) : deviation;
}

export function linkTo(picture, kind, name) {
  const links = { permit: permitLink, inhibit: inhibitLink, rif: rifName, deviation: deviationLink };
  return (links[kind] ?? tagLink)(picture, name);
}

/** One of an alert's subjects, which may be anything that has a name. */
export function subjectName(picture, name) {
  if (name in picture.status.permits) return permitLink(picture, name);
  if (name in picture.status.deviations) return deviationLink(picture, name);
  return picture.status.areas[name]?.name ?? spelt(name);
}

export function isBandAlert({ category, rule }) {
  return category === "risk" && rule.startsWith("risk-");
}

/** Whether an alert names this cause, or a tag that it inhibits. */
export function isAbout({ status }, { permits, tags }, { kind, name }) {
  if (kind === "deviation") return Object.keys(status.deviations[name]?.tags ?? {}).some((tag) => tags.includes(tag));
  if (kind === "inhibit") return Boolean(status.inhibits[name]?.tags.some((tag) => tags.includes(tag)));
  return (kind === "permit" ? permits : tags).includes(name);
}

/** What takes these causes away, as in "Remove INH-1; repair GD-1, GD-2". */
export function remedy(picture, causes) {
  const verb = ({ kind, name }) => REMEDIES[kind === "test" && picture.status.tags[name]?.failed_test ? "tag" : kind];
  return [...new Set(causes.map(verb))].map((words, index) => [
    index ? `; ${words} ` : `${spelt(words)} `,
    joined(causes.filter((cause) => verb(cause) === words).map(({ kind, name }) => linkTo(picture, kind, name))),
  ]);
}

/** The open deviations that concern an area, as `[name, deviation]`. */
export function deviationsIn({ status }, area) {
  return Object.entries(status.deviations).filter(([, { areas }]) => areas.includes(area));
}

/** The `causes` of an area or a transient as one list of `{kind, name}`. */
export function listed(causes) {
  return ["tag", "inhibit", "permit", "deviation", "rif"].flatMap((kind) =>
    causes[`${kind}s`].map((name) => ({ kind, name })),
  );
}

/** What follows the name of something that counts now. */
export function causeWords(picture, { kind, name }) {
  const { status, plant } = picture;
  const called = (tag) => (plant.elements[tag]?.name ? `: ${plant.elements[tag].name}` : "");
  if (kind === "permit") return status.permits[name] && permitWords(picture, status.permits[name]);
  if (kind === "inhibit") {
    const tags = status.inhibits[name]?.tags ?? [];
    return `inhibits ${tags.join(", ")}${tags.length === 1 ? called(tags[0]) : ""}`;
  }
  if (kind === "deviation") return status.deviations[name]?.title ?? spelt(status.deviations[name]?.type ?? "open");
  return kind === "rif" ? "is scored worse than average" : `${troubles(status.tags[name]).join("; ")}${called(name)}`;
}

/** What is reported of a tag, and what its records say. */
function troubles({ reported = "ok", failed_test, repeat_faults, test_overdue, deferred_until } = {}) {
  return [
    reported !== "ok" && stateWords(reported),
    failed_test && "failed its test",
    repeat_faults > 0 && "keeps failing",
    test_overdue && (deferred_until ? "test overdue, deferred" : "test overdue"),
  ].filter(Boolean);
}

/** A tag's `{tone, words}`. Silence about a tag is not a report that it works, and is not worded as one. */
export function tagState({ status }, tag) {
  const { state = "ok", out, inhibits = [], permits = [], deviations = [] } = status.tags[tag] ?? {};
  const words = [
    ...troubles(status.tags[tag]),
    deviations.length && `${state} under ${deviations.join(", ")}`,
    inhibits.length && `inhibited by ${inhibits.join(", ")}`,
    permits.length && `affected by ${permits.join(", ")}`,
  ].filter(Boolean);
  const impaired = POOR_STATES.includes(state) || words.some((said) => !said.startsWith("graded"));
  return { tone: out ? "red" : impaired ? "yellow" : "green", words: words.join("; ") || "no fault reported" };
}

function stateWords(state = "") {
  return state.length === 1 ? `graded ${state}` : state === "unknown" ? "state unknown" : state;
}
