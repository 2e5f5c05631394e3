// One open deviation: what it impairs or raises, its measures, and who answers for it until when.

import { h } from "../dom.js";
import { spelt } from "../figures.js";
import { bullets, facts, joined, panel } from "../parts/blocks.js";
import { mark } from "../parts/marks.js";
import { areaLink, areaName, tagLink } from "../parts/names.js";
import { when } from "../plant_time.js";
import { endDeviationButton } from "../shift/by_hand.js";
import { absent, heading } from "./heading.js";
import { standingAlerts } from "./standing.js";

export function deviationDetail(picture, { deviation: name }) {
  if (!Object.hasOwn(picture.status.deviations, name)) {
    return absent(name, "No open deviation has this name. It may have been closed.");
  }
  const { type, title, areas, tags, raises, measures, owner, approver, began, review, expiry, overdue, assessed } =
    picture.status.deviations[name];
  const raised = ({ area, hazard, threat, factor }) =>
    `${spelt(hazard)}${threat ? ` from ${threat.replaceAll("_", " ")}` : ""} in ${areaName(picture, area)}: ${factor}×`;
  return [
    heading(
      [joined(areas.map((area) => areaLink(picture, area)))],
      name,
      h("span", null, spelt(type ?? "deviation")),
      overdue && mark("yellow", "Overdue, and still counts"),
      !assessed && mark("doubt", "Not wholly assessed"),
      endDeviationButton(picture, name),
    ),
    standingAlerts(picture, ({ message }) => message.includes(name)),
    panel(
      "deviation-facts",
      "Deviation",
      facts(
        ["Title", title],
        ["Impairs", joined(Object.entries(tags).map(([tag, state]) => [tagLink(picture, tag), ` (${state})`]))],
        ["Raises", raises.length > 0 && bullets(raises.map(raised))],
        ["Measures", measures.length ? bullets(measures) : "None stated"],
        ["Owner", owner ?? "None stated"],
        ["Approver", approver ?? "None stated"],
        ["Open since", when(began)],
        ["Review", review && when(review)],
        ["Expiry", expiry && when(expiry)],
      ),
    ),
  ];
}
