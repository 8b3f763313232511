// Times are seconds from the first midnight.

import { DATA } from "./data.js";

export const MINUTE = 60, HOUR = 3600, DAY = 86400;

export function clock(time, withSeconds = true) {
  const second = ((Math.round(time) % DAY) + DAY) % DAY;
  const parts = [second / HOUR, (second / MINUTE) % 60, second % 60].slice(0, withSeconds ? 3 : 2);
  return parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
}

export const dayIndex = (time) => Math.floor(Math.round(time) / DAY);
export const day = (time) => DATA.dayNames?.[dayIndex(time)] ?? `d${dayIndex(time) + 1}`;
export const instant = (time, withSeconds = true) => `${day(time)} ${clock(time, withSeconds)}`;

/** Reads `7:45`, `0745` or `07:45:30`, alone or after a day as `day` writes it. Gives each time that this may mean. */
export function parseInstant(text, days) {
  const [, date, hours, minutes = 0, seconds = 0] = /^(?:(\S+)\s+)?(\d\d?)(?:[:.h]?([0-5]\d)(?:[:.]([0-5]\d))?)?$/.exec(text.trim().toLowerCase()) ?? [];
  const midnights = hours ? Array.from({ length: days }, (_, index) => index * DAY) : [];
  return midnights.filter((it) => !date || day(it) === date).map((it) => it + hours * HOUR + minutes * MINUTE + Number(seconds));
}

export function duration(seconds) {
  if (seconds < 2 * MINUTE) return `${seconds} s`;
  const minutes = Math.round(seconds / MINUTE);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")}`;
}
