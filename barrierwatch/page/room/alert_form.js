// The form in which an operator acknowledges, shelves or resolves an alert, retires a source's say, or confirms a measure.

import { h } from "../dom.js";
import { count, spelt } from "../figures.js";
import { field, problem, quiet } from "../parts/blocks.js";
import { openDialog, textField } from "../parts/dialog.js";
import { levelMark } from "../parts/marks.js";
import { isBandAlert } from "../parts/names.js";

const EFFECTS = {
  acknowledge: "Records that it has been seen. It stays open until its cause has gone.",
  shelve: "Silences its notifications until the time is up. It stays on this list, and the risk is unchanged.",
  confirm: "Records that this measure is in place now. The risk shown is unchanged.",
  unshelve: "Its notifications start again.",
  resolve: "Says that the bad input has been dealt with. The next such input raises it again.",
  retire:
    "The worse report stops counting, so this can LOWER the risk shown and end other alerts. " +
    "Do it only if you know that this source is wrong. Its next report counts again.",
};

/** `alerts` are one and those under it. */
export function openAlertForm(picture, action, alerts, measure) {
  const [alert, ...lower] = alerts;
  const longest = picture.plant.alerts.max_shelve_hours;
  const explained = ["shelve", "resolve", "retire"].includes(action);
  const [thing, source] = alert.subjects;
  const effect =
    action === "retire"
      ? h("p.problem", null, h("b", null, `This drops what ${source} says about ${thing}. `), EFFECTS.retire)
      : measure && alert.rule === "snapshot-held"
        ? h("p.problem", null, h("b", null, "They stop counting, so this can LOWER the risk shown."))
        : quiet(
            picture.status.unseen_stops.includes(alert) ? "Records that it has been seen." : EFFECTS[action],
            lower.length > 0 && ` This goes for the ${count(lower.length, "alert")} under it too.`,
          );
  const hours = { name: "hours", type: "number", required: true, min: 0.01, max: longest, step: "any" };
  openDialog(picture, {
    title: action === "retire" ? "Retire a source's say" : `${spelt(action)} ${measure ? "measure" : "alert"}`,
    verb: spelt(action),
    about: ({ status }, sending) => [
      h("p", null, levelMark(alert.level), " ", alert.message),
      measure && h("p", null, h("b", null, measure)),
      effect,
      problem(
        ![...status.alerts, ...status.unseen_stops].some(({ id }) => id === alert.id) &&
          !sending &&
          "This alert has cleared meanwhile.",
      ),
    ],
    fields: () => [
      textField(explained ? "Why" : "Note (optional)", "reason", explained),
      action === "shelve" &&
        field(`Expires after (hours, at most ${longest})`, h("input", { ...hours, value: Math.min(2, longest) })),
    ],
    async send({ reason, hours }, post) {
      for (const each of alerts) {
        const fields = { measure, reason: reason || undefined, hours: hours && Number(hours) };
        await post("operator", { ...actionOn(each, action), ...fields }).catch((error) => {
          // One under the leader may have cleared meanwhile.
          if (each === alert || error.status !== 404) throw error;
        });
      }
    },
  });
}

/** Each caution is sent as it was shown, so one that has changed since stays new. */
export function openBulkForm(picture, cautions) {
  let left = cautions;
  openDialog(picture, {
    title: `Acknowledge ${count(cautions.length, "caution")}`,
    verb: "Acknowledge",
    about: () => [
      h(
        "ul.bullets.scroll.brief",
        null,
        left.map(({ id, message }) => h("li", { key: id }, message)),
      ),
      quiet("Records that these have been seen. No stop is among them."),
    ],
    fields: () => textField("Note (optional)", "reason", false),
    async send({ reason }, post) {
      const changed = [];
      for (const each of left) {
        await post("operator", { ...actionOn(each, "acknowledge"), reason: reason || undefined }).catch((error) => {
          if (error.status === 409) changed.push([each, error]);
          else if (error.status !== 404) throw error;
        });
      }
      left = changed.map(([each]) => each);
      if (left.length) throw Object.assign(changed[0][1], { message: "those above have changed; the rest are done" });
    },
  });
}

/** A band's words and causes drift with every event, but a disagreement's words say which report would be dropped. */
function actionOn(alert, action) {
  const { id, since, level, areas, tags, permits, message } = alert;
  const causes = isBandAlert(alert) ? {} : { tags, permits };
  return {
    action,
    alert: id,
    saw: { since, level, areas, ...causes, message: action === "retire" ? message : undefined },
  };
}
