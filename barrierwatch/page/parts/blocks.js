// The building blocks that views share.

import { h } from "../dom.js";
import { adjusted } from "../route.js";

export function panel(name, title, ...content) {
  return h("section.panel", { class: name, key: name }, h("h2", null, title), content);
}

export function quiet(...words) {
  return h("p.quiet", null, words);
}

/** `rows` are lists of cells, or `{key, cells}`. */
export function table(headings, rows) {
  return h(
    "table.list",
    null,
    h(
      "thead",
      null,
      h(
        "tr",
        null,
        headings.map((heading) => h("th", { scope: "col" }, heading)),
      ),
    ),
    h(
      "tbody",
      null,
      rows.map((row) =>
        h(
          "tr",
          { key: row.key },
          (row.cells ?? row).map((cell) => h("td", null, cell)),
        ),
      ),
    ),
  );
}

/** Pairs of a term and its value. Those without a value are left out. */
export function facts(...pairs) {
  return h(
    "dl.facts",
    null,
    pairs.map(([term, value]) => (value || null) && [h("dt", null, term), h("dd", null, value)]),
  );
}

export function bullets(lines) {
  return h(
    "ul.bullets",
    null,
    lines.map((line) => h("li", null, line)),
  );
}

export function joined(items) {
  return items.length ? items.map((item, index) => [index > 0 && ", ", item]) : null;
}

export function field(label, control) {
  return h("label.field", { key: control.attributes.name }, h("span", null, label), control);
}

/** `choices` are pairs of a value and its words. */
export function options(choices, chosen) {
  return choices.map(([value, words]) => h("option", { key: value, value, selected: value === chosen }, words));
}

export function problem(words) {
  return words && h("p.problem", { role: "alert" }, words);
}

export function hoursChoice(choices, chosen) {
  const link = (hours) =>
    h("a.button", { href: adjusted({ hours }), "aria-current": hours === chosen && "true" }, `${hours} h`);
  return h("div.choice", { role: "group", "aria-label": "Period" }, choices.map(link));
}

/** Draws an entry of live/answers.js, and shows when it is missing or behind the live figures. */
export function answered({ value, error, outdated }, draw) {
  if (!value) return error ? problem(`Not available: ${error}.`) : quiet("Working it out…");
  return h("div.answer", { class: outdated && "outdated", "aria-busy": String(outdated) }, draw(value));
}
