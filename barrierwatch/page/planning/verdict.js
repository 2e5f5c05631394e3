// The answer to a what-if: verdict, reasons, and the areas before and after.

import { h } from "../dom.js";
import { spelt } from "../figures.js";
import { situationOf } from "../live/picture.js";
import { bullets, problem, quiet, table } from "../parts/blocks.js";
import { LEVEL_TONES, functionMark, ratioMark, shape } from "../parts/marks.js";
import { clock } from "../plant_time.js";

export function verdict(picture, trial, trust) {
  const { value, error, asking, situation } = trial.question.state;
  const again = h("button", { type: "button", onclick: () => trial.run(picture) }, "Try again");
  if (asking) return quiet("Trying it on a copy of the plant…");
  if (error) return [problem(`No verdict: ${error}.`), again];
  if (!value)
    return quiet("Changes are tried together, on a copy of the plant as it is now and with the planned work.");
  const overtaken = trust.level === "blind" || ![situation, situationOf(value.before)].includes(picture.situation);
  return [
    overtaken &&
      h(
        "div.overtaken",
        null,
        h("b", null, "This verdict may no longer hold: the plant has changed or cannot be seen."),
        again,
      ),
    h("div.answer", { class: overtaken && "outdated" }, judgement(value)),
  ];
}

export function judgement(value) {
  const tone = LEVEL_TONES[value.verdict] ?? "green";
  return [
    h(
      "p.verdict",
      { class: `tone-${tone}` },
      h("b", null, shape(tone), spelt(value.verdict)),
      h("span", null, `Supposed, at ${clock(value.before.time)}`),
    ),
    !value.before.data_quality.last_event &&
      problem("No event has been received, so this knows of no work or fault in the plant."),
    comparison(value),
    bullets(value.reasons),
  ];
}

function comparison({ before, after }) {
  const rows = Object.entries(after.areas).flatMap(([name, area]) => {
    const was = before.areas[name];
    const functions = Object.entries(area.functions)
      .filter(([each, { status }]) => status !== was.functions[each].status)
      .map(([each, { status }]) => [
        h("span.under", null, spelt(each)),
        functionMark(was.functions[each].status),
        functionMark(status),
      ]);
    const moved = Math.abs(area.worst_relative - was.worst_relative) > 0.005 * was.worst_relative;
    return moved || functions.length ? [[h("b", null, area.name), ratioMark(was), ratioMark(area)], ...functions] : [];
  });
  return rows.length
    ? table(["At once", "Before", "After, supposed"], rows)
    : quiet("No area's figure changes at once.");
}
