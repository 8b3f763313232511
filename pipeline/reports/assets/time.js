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

export function duration(seconds) {
  if (seconds < 2 * MINUTE) return `${seconds} s`;
  const minutes = Math.round(seconds / MINUTE);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")}`;
}
