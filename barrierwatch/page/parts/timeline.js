// A ratio against time on a log scale, with lanes of bars under it on the same time axis.
// Lines are an SVG stretched over the box and all text is HTML, so nothing has to be measured.

import { h } from "../dom.js";
import { bandOf, ratio, spelt } from "../figures.js";
import { clock, day, instant, roundTimes } from "../plant_time.js";
import { adjusted } from "../route.js";
import { field, options } from "./blocks.js";
import { ratioMark } from "./marks.js";

const LOWEST_RATIO = 0.01;

/**
 * series: `{points: [{time, relative, peak?}], style}`, where the one styled `lead` has its peak marked.
 * The scale goes up to `reach` at least.
 * shades: `{start, end, style}`. lanes: `{key, label, bars: [{start, end, style, words}]}`. No `end` means `to`.
 */
export function timeline({ from, to, bands, reach = 0, title, controls, series, shades = [], lanes }) {
  const x = (time) => (100 * (Math.min(to, Math.max(from, instant(time ?? to))) - from)) / (to - from);
  const span = ({ start, end }) => ({ left: `${x(start)}%`, width: `${x(end) - x(start)}%` });
  const shown = series.map((each) => ({ ...each, points: within(each.points, from, to) }));
  const y = logScale(shown.flatMap(({ points }) => points), Math.max(reach, bands.red));
  const ticks = roundTimes(from, to, 8);
  const levels = [["baseline", 1], ...Object.entries(bands)];
  const peak = peakOf(shown.find(({ style }) => style === "lead")?.points ?? []);
  const grid = ticks.map((time) => h("span.gridline", { style: { left: `${x(time)}%` } }));
  const row = (attributes, label, ...track) => h("div.row", attributes, h("div.gutter", null, label), h("div.track", null, track));
  return h("div.timeline", null,
    h("div.chart", null,
      row({ class: "plot" }, controls,
        shades.map((shade) => h("span.shade", { class: shade.style, style: span(shade) })),
        grid,
        levels.map(([name, level]) =>
          h("div.level", { class: `at-${name}`, style: { top: `${y(level)}%` } }, h("span", null, `${spelt(name)} ${level}×`))),
        h("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": title },
          shown.map(({ points, style }) => h("path", { class: style, d: steps(points, x, y) }))),
        peak && h("span.peak", { class: x(peak.time) > 50 && "leftward", style: { left: `${x(peak.time)}%`, top: `${y(peak.relative)}%` } },
          bandOf(peak.relative, bands) === "green"
            ? `Peak ${ratio(peak.relative)}`
            : ["Peak ", ratioMark({ ...peak, band: bandOf(peak.relative, bands) })])),
      row({ class: "axis" }, null,
        ticks.map((time) => h("span", { style: { left: `${x(time)}%` } }, clock(time) === "00:00" ? day(time) : clock(time))))),
    lanes.map(({ key, label, bars }) =>
      row({ key, class: "lane" }, label, grid, bars.map((bar) => h("span.bar", { class: bar.style, style: span(bar), title: bar.words }, bar.words)))));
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
  const low = Math.max(LOWEST_RATIO, points.reduce((least, point) => Math.min(least, point.relative), 1)) / 1.4;
  const high = points.reduce((most, point) => Math.max(most, point.peak ?? point.relative), reach);
  const height = Math.log(high / low) * 1.2;
  return (relative) => 100 - (100 * Math.log(Math.max(relative, low) / low)) / height;
}

function peakOf(points) {
  const highest = points.reduce((best, point) => {
    const relative = point.peak ?? point.relative;
    return relative > best.relative ? { time: point.time, relative } : best;
  }, { relative: 1.05 });
  return highest.time ? highest : null;
}

/** A peak that lasted less than its point's minute still shows, as a spike. */
function steps(points, x, y) {
  const step = ({ time, relative, peak = relative }, index) =>
    `${index ? `H${x(time)}` : `M${x(time)} ${y(relative)}`}V${y(peak)}V${y(relative)}`;
  return points.length ? `${points.map(step).join("")}H100` : "";
}
