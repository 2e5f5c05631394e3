// Plain lists of what is open, and the search for any tag or permit.

import { h } from "../dom.js";
import { spelt } from "../figures.js";
import { mayAct } from "../live/me.js";
import { joined, panel, quiet, table } from "../parts/blocks.js";
import { mark } from "../parts/marks.js";
import { areaLink, deviationLink, permitLink, permitWords, tagLink, tagState } from "../parts/names.js";
import { period, when } from "../plant_time.js";
import { adjusted, to } from "../route.js";
import { permitMarks } from "../detail/permit.js";
import { deviationButton, endDeviationButton, impairmentButton } from "./by_hand.js";

const MOST_TAGS = 50;

export function searchBox({ route }) {
  const oninput = ({ target }) =>
    route.view === "lists"
      ? location.replace(adjusted({ find: target.value || null }))
      : location.assign(to("lists", { find: target.value }));
  const label = "Find a tag or permit";
  return h("input.find", { type: "search", placeholder: label, "aria-label": label, value: route.find, oninput });
}

export function listsView({ picture, route }) {
  const find = route.find?.trim();
  return [
    h(
      "div.heading",
      null,
      h("h2.subject", { tabindex: "-1" }, find ? `All that matches "${find}"` : "All that is open"),
      find && h("a.button", { href: to("lists") }, "Show all"),
      mayAct(picture) && deviationButton(picture),
    ),
    find && everyTag(picture, matching(find)),
    openLists(picture, find, true),
  ];
}

/** Case and punctuation apart, since a name heard on the radio has neither. */
function matching(find = "") {
  const bare = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  const words = find.split(/\s+/).map(bare);
  return (...texts) => words.every((word) => texts.some((text) => text && bare(text).includes(word)));
}

export function listed(name, title, headings, rows, none = "None reported.") {
  return panel(name, `${title}: ${rows.length}`, rows.length ? table(headings, rows) : quiet(none));
}

function everyTag(picture, matches) {
  const found = Object.entries(picture.plant.elements).filter(([tag, { name }]) => matches(tag, name));
  const rows = found.slice(0, MOST_TAGS).map(([tag, { name }]) => {
    const { tone, words } = tagState(picture, tag);
    return { key: tag, cells: [tagLink(picture, tag), name, mark(tone, words), impairmentButton(picture, tag)] };
  });
  return panel(
    "found",
    `Tags: ${found.length}${found.length > MOST_TAGS ? `, of which the first ${MOST_TAGS}` : ""}`,
    rows.length
      ? table(["Tag", "Name", "State", ""], rows)
      : quiet("No barrier tag matches. Equipment is found by the permits on it, below."),
  );
}

function factors(raises) {
  return [...new Set(raises.map(({ hazard, factor }) => ` (${hazard.replaceAll("_", " ")} ${factor}×)`))];
}

/** With `actions`, what was entered by hand can be ended from here. */
export function openLists(picture, find = "", actions = false) {
  const matches = matching(find);
  const list = (...parts) => listed(...parts, find ? `None that matches "${find}". Others may be open.` : undefined);
  const { status, plant } = picture;
  const areas = (names) => joined([...new Set(names)].filter(Boolean).map((area) => areaLink(picture, area)));
  const tags = (names) => joined(names.map((tag) => tagLink(picture, tag)));
  const affectedBy = (permit) => Object.keys(status.tags).filter((tag) => status.tags[tag].permits.includes(permit));
  const permits = (name, title, wanted) =>
    list(
      name,
      title,
      ["Permit", "Work", "Where", "Status", "When", "Isolates"],
      Object.entries(status.permits)
        .filter(
          ([key, each]) =>
            wanted(each.status) && matches(key, permitWords(picture, each), ...each.isolates, ...affectedBy(key)),
        )
        .map(([key, each]) => ({
          key,
          cells: [
            permitLink(picture, key),
            permitWords(picture, each),
            areas(each.tasks.map(({ area }) => area)),
            permitMarks(each),
            period(each.began ?? each.start ?? each.since, each.end),
            tags(each.isolates),
          ],
        })),
    );
  const inhibits = Object.entries(status.inhibits)
    .filter(([key, each]) => matches(key, each.reason, ...each.tags))
    .map(([key, each]) => ({
      key,
      cells: [
        key,
        tags(each.tags),
        [spelt(each.status), " ", each.overdue && mark("yellow", "Overdue")],
        period(each.began ?? each.start ?? each.since, each.until),
        [each.reason, each.compensation > 0 && ` (compensation ${each.compensation})`],
      ],
    }));
  const impaired = Object.entries(status.tags)
    .filter(([tag]) => tagState(picture, tag).tone !== "green" && matches(tag, plant.elements[tag]?.name))
    .sort(([, a], [, b]) => (b.state === "failed") - (a.state === "failed") || b.out - a.out)
    .map(([tag, { since }]) => {
      const [{ tone, words }, entry] = [tagState(picture, tag), status.by_hand[tag]];
      const who = entry && [`Entered by ${entry.by}: ${entry.reason} `, actions && impairmentButton(picture, tag)];
      return {
        key: tag,
        cells: [tagLink(picture, tag), plant.elements[tag]?.name, mark(tone, words), since && when(since), who],
      };
    });
  const deviations = Object.entries(status.deviations)
    .filter(([key, each]) => matches(key, each.title, ...Object.keys(each.tags)))
    .map(([key, each]) => ({
      key,
      cells: [
        deviationLink(picture, key),
        [each.title ?? spelt(each.type ?? ""), factors(each.raises)],
        tags(Object.keys(each.tags)) ?? areas(each.areas),
        [period(each.began, each.expiry), " ", each.overdue && mark("yellow", "Overdue")],
        [each.owner, " ", actions && endDeviationButton(picture, key)],
      ],
    }));
  return [
    permits("work", "Work in force", (stage) => stage === "active"),
    permits("suspended", "Suspended permits", (stage) => stage === "suspended"),
    list("set", "Inhibits", ["Inhibit", "Tags", "Status", "When", "Reason"], inhibits),
    list("impaired", "Failed and impaired tags", ["Tag", "Name", "State", "Reported", "By hand"], impaired),
    list("deviations", "Deviations", ["Deviation", "What", "On", "When", "Owner"], deviations),
    permits("planned", "Planned permits", (stage) => !["active", "suspended"].includes(stage)),
  ];
}
