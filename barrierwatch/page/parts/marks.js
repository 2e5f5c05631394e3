// The signs for bands, levels and states. Each has a shape and a word as well as its colour, and normal has no colour.

import { h } from "../dom.js";
import { ratio, spelt } from "../figures.js";

const SHAPES = { yellow: "▲", orange: "◆", red: "■", doubt: "?" };
export const LEVEL_TONES = { stop: "red", caution: "yellow" };
export const FUNCTION_TONES = { available: "green", degraded: "yellow", unavailable: "red" };

export function shape(tone) {
  return SHAPES[tone] && h("span.shape", { "aria-hidden": "true" }, SHAPES[tone]);
}

export function mark(tone, words) {
  return h("span.mark", { class: `tone-${tone}` }, shape(tone), words);
}

export function bandName(band) {
  return band === "green" ? "Normal" : spelt(band);
}

export function ratioMark({ band, relative }) {
  return mark(band, `${ratio(relative)} ${bandName(band)}`);
}

export function levelMark(level) {
  return mark(LEVEL_TONES[level], spelt(level));
}

export function functionMark(state) {
  return mark(FUNCTION_TONES[state], spelt(state));
}

/** The low-high interval, as ratios to the baseline. */
export function range({ interval, baseline }) {
  return interval && `${ratio(interval.low / baseline)} to ${ratio(interval.high / baseline)}`;
}
