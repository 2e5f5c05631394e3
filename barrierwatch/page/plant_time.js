// Times are shown and typed in the plant's zone, and "now" is the service's. The browser's zone and clock play no part.

export const HOUR = 3_600_000;
const DAY = 24 * HOUR;

let zone = null;
let format = null;
let today = null;
let present = null;

export function setPlantTime(timeZone, now) {
  if (timeZone !== zone) {
    const digits = {
      year: "numeric",
      month: "numeric",
      day: "numeric",
      hour: "numeric",
      minute: "numeric",
      second: "numeric",
    };
    format = new Intl.DateTimeFormat("en-GB", { timeZone, hourCycle: "h23", ...digits });
    zone = timeZone;
  }
  [today, present] = [day(now), instant(now)];
}

export function instant(time) {
  return new Date(time).getTime();
}

/** A date whose UTC fields are what the plant's clocks read at that time. */
function wall(time) {
  const part = Object.fromEntries(format.formatToParts(instant(time)).map(({ type, value }) => [type, Number(value)]));
  return new Date(Date.UTC(part.year, part.month - 1, part.day, part.hour, part.minute, part.second));
}

export function clock(time, withSeconds = false) {
  return wall(time)
    .toISOString()
    .slice(11, withSeconds ? 19 : 16);
}

export function day(time) {
  const [weekday, date, month] = wall(time).toUTCString().replace(",", "").split(" ");
  return `${weekday} ${Number(date)} ${month}`;
}

/** With its day, unless that is today, and with its year if it is months away. */
export function when(time) {
  if (Math.abs(instant(time) - present) > 90 * DAY) return `${day(time)} ${wall(time).getUTCFullYear()} ${clock(time)}`;
  return day(time) === today ? clock(time) : `${day(time)} ${clock(time)}`;
}

export function period(start, end) {
  if (!end) return `from ${when(start)}`;
  if (instant(end) < instant(start)) return `until ${when(end)}`;
  return `${when(start)} to ${day(start) === day(end) ? clock(end) : when(end)}`;
}

export function asPlantTime(time) {
  return wall(time).toISOString().slice(0, 16);
}

export function fullDate(time) {
  return `${day(time)} ${wall(time).getUTCFullYear()}, ${clock(time, true)}`;
}

/** The instant of a `datetime-local` value: the earlier if clocks go back over it, and null if they skip it. */
export function fromPlantTime(text) {
  const reading = Date.parse(`${text}Z`);
  if (Number.isNaN(reading)) return null;
  const candidates = [reading - DAY, reading + DAY].map((near) => reading - (wall(near) - near));
  return candidates.find((time) => wall(time).getTime() === reading) ?? null;
}

/** About `most` round times on the plant's clocks. */
export function roundTimes(from, to, most) {
  const hours = (to - from) / HOUR / most;
  const step = HOUR * ([0.5, 1, 2, 3, 6, 12].find((each) => each >= hours) ?? 24 * Math.ceil(hours / 24));
  const times = [];
  for (let reading = Math.ceil(wall(from) / step) * step; reading <= wall(to); reading += step) {
    times.push(fromPlantTime(new Date(reading).toISOString().slice(0, 16)));
  }
  return times.filter((time) => time !== null && time >= from && time <= to);
}
