// The what-if form, and the changes that it has gathered.

import { h } from "../dom.js";
import { field, options, panel, problem } from "../parts/blocks.js";
import { activityName, permitWords } from "../parts/names.js";
import { redraw } from "../redraw.js";
import { CHANGES } from "./changes.js";
import { trialOf } from "./trial.js";
import { verdict } from "./verdict.js";

const form = { kind: "add_permit", error: null };

export function whatIfPanel({ picture, route, trust }) {
  const trial = trialOf(picture);
  const without = (change) => trial.changes.filter((each) => each !== change);
  return panel(
    "whatif supposed",
    [
      h("span", route.focus === "whatif" ? { class: "subject", tabindex: "-1" } : null, "What if?"),
      h("span.stamp", null, "Not live: changes nothing"),
    ],
    changeForm(picture, trial),
    trial.changes.length > 0 &&
      h(
        "ul.changes",
        { "aria-label": "Changes tried together" },
        trial.changes.map((change) =>
          h(
            "li",
            { key: change.name },
            h("span", null, change.words),
            h(
              "button",
              {
                type: "button",
                "aria-label": `Drop: ${change.words}`,
                onclick: () => trial.run(picture, without(change)),
              },
              "Drop",
            ),
          ),
        ),
      ),
    h("div", { "aria-live": "polite" }, verdict(picture, trial, trust)),
  );
}

function changeForm(picture, trial) {
  const onchange = ({ target }) => {
    Object.assign(form, { kind: target.value, error: null });
    redraw();
  };
  const onsubmit = (event) => {
    event.preventDefault();
    try {
      trial.add(picture, form.kind, Object.fromEntries(new FormData(event.target)));
      form.error = null;
    } catch (error) {
      form.error = error.message;
    }
    redraw();
  };
  const kinds = Object.entries(CHANGES).map(([kind, { label }]) => [kind, label]);
  const { fields } = CHANGES[form.kind];
  return h(
    "form",
    { onsubmit, autocomplete: "off", "data-draft": `whatif ${picture.status.installation} ${form.kind}` },
    field("Change", h("select", { name: "kind", onchange, "data-drawn": true }, options(kinds, form.kind))),
    fields.map((name) => control(picture, name.replace("?", ""), !name.endsWith("?"))),
    h(
      "datalist",
      { id: "tags" },
      options(Object.entries(picture.plant.elements).map(([tag, { name }]) => [tag, name])),
    ),
    problem(form.error),
    h(
      "div.actions",
      null,
      trial.changes.length > 0 &&
        h("button", { type: "button", onclick: () => trial.run(picture, []) }, "Start afresh"),
      h("button.primary", { type: "submit" }, trial.changes.length ? "Add to the trial" : "Try it"),
    ),
  );
}

function control(picture, name, required) {
  const { status, plant } = picture;
  const input = (label, attributes) => field(label, h("input", { name, required, ...attributes }));
  const select = (label, entries, words, none = "Unchanged") =>
    field(
      label,
      h(
        "select",
        { name, required },
        options([
          ["", required ? "Choose…" : none],
          ...Object.entries(entries).map(([key, entry]) => [key, words(entry, key)]),
        ]),
      ),
    );
  const ifEmpty = required ? "" : form.kind === "move_permit" ? "; empty keeps it" : "; empty is now";
  return {
    activity: () => select("Activity", plant.activities, (_, key) => activityName(picture, key)),
    area: () => select("Area", status.areas, (area) => area.name),
    equipment: () =>
      Object.keys(plant.equipment).length > 0 &&
      select("Equipment", plant.equipment, ({ area }, key) => `${key} (${status.areas[area].name})`, "Any in the area"),
    permit: () =>
      select("Permit", status.permits, (permit, key) => `${key} (${permit.status}) ${permitWords(picture, permit)}`),
    inhibit: () =>
      select("Inhibit", status.inhibits, (inhibit, key) => `${key} (${inhibit.status}) on ${inhibit.tags.join(", ")}`),
    state: () =>
      field(
        "State",
        h(
          "select",
          { name },
          options([
            ["failed", "Failed"],
            ["degraded", "Degraded"],
          ]),
        ),
      ),
    tag: () => input("Tag", { list: "tags" }),
    isolates: () => input("Isolates (tags, optional)", { list: "tags" }),
    start: () => input(`Start (${plant.timezone}${ifEmpty})`, { type: "datetime-local" }),
    hours: () => input("Hours", { type: "number", min: 0.1, max: 744, step: "any", value: 4 }),
    compensation: () => input("Compensated (%)", { type: "number", min: 0, max: 100, step: "any", value: 0 }),
  }[name]();
}
