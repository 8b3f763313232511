// The plan, with the names in its data resolved, and the words for its parts.

import { DATA } from "#shell/data.js";
import { colour } from "#shell/plot.js";
import { clock, duration, HOUR, instant } from "#shell/time.js";
import { gateWord, isGroup, RESOURCES } from "./layout.js";

export const SHUT = "#8a949e";
export const CATEGORIES = new Map(DATA.categories.map((it, index) => [it.name, { ...it, colour: colour(index) }]));
export const UNITS = new Map(DATA.units.map((unit) => [unit.name, unit]));
export const VISITS = new Map(DATA.units.flatMap((unit) => unit.visits.map((visit) => [visit.id, visit])));
export const CLOSURES = DATA.closures.filter((it) => it.begin < it.end);
export const PEAK_LOAD = DATA.load.reduce((peak, it) => Math.max(peak, ...it.moves), 1);

for (const unit of DATA.units) {
  unit.stock = CATEGORIES.get(unit.category);
  unit.arrival = unit.calls.find((call) => call.arrives);
  unit.departure = unit.calls.find((call) => !call.arrives);
  for (const visit of unit.visits) {
    const here = (it) => it.visit === visit.id;
    Object.assign(visit, { unit, resource: RESOURCES.get(visit.place), calls: unit.calls.filter(here), operations: unit.operations.filter(here) });
  }
}

/** What every chart calls a visit, at length and in short: its calls, or the train that it runs as, or else the unit's own name. */
export function namesOf({ unit, calls, resource, begin, end }) {
  const { arrival, departure } = unit, runsAs = end <= arrival?.time ? arrival : begin >= departure?.time ? departure : null;
  const names = [...new Set((calls.length ? calls : [(isGroup(resource) && runsAs) || unit]).map((it) => it.name))];
  return [names.join(" › "), names.at(-1)];
}

export const hourName = (hour) => `${instant(hour * HOUR, false)} to ${clock((hour + 1) * HOUR, false)}`;
export const unitWords = (unit) => `${unit.name} (${unit.category})`;
export const routeWords = ({ place, entry, exit }) => `${gateWord(place, entry)} to ${gateWord(place, exit)}`;
export const operationWords = ({ what, begin, end }) => `${what}, ${clock(begin, false)} to ${clock(end, false)}`;

export function callWords({ arrives, label, time, due }) {
  const change = time === due ? "" : `, ${duration(Math.abs(time - due))} ${time < due ? "early" : "late"}`;
  return `${arrives ? "Arrives" : "Departs"} as ${label} at ${instant(time)}${change}.`;
}

export const visitWords = (visit) => [
  unitWords(visit.unit),
  isGroup(visit.resource) ? `${visit.place}, ${routeWords(visit)}` : visit.place,
  `${instant(visit.begin)} to ${instant(visit.end)} (${duration(visit.end - visit.begin)})`,
  ...visit.calls.map(callWords),
  ...visit.operations.map(operationWords),
].join("\n");
