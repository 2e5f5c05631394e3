// What surrounds every view: where this is, the time, whether to believe it, and that it is advisory.

import { h } from "./dom.js";
import { count, duration, ratio, spelt } from "./figures.js";
import { elsewhere, fleetView } from "./fleet.js";
import { me } from "./live/me.js";
import { soundControls } from "./live/sound.js";
import { leadingStops, mostUrgent } from "./live/urgency.js";
import { mark, urgencyMark, urgencyName } from "./parts/marks.js";
import { forecastPanel } from "./planning/forecast.js";
import { scheduleView } from "./planning/schedule.js";
import { whatIfPanel } from "./planning/whatif.js";
import { clock, day, instant, when } from "./plant_time.js";
import { roomView } from "./room/room.js";
import { adjusted, to } from "./route.js";
import { handoverView } from "./shift/handover.js";
import { listsView, searchBox } from "./shift/lists.js";
import { lookBackView } from "./shift/trail.js";

const TABS = {
  room: "Control room",
  lists: "Lists",
  handover: "Handover",
  past: "Look back",
  planning: "Planning",
  schedule: "Schedule",
};
const VIEWS = { room: roomView, lists: listsView, handover: handoverView, past: lookBackView, schedule: scheduleView };
const OF_THE_PRESENT = ["planning", "schedule"];
const STEP_MINUTES = 10;

export function frame(scene) {
  const { installation, picture, route } = scene;
  const tab = installation === null ? "installations" : Object.hasOwn(TABS, route.view) ? route.view : "room";
  return [
    h("div.top", null, header(scene, tab), banner(scene)),
    h("main", { key: `${installation} ${tab}`, class: `view-${tab}` }, content(scene, tab)),
    footer(scene),
  ];
}

export function titleOf({ picture, trust }) {
  if (trust.level === "blind") return `NOT CURRENT: ${trust.title} · Barrierwatch`;
  if (trust.level === "past") return `${trust.title.replace("The past", "THE PAST")} · Barrierwatch`;
  if (!picture) return "Installations · Barrierwatch";
  const { urgency } = picture.status;
  const words = [
    urgency !== "normal" && `${urgencyName(urgency)}: ${place(picture.status)}`,
    trust.level === "doubt" && trust.title,
  ];
  return [...words, picture.status.name, "Barrierwatch"].filter(Boolean).join(" · ");
}

function place(status) {
  const { area, everywhere } = mostUrgent(status);
  return everywhere ? "All areas" : `${area.name} ${ratio(area.worst_relative)}`;
}

function content(scene, tab) {
  if (tab === "installations") return fleetView(scene.fleet.value);
  if (!scene.picture) return h("p.nothing", null, "There are no figures to show. That does not mean that all is well.");
  if (scene.route.at && OF_THE_PRESENT.includes(tab)) return h("p.nothing", null, "Planning is of the present.");
  return tab === "planning" ? [forecastPanel(scene), whatIfPanel(scene)] : VIEWS[tab](scene);
}

function header(scene, tab) {
  const { installation, picture, fleet, trust, zone, time } = scene;
  const all = fleet.value?.installations ?? [];
  const others = all.filter((each) => each.id !== installation);
  const link = (name, href, ...words) => h("a", { href, "aria-current": name === tab && "page" }, words);
  return h(
    "header",
    null,
    h(
      "h1",
      null,
      picture?.status.name ?? all.find((each) => each.id === installation)?.name ?? installation ?? "Barrierwatch",
    ),
    h(
      "nav",
      { "aria-label": "Views" },
      installation !== null &&
        Object.entries(TABS).map(([name, words]) =>
          link(name, to(name, OF_THE_PRESENT.includes(name) ? { at: null } : {}), words),
        ),
      others.length > 0 &&
        link(
          "installations",
          "#view=installations",
          "Installations",
          installation !== null && (fleet.current ? elsewhere(others) : mark("doubt", "not current")),
        ),
    ),
    trust.level === "past"
      ? h("div.now", null, meanwhile(fleet, installation))
      : picture && h("div.now", null, tab === "room" ? conditions(picture) : liveSummary(picture.status, trust)),
    installation !== null && h("div.tools", null, searchBox(scene)),
    time &&
      h("div.clock", null, h("span", null, `${day(time)} · ${zone}`), h("time", { datetime: time }, clock(time, true))),
  );
}

