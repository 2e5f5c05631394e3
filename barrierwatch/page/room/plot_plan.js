// The areas where the plant file puts them, or as tiles.

import { h } from "../dom.js";
import { BANDS, count, ratio } from "../figures.js";
import { inDoubt } from "../live/trust.js";
import { ranked } from "../live/urgency.js";
import { panel } from "../parts/blocks.js";
import { URGENCY_TONES, mark, urgencySign } from "../parts/marks.js";
import { countsIn, deviationsIn } from "../parts/names.js";
import { to } from "../route.js";

/** Of the plan's width or height. A smaller place could not hold a name and a figure. */
const SMALLEST_SHARE = 0.1;

export function plotPanel({ picture, trust }) {
  const places = placesOf(picture.plant);
  // Tiles may need scrolling, so the abnormal ones come first.
  const abnormal = ranked(picture.status).flatMap(([name, { urgency }]) => (urgency === "normal" ? [] : [name]));
  const loose = [...new Set([...abnormal, ...Object.keys(picture.status.areas)])].filter((name) => !places.has(name));
  const draw = (name) => tile(picture.status, name, places.get(name), trust);
  // Those that are more urgent than any on the plan go above it.
  const onPlan = abnormal.findIndex((name) => places.has(name));
  const first = places.size === 0 ? [] : onPlan < 0 ? abnormal : abnormal.slice(0, onPlan);
  const tiles = (key, names) => names.length > 0 && h("div.tiles", { key }, names.map(draw));
  return panel(
    "areas",
    "Areas: risk against baseline",
    tiles("first", first),
    places.size > 0 && h("div.plan", { key: "plan" }, [...places.keys()].map(draw)),
    tiles("rest", loose.slice(first.length)),
  );
}

/** Empty if the plan would hide or cramp an area. */
function placesOf(plant) {
  const boxes = Object.entries(plant.areas)
    .filter(([, area]) => area.plot)
    .map(
      ([
        name,
        {
          plot: [x, y, width, height],
        },
      ]) => ({ name, x, y, width, height }),
    );
  const [left, top] = ["x", "y"].map((axis) => Math.min(...boxes.map((box) => box[axis])));
  const across = Math.max(...boxes.map((box) => box.x + box.width)) - left;
  const down = Math.max(...boxes.map((box) => box.y + box.height)) - top;
  const overlap = (a, b) =>
    a !== b && a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  const cramped = (box) => Math.min(box.width / across, box.height / down) < SMALLEST_SHARE;
  if (boxes.some((box) => cramped(box) || boxes.some((other) => overlap(box, other)))) return new Map();
  const share = (part, whole) => `${(100 * part) / whole}%`;
  return new Map(
    boxes.map(({ name, x, y, width, height }) => [
      name,
      {
        left: share(x - left, across),
        top: share(y - top, down),
        width: share(width, across),
        height: share(height, down),
      },
    ]),
  );
}

function tile(status, name, style, trust) {
  const area = status.areas[name];
  const doubted = inDoubt(status, name);
  const blind = trust.level === "blind";
  const sign = area.urgency === "normal" ? blind && "Unknown" : urgencySign(area.urgency);
  const permits = Object.values(status.permits).filter((permit) => countsIn(permit, name)).length;
  const deviations = deviationsIn({ status }, name).length;
  const open = [permits && count(permits, "permit"), deviations && count(deviations, "deviation")].filter(Boolean);
  const wells = Object.entries(area.wells)
    .filter(([, well]) => well.colour !== "green")
    .sort(([, a], [, b]) => BANDS.indexOf(b.colour) - BANDS.indexOf(a.colour));
  const figure = `${ratio(area.worst_relative)}${blind || (doubted && area.urgency !== "doubt") ? "?" : ""}`;
  return h(
    "a.tile",
    {
      key: name,
      href: to("area", { area: name }),
      title: area.name,
      style,
      class: [`tone-${URGENCY_TONES[area.urgency]}`, doubted && "doubted"],
    },
    h("span.name", null, area.name),
    h(
      "span.reading",
      null,
      h("b.figure", { style: { "--digits": figure.length } }, figure),
      area.band !== "green" && h("span.band", null, area.band),
    ),
    h(
      "span.marks",
      null,
      sign && h("b.urgency", null, sign),
      wells.length > 0 && mark(wells[0][1].colour, `${wells[0][0]}${wells.length > 1 ? ` +${wells.length - 1}` : ""}`),
      open.length > 0 && !wells.length && h("span.permits", null, open.join(", ")),
    ),
  );
}
