// The plan, with the names in its data resolved, and the words for its parts.

import { DATA } from "#shell/data.js";
import { clock, duration, HOUR, instant, MINUTE } from "#shell/time.js";
import { gateWord, isGroup, RESOURCES } from "./layout.js";

const CATEGORIES = new Map(DATA.categories.map((it) => [it.name, it]));
export const UNITS = new Map(DATA.units.map((unit) => [unit.name, unit]));
export const VISITS = new Map(DATA.units.flatMap((unit) => unit.visits.map((visit) => [visit.id, visit])));
export const CLOSURES = DATA.closures.filter((it) => it.begin < it.end);
export const PEAK_LOAD = DATA.load.reduce((peak, it) => Math.max(peak, ...it.moves), 1);

const CALLS = [...DATA.units.flatMap((unit) => unit.calls), ...DATA.findings];
const inOrder = (one, other) => one[0].localeCompare(other[0], "en", { numeric: true });
const callsBy = (by) => new Map([...Map.groupBy(CALLS.filter((it) => it[by]), (it) => it[by])].sort(inOrder));
/** The calls of each group and of each route, lost ones included. */
export const SERVICES = { group: callsBy("group"), route: callsBy("route") };

const TIMED = [...DATA.units.flatMap((unit) => [...unit.visits, ...unit.operations]), ...DATA.staff.flatMap((it) => it.jobs)];
for (const it of TIMED) it.planned = { begin: it.begin, end: it.end };

/** Gives every visit, operation and job the times of the simulated day, or else those of the plan. */
export function setTimes(simulated) {
  for (const it of TIMED) for (const edge of ["begin", "end"]) it[edge] = it.planned[edge] + (simulated && it.late ? it.late[edge] : 0);
}

for (const unit of DATA.units) {
  unit.stock = CATEGORIES.get(unit.category);
  unit.arrival = unit.calls.find((call) => call.arrives);
  unit.departure = unit.calls.find((call) => !call.arrives);
  for (const visit of unit.visits) {
    const here = (it) => it.visit === visit.id;
    Object.assign(visit, { unit, resource: RESOURCES.get(visit.place), calls: unit.calls.filter(here), operations: unit.operations.filter(here) });
  }
}

/** The most visits that are under way at once, and the first time at which they are. */
export function busiest(visits) {
  const changes = visits.filter((it) => it.begin < it.end).flatMap((it) => [[it.begin, 1], [it.end, -1]]).sort((one, other) => one[0] - other[0] || one[1] - other[1]);
  let underWay = 0, peak = { count: 0 };
  for (const [index, [time, change]] of changes.entries()) {
    underWay += change;
    if (underWay > peak.count) peak = { count: underWay, time: Math.floor((time + changes[index + 1][0]) / 2) };
  }
  return peak;
}

/** The call whose train crosses a throat, unless the move is an empty one. */
export function runsAs({ unit: { arrival, departure }, resource, planned }) {
  if (!isGroup(resource)) return null;
  return planned.end <= arrival?.time ? arrival : planned.begin >= departure?.time ? departure : null;
}

/** What every chart calls a visit, at length and in short: its calls, or the train that it runs as, or else the unit's own name. */
export function namesOf(visit) {
  const names = [...new Set((visit.calls.length ? visit.calls : [runsAs(visit) ?? visit.unit]).map((it) => it.name))];
  const minutes = Math.round((visit.end - visit.planned.end) / MINUTE), late = minutes ? ` +${minutes}` : "";
  return [names.join(" › ") + late, names.at(-1) + late];
}

export const hourName = (hour) => `${instant(hour * HOUR, false)} to ${clock((hour + 1) * HOUR, false)}`;
export const unitWords = (unit) => `${unit.name} (${unit.category})`;
export const routeWords = ({ place, entry, exit }) => `${gateWord(place, entry)} to ${gateWord(place, exit)}`;
export const operationWords = ({ what, begin, end }) => `${what}, ${clock(begin, false)} to ${clock(end, false)}`;

/** Such as ` to Como, route RE1, group Regional`. */
export function serviceWords({ arrives, farEnd, route, group }) {
  return [farEnd && ` ${arrives ? "from" : "to"} ${farEnd}`, route && `, route ${route}`, group && group !== route && `, group ${group}`].filter(Boolean).join("");
}

export function lateWords({ begin, end, planned }) {
  const late = (seconds) => (seconds ? `${duration(seconds)} late` : "on time");
  return begin > planned.begin || end > planned.end ? `On this day it comes ${late(begin - planned.begin)}, and leaves ${late(end - planned.end)}.` : "";
}

export function callWords(call) {
  const { arrives, label, time, due } = call;
  const change = time === due ? "" : `, ${duration(Math.abs(time - due))} ${time < due ? "early" : "late"}`;
  return `${arrives ? "Arrives" : "Departs"} as ${label} at ${instant(time)}${change}${serviceWords(call)}.`;
}

export const visitWords = (visit) => [
  unitWords(visit.unit),
  isGroup(visit.resource) ? `${visit.place}, ${routeWords(visit)}` : visit.place,
  `${instant(visit.begin)} to ${instant(visit.end)} (${duration(visit.end - visit.begin)})`,
  ...visit.calls.map(callWords),
  ...visit.operations.map(operationWords),
  lateWords(visit),
].filter(Boolean).join("\n");
