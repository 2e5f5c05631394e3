// The kinds of change that can be tried: the fields that each asks for, and the event and sentence that it makes.
// `before` is an event that must precede it. `make` throws an Error in words for the form.
// A field ending in `?` may be left empty.

import { activityName, areaName } from "../parts/names.js";
import { HOUR, fromPlantTime, instant, period, when } from "../plant_time.js";

export const CHANGES = {
  add_permit: {
    label: "Add a permit",
    fields: ["activity", "area", "equipment?", "start?", "hours", "isolates?"],
    make(picture, { activity, area, equipment, start, hours, isolates }, name) {
      const [from, end, later] = slot(picture, start, hours * HOUR);
      const tags = isolates
        .split(",")
        .filter((tag) => tag.trim())
        .map((tag) => knownTag(picture, tag));
      return {
        event: {
          kind: "permit",
          permit: name,
          status: later ? "approved" : "active",
          activity,
          area,
          equipment: equipment || undefined,
          start: from,
          end,
          isolates: tags,
        },
        words: `Add ${name}: ${activityName(picture, activity)}${equipment ? ` on ${equipment}` : ""} in ${areaName(picture, area)}, ${period(from, end)}${tags.length ? `, isolating ${tags.join(", ")}` : ""}`,
      };
    },
  },
  approve_permit: {
    label: "Approve a permit as requested",
    fields: ["permit"],
    make(picture, { permit }) {
      const { start, end, status } = picture.status.permits[permit];
      if (status !== "requested") throw new Error(`${permit} is ${status}, and not waiting for approval.`);
      return {
        event: { kind: "permit", permit, status: "approved" },
        words: `Approve ${permit} as requested${start ? `, ${period(start, end)}` : ""}`,
      };
    },
  },
  extend_permit: {
    label: "Extend a permit",
    fields: ["permit", "hours"],
    make(picture, { permit, hours }) {
      const { end, status } = picture.status.permits[permit];
      const until = new Date(Math.max(instant(end ?? 0), instant(picture.status.time)) + hours * HOUR).toISOString();
      return { event: { kind: "permit", permit, status, end: until }, words: `Extend ${permit} until ${when(until)}` };
    },
  },
  start_permit: {
    label: "Start a permit now",
    fields: ["permit"],
    make(picture, { permit }) {
      const { start, end } = picture.status.permits[permit];
      const [from, until] = slot(picture, "", lengthOf(start, end));
      return {
        event: { kind: "permit", permit, status: "active", start: from, end: until },
        words: `Start ${permit} now`,
      };
    },
  },
  move_permit: {
    label: "Move a permit",
    fields: ["permit", "area?", "start?"],
    make(picture, { permit, area, start }) {
      if (!area && !start) throw new Error("Give a new area, a new start, or both.");
      const known = picture.status.permits[permit];
      const event = { kind: "permit", permit, area: area || undefined };
      if (start) {
        const [from, end] = slot(picture, start, lengthOf(known.start, known.end));
        // Work under way is put off by suspending it, which leaves its isolations in place.
        Object.assign(event, { start: from, end, status: known.status === "active" ? "suspended" : known.status });
      }
      return {
        event,
        words: `Move ${permit} to ${[area && areaName(picture, area), start && when(event.start)].filter(Boolean).join(", ")}`,
      };
    },
  },
  end_permit: {
    label: "End or cancel a permit",
    fields: ["permit"],
    make: (_, { permit }) => ({ event: { kind: "permit", permit, status: "closed" }, words: `End ${permit}` }),
  },
  add_inhibit: {
    label: "Add an inhibit",
    fields: ["tag", "start?", "hours", "compensation?"],
    make(picture, { tag: typed, start, hours, compensation }, name) {
      const [from, until, later] = slot(picture, start, hours * HOUR);
      const tag = knownTag(picture, typed);
      return {
        event: {
          kind: "inhibit",
          inhibit: name,
          status: later ? "planned" : "active",
          tag,
          start: from,
          until,
          compensation: compensation / 100,
        },
        words: `Add ${name}: inhibit ${tag}, ${period(from, until)}${Number(compensation) ? `, ${compensation}% compensated` : ""}`,
      };
    },
  },
  move_inhibit: {
    label: "Move an inhibit",
    fields: ["inhibit", "start"],
    make(picture, { inhibit, start }) {
      const known = picture.status.inhibits[inhibit];
      const [from, until] = slot(picture, start, lengthOf(known.start ?? known.began ?? known.since, known.until));
      const { tags, compensation } = known;
      return {
        // One that is set stays set until it is removed, whatever is planned.
        before: known.began && { kind: "inhibit", inhibit, status: "removed" },
        event: { kind: "inhibit", inhibit, status: "planned", tags, start: from, until, compensation },
        words: `Move ${inhibit} to ${when(from)}`,
      };
    },
  },
  remove_inhibit: {
    label: "Remove an inhibit",
    fields: ["inhibit"],
    make: (_, { inhibit }) => ({ event: { kind: "inhibit", inhibit, status: "removed" }, words: `Remove ${inhibit}` }),
  },
  fail: {
    label: "Fail or degrade a tag",
    fields: ["tag", "state"],
    make(picture, { tag: typed, state }) {
      const tag = knownTag(picture, typed);
      return { event: { kind: "barrier", tag, state }, words: `${tag} is ${state}` };
    },
  },
  repair: {
    label: "Repair a tag",
    fields: ["tag"],
    make(picture, { tag: typed }) {
      const tag = knownTag(picture, typed);
      const before = { kind: "test", tag, result: "repaired" };
      return { before, event: { kind: "barrier", tag, state: "ok" }, words: `${tag} is repaired` };
    },
  },
  test: {
    label: "Test a tag",
    fields: ["tag"],
    make(picture, { tag: typed }) {
      const tag = knownTag(picture, typed);
      return { event: { kind: "test", tag, result: "passed" }, words: `${tag} passes a test` };
    },
  },
};

/** Its start, its end if it has a length, and whether it is still to come. No start means now. */
function slot({ status }, typed, length) {
  const now = instant(status.time);
  const start = typed ? fromPlantTime(typed) : now;
  if (start === null) throw new Error("The plant's clocks never show that time.");
  if (typed && start <= now) throw new Error(`The start must be after the plant's present time, ${when(now)}.`);
  const written = (time) => new Date(time).toISOString();
  return [written(start), length ? written(start + length) : undefined, start > now];
}

function lengthOf(start, end) {
  return start && end ? Math.max(0, instant(end) - instant(start)) : 0;
}

export function knownTag({ plant }, typed) {
  const wanted = typed.trim();
  const tag =
    wanted in plant.elements
      ? wanted
      : Object.keys(plant.elements).find((each) => each.toUpperCase() === wanted.toUpperCase());
  if (!tag) throw new Error(`The plant has no tag "${wanted}".`);
  return tag;
}
