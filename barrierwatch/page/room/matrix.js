// Every barrier function of every area.

import { h } from "../dom.js";
import { spelt } from "../figures.js";
import { rank } from "../live/urgency.js";
import { panel } from "../parts/blocks.js";
import { FUNCTION_TONES, shape } from "../parts/marks.js";
import { to } from "../route.js";

const ROWS_IN_VIEW = 12;
const MOVES = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

export function matrixPanel({ status }) {
  const areas = Object.entries(status.areas);
  // Rows that keep their places are easier to read, until some are out of sight.
  const impaired = ({ functions }) => Object.values(functions).some(({ status }) => status !== "available");
  if (areas.length > ROWS_IN_VIEW)
    areas.sort(([, a], [, b]) => rank(b.urgency) - rank(a.urgency) || impaired(b) - impaired(a));
  const functions = [...new Set(areas.flatMap(([, area]) => Object.keys(area.functions)))];
  const legend = h("span.legend", null, shape("yellow"), "degraded ", shape("red"), "unavailable");
  return panel(
    "functions",
    ["Barrier functions", legend],
    h(
      "div.scroll",
      null,
      h(
        "table.matrix",
        { onkeydown: move, style: { "--rows": areas.length } },
        h(
          "thead",
          null,
          h(
            "tr",
            null,
            h("td"),
            functions.map((name) => h("th", { scope: "col" }, h("span", null, spelt(name)))),
          ),
        ),
        h(
          "tbody",
          null,
          areas.map(([name, area]) =>
            h(
              "tr",
              { key: name },
              h("th", { scope: "row" }, h("a", { href: to("area", { area: name }) }, area.name)),
              functions.map((each) => h("td", null, each in area.functions && cell(name, area, each))),
            ),
          ),
        ),
      ),
    ),
  );
}

/** Tab stops only at the abnormal cells; the arrow keys reach the rest. */
function cell(name, area, function_) {
  const { status, impaired } = area.functions[function_];
  const words = `${area.name}, ${spelt(function_)}: ${status}${impaired.length ? ` (${impaired.join(", ")})` : ""}`;
  return h(
    "a",
    {
      href: to("function", { area: name, function: function_ }),
      class: `tone-${FUNCTION_TONES[status]}`,
      tabindex: status === "available" && "-1",
      title: words,
      "aria-label": words,
    },
    shape(FUNCTION_TONES[status]),
  );
}

function move(event) {
  if (!Object.hasOwn(MOVES, event.key)) return;
  event.preventDefault();
  const [down, across] = MOVES[event.key];
  let place = event.target.closest("td, th");
  do place = event.currentTarget.rows[place.parentElement.rowIndex + down]?.cells[place.cellIndex + across];
  while (place && !place.querySelector("a"));
  place?.querySelector("a").focus();
}
