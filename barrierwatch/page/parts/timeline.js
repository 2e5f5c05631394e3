// A ratio against time on a log scale, with lanes of bars under it on the same time axis.
// Lines are an SVG stretched over the box and all text is HTML, so nothing has to be measured.

import { h } from "../dom.js";
import { bandOf, ratio, spelt } from "../figures.js";
import { clock, day, instant, roundTimes } from "../plant_time.js";
import { adjusted } from "../route.js";
import { field, options } from "./blocks.js";
import { ratioMark } from "./marks.js";

const LOWEST_RATIO = 0.01;
/** Percentages of the chart: the width that a caption needs, and the height that a label needs. */
const CAPTION_SHARE = 30;
const LABEL_SHARE = 10;

/**
 * series: `{points: [{time, relative, peak?}], style, name}`. The one styled `lead` has its peak marked, and
 * the others are named if they reach orange.
 * The scale goes up to `reach` at least.
 * shades: `{start, end, style}`. lanes: `{key, label, caption, bars}`, with bars like shades. Curves, and spans with no `end`, go on
 * until `now`.
 */
export function timeline({ from, to, now = to, bands, reach = 0, title, controls, series, shades = [], lanes }) {
  const x = (time) => (100 * (Math.min(to, Math.max(from, instant(time ?? now))) - from)) / (to - from);
  const span = ({ start, end }) => ({ left: `${x(start)}%`, width: `${x(end) - x(start)}%` });
  const shown = series.map((each) => ({ ...each, points: within(each.points, from, to) }));
  const y = logScale(
    shown.flatMap(({ points }) => points),
    Math.max(reach, bands.red),
  );
  const ticks = roundTimes(from, now, 8);
  const present = now < to && shown.find(({ style }) => style === "lead").points.at(-1);
  const grid = ticks.map((time) => h("span.gridline", { style: { left: `${x(time)}%` } }));
  const row = (attributes, label, ...track) =>
    h("div.row", attributes, h("div.gutter", null, label), h("div.track", null, track));
  return h(
    "div.timeline",
    null,
    h(
      "div.chart",
      null,
      row(
        { class: "plot" },
        controls,
        shades.map((shade) => h("span.shade", { class: shade.style, style: span(shade) })),
        grid,
        bandLines(bands, y),
        h(
          "svg",
          { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": title },
          shown.map(({ points, style }) => h("path", { class: style, d: steps(points, x, y) })),
        ),
        present && h("span.present", { style: { left: `${x(now)}%`, top: `${y(present.relative)}%` } }),
        peakLabels(shown, bands, x, y),
      ),
      row(
        { class: "axis" },
        null,
        ticks.map((time) =>
          h(
            "span",
            { style: { left: `${x(time)}%` } },
            clock(time) === "00:00" ? day(time).split(" ", 2).join(" ") : clock(time),
          ),
        ),
      ),
    ),
    lanes.map(({ key, label, caption, bars }) =>
      row(
        { key, class: "lane" },
        label,
        grid,
        bars.map((bar) => h("span.bar", { class: bar.style, style: span(bar) })),
        bars.length > 0 && captionOf(caption, x(bars[0].start), x(bars[0].end)),
      ),
    ),
  );
}

/** A line too close under the last labelled one goes without a label. */
function bandLines(bands, y) {
  let labelled = -Infinity;
  return [["baseline", 1], ...Object.entries(bands)].reverse().map(([name, level]) => {
    const clear = y(level) - labelled > LABEL_SHARE;
    if (clear) labelled = y(level);
    return h(
      "div.level",
      { class: `at-${name}`, style: { top: `${y(level)}%` } },
      clear && h("span", null, `${spelt(name)} ${level}×`),
    );
  });
}

/** Beside the bar on the side with more room, or on it if it leaves none. */
function captionOf(words, start, end) {
  if (Math.max(start, 100 - end) < CAPTION_SHARE)
    return h("span.caption.within", { style: { left: `${start}%` } }, words);
  return h("span.caption", { style: start > 100 - end ? { right: `${100 - start}%` } : { left: `${end}%` } }, words);
}

/** The lead's first, and then each other that would not cover one already placed. */
function peakLabels(series, bands, x, y) {
  const peaks = series
    .map(({ points, style, name }) => ({ lead: style === "lead", name, ...peakOf(points) }))
    .filter(({ lead, time, relative }) => time && (lead || relative >= bands.orange))
    .sort((a, b) => b.lead - a.lead || b.relative - a.relative);
  const near = (a, b) => Math.abs(x(a.time) - x(b.time)) < 40 && Math.abs(y(a.relative) - y(b.relative)) < 14;
  return peaks
    .filter((peak, index) => !peaks.slice(0, index).some((other) => near(peak, other)))
    .map(({ lead, name, time, relative }) =>
      h(
        "span.peak",
        {
          class: [x(time) > 50 && "leftward", !lead && "other"],
          style: { left: `${x(time)}%`, top: `${y(relative)}%` },
        },
        lead ? ["Peak ", ratioMark({ relative, band: bandOf(relative, bands) })] : `${name} ${ratio(relative)}`,
      ),
    );
}

/** Chooses the area whose curve leads. With none chosen it is the one that `automatic` describes. */
export function areaChoice(status, chosen, automatic) {
  const choices = [["", automatic], ...Object.entries(status.areas).map(([name, area]) => [name, area.name])];
  const onchange = ({ target }) => location.assign(adjusted({ curve: target.value || null }));
  return field("Area", h("select", { name: "curve", onchange }, options(choices, chosen ?? "")));
}

/** The point in force at `from`, without a peak that lies before it, and the later ones up to `to`. */
function within(all, from, to) {
  const points = all.filter(({ time }) => instant(time) <= to);
  const first = points.findLastIndex(({ time }) => instant(time) < from);
  return first < 0 ? points : [{ time: from, relative: points[first].relative }, ...points.slice(first + 1)];
}

function logScale(points, reach) {
  const low =
    Math.max(
      LOWEST_RATIO,
      points.reduce((least, point) => Math.min(least, point.relative), 1),
    ) / 1.4;
  const high = points.reduce((most, point) => Math.max(most, point.peak ?? point.relative), reach);
  const height = Math.log(high / low) * 1.2;
  return (relative) => 100 - (100 * Math.log(Math.max(relative, low) / low)) / height;
}

/** It has no `time` if the curve never leaves the baseline behind. */
function peakOf(points) {
  return points.reduce(
    (best, point) => {
      const relative = point.peak ?? point.relative;
      return relative > best.relative ? { time: point.time, relative } : best;
    },
    { relative: 1.05 },
  );
}

/** A peak that lasted less than its point's minute still shows, as a spike. */
function steps(points, x, y) {
  const step = ({ time, relative, peak = relative }, index) =>
    `${index ? `H${x(time)}` : `M${x(time)} ${y(relative)}`}V${y(peak)}V${y(relative)}`;
  return points.length ? `${points.map(step).join("")}H${x(null)}` : "";
}
