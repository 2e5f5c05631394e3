// How numbers and names are written.

export const BANDS = ["green", "yellow", "orange", "red"];

export function ratio(value) {
  if (value === "infinite") return "infinite";
  if (value >= 1e6) return `${scientific(value)}×`;
  if (value >= 9.95) return `${Math.round(value)}×`;
  return `${value >= 0.095 || value === 0 ? value.toFixed(1) : value.toPrecision(1)}×`;
}

export function scientific(value) {
  if (value === 0 || (value >= 0.001 && value < 1000)) return String(Number(value.toPrecision(2)));
  return value.toExponential(1).replace("e+", "e");
}

/** A share that is merely small or large is not written as none or all. */
export function percent(share) {
  if (share > 0 && share < 0.005) return "<1%";
  return share < 1 && share >= 0.995 ? ">99%" : `${Math.round(100 * share)}%`;
}

export function duration(hours) {
  const seconds = Math.round(hours * 3600);
  if (seconds < 90) return `${seconds} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  if (minutes < 600) return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
  return hours < 72 ? `${Math.round(hours)} h` : `${Math.round(hours / 24)} days`;
}

export function count(number, noun) {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

/** A plant file's `gas_detection` as "Gas detection". */
export function spelt(name) {
  return name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());
}

export function bandOf(relative, bands) {
  return BANDS.findLast((band) => relative >= (bands[band] ?? 0));
}
