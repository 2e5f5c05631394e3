// Follows the installation that the address names, and draws the page whenever anything changes.

import { patch } from "./dom.js";
import { keepingDrafts } from "./drafts.js";
import { frame, titleOf } from "./frame.js";
import { acted } from "./live/answers.js";
import { request } from "./live/api.js";
import { readPicture } from "./live/picture.js";
import { Poller, STALE_SECONDS } from "./live/poller.js";
import { sound } from "./live/sound.js";
import { blindness, trustIn, trustInPast } from "./live/trust.js";
import { alertGroups, isNew, isUnseen } from "./live/urgency.js";
import { drawDialog } from "./parts/dialog.js";
import { setPlantTime } from "./plant_time.js";
import { drawWith, redraw } from "./redraw.js";
import { route } from "./route.js";

const POLL_SECONDS = 1;
const FLEET_SECONDS = { shown: 2, behind: 5 };
const FROZEN_SECONDS = 8;

const fleet = new Poller(
  () => request("installations", { seconds: STALE_SECONDS }),
  () => (followed.poller && !followed.at ? FLEET_SECONDS.behind : FLEET_SECONDS.shown),
);
let followed = { installation: null, poller: null };

// The compositor runs this even when scripts hang, and a draw that fails does not wind it back.
const frozen = document
  .getElementById("frozen")
  .animate({ opacity: [0, 1] }, { duration: FROZEN_SECONDS * 1000, easing: "step-end", fill: "forwards" });

function follow() {
  const { installation: named, view, at } = route();
  const all = fleet.value?.installations ?? [];
  const installation = view === "installations" ? null : (named ?? (all.length === 1 ? all[0].id : null));
  if (installation === followed.installation && at === followed.at) return;
  followed.poller?.stop();
  const read = (previous) => readPicture(installation, at, previous);
  followed = { installation, at, poller: installation === null ? null : new Poller(read, () => POLL_SECONDS) };
}

function draw() {
  follow();
  const { installation, poller, at } = followed;
  const picture = poller?.value;
  const [zone, time] = poller ? [picture?.plant.timezone, picture?.status.time] : ["UTC", fleet.value?.time];
  if (time) setPlantTime(zone, time);
  const source = poller ?? fleet;
  const live = picture ? trustIn(picture.status) : { level: "good", title: "Live" };
  const trust = at && poller ? trustInPast(poller) : (blindness(source) ?? live);
  const scene = {
    route: route(),
    installation,
    picture,
    fleet,
    trust,
    zone,
    time,
    age: source.value ? source.age() : null,
  };
  document.title = titleOf(scene);
  document.body.dataset.trust = trust.level;
  keepingDrafts(() => patch(document.getElementById("page"), frame(scene)));
  drawDialog(scene, () => (acted(), poller.refresh(), fleet.refresh()));
  listen(at ? fleet : source, !at && picture?.status);
  frozen.currentTime = 0;
  frozen.play();
}

/** Whatever is on the screen, the sound is of the present. */
function listen(source, status) {
  const all = (fleet.value?.installations ?? []).filter(({ id }) => id !== status?.installation);
  const own = status ? alertGroups(status).filter(isNew).flat() : [];
  const stops = own.filter((alert) => alert.level === "stop" && isUnseen(alert));
  const episode = ({ id, since }) => `${id} ${since}`;
  const lost = Boolean(source.value) && !source.current;
  const unseen = all.some(({ health }) => ["down", "stalled"].includes(health.state));
  sound(
    [...stops.map(episode), ...all.flatMap(({ summary }) => summary?.new_stops ?? [])],
    lost || unseen,
    status ? status.unseen_stops.map(episode) : [],
  );
}

function resume() {
  redraw();
  fleet.refresh();
  followed.poller?.refresh();
}

drawWith(draw);
addEventListener("hashchange", () => {
  draw();
  // A link that was followed may be gone, and a keyboard would then start again from the top of the page.
  const find = document.querySelector(".find");
  if (find && document.activeElement !== find) find.value = route().find ?? "";
  if (document.activeElement === document.body) document.querySelector("main .subject")?.focus();
});
addEventListener("online", resume);
document.addEventListener("visibilitychange", resume);
document.addEventListener("resume", resume);
setInterval(redraw, 1000);
redraw();