/** A yes-or-no condition is shown only while it holds. */
function conditions({ status, plant }) {
  return Object.entries(status.conditions).map(([name, value]) => {
    const called = plant.conditions[name]?.name ?? spelt(name);
    if (typeof value === "boolean") return value && h("b", null, called);
    return h("span", null, `${called} `, h("b", null, `${value} ${plant.conditions[name]?.unit ?? ""}`));
  });
}

/** A planner's screen still shows what is happening now. */
function liveSummary(status, trust) {
  const stops = leadingStops(status);
  return h(
    "a",
    { href: to("room") },
    `${trust.level === "blind" ? "Last known" : "Live now"}: `,
    urgencyMark(status.urgency),
    ` ${place(status)}`,
    stops > 0 && `, ${count(stops, "stop alert")}`,
    clearedUnseen(status.unseen_stops.length),
  );
}

function clearedUnseen(stops) {
  return stops > 0 && [" ", mark("red", `${count(stops, "stop")} cleared unseen`)];
}

/** So does an investigator's. */
function meanwhile(fleet, installation) {
  const summary = fleet.current && fleet.value.installations.find(({ id }) => id === installation)?.summary;
  const words = summary ? urgencyMark(summary.urgency) : mark("doubt", "not known");
  return h("a", { href: to("room", { at: null }) }, "Live now: ", words, clearedUnseen(summary?.unseen_stops));
}

function pastBanner({ trust, route, picture }) {
  const step = (minutes, words) => {
    const at = instant(route.at) + 60_000 * minutes;
    const known = picture && at <= instant(picture.status.past.now);
    return known && h("a.button", { href: adjusted({ at: new Date(at).toISOString() }) }, words);
  };
  return h(
    "div.banner.past",
    null,
    h("strong", { role: "alert" }, trust.title),
    h("span", null, trust.detail),
    h(
      "div.actions",
      null,
      step(-STEP_MINUTES, `‹ ${STEP_MINUTES} min`),
      step(STEP_MINUTES, `${STEP_MINUTES} min ›`),
      h("a.button", { href: to("room", { at: null }) }, h("b", null, "Back to now")),
    ),
  );
}

function banner(scene) {
  const { trust, time, age } = scene;
  if (trust.level === "past") return pastBanner(scene);
  const blind = trust.level === "blind";
  const since = age !== null && `The figures below are ${duration(age / 3600)} old, from ${clock(time, true)}.`;
  return h(
    "div.banner",
    { class: trust.level },
    h("strong", { role: "alert" }, trust.level !== "good" && (blind ? `Not current: ${trust.title}` : trust.title)),
    h(
      "span",
      null,
      blind ? [trust.detail && `${trust.detail.replace(/^./, (first) => first.toUpperCase())}. `, since] : trust.detail,
    ),
  );
}

function person() {
  const { name, role, sign_in: signIn, sign_out: signOut } = me.value ?? {};
  if (!name)
    return signIn && h("a.button", { href: `${signIn}?view=${encodeURIComponent(location.hash.slice(1))}` }, "Sign in");
  const leave = () => fetch(signOut, { method: "POST" }).finally(() => location.reload());
  return [h("span", null, `${name}, ${role}`), h("button", { type: "button", onclick: leave }, "Sign out")];
}

function footer({ picture }) {
  const source = ([name, { silent, last_heard }]) => {
    const words = `${name} ${last_heard ? when(last_heard) : "never"}`;
    return silent ? mark("doubt", `${words}, silent`) : h("span", null, words);
  };
  const sources = Object.entries(picture?.status.data_quality.sources ?? {});
  return h(
    "footer",
    null,
    h("p", null, h("b", null, "Barrierwatch is advisory: it trips nothing. "), picture?.status.note),
    sources.length > 0 && h("p.sources", null, "Last heard:", sources.map(source)),
    h("div.tools", null, soundControls(), person()),
  );
}
