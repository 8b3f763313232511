// What the reader has selected, and the ways to change it.
//
//   time:       the moment that the track shows and the chart marks
//   period:     [begin, end] to which the chart was last sent
//   simulated:  whether the times are those of the simulated day, not of the plan
//   colouredBy: "stock", "group" or "route"
//   subject:    null, or { title, units: their names, and either `unit` and a `visit`'s id, or `text`, `lead` and the `places` at fault }

import { DATA } from "#shell/data.js";
import { Store } from "#shell/store.js";
import { HOUR, instant, MINUTE } from "#shell/time.js";
import { isGroup, shownAt } from "./layout.js";
import { busiest, SERVICES, serviceWords, setTimes, unitWords, VISITS } from "./plan.js";

const MOVES = [...VISITS.values()].filter((it) => isGroup(it.resource) && !it.rank);

export const selection = new Store({ time: busiest(MOVES).time ?? DATA.spots[0]?.time ?? DATA.period[0], period: DATA.period, subject: null, simulated: false });
selection.watch(["simulated"], ({ simulated }) => setTimes(simulated));

const inPeriod = (time) => Math.min(Math.max(time, DATA.period[0]), DATA.period[1] - 1);
export const hourAround = (time) => [time - HOUR / 2, time + HOUR / 2];

export function periodOf(visits) {
  const begin = visits[0]?.begin ?? 0, end = visits.at(-1)?.end ?? DATA.horizon, margin = (end - begin) * 0.075 + 5 * MINUTE;
  return [begin - margin, end + margin];
}

export const selectTime = (time) => selection.set({ time: inPeriod(time) });

export function selectUnit(unit, { visit, zoom, time }) {
  const subject = { title: unitWords(unit), units: [unit.name], unit, visit };
  selection.set({ subject, ...(zoom && { period: periodOf(unit.visits) }), ...(time != null && { time: inPeriod(time) }) });
}

function selectTrouble({ text, time, units, place, places = [place] }, words) {
  selection.set({ subject: { ...words, text, units, places: places.map(shownAt) }, time: inPeriod(time), period: hourAround(time) });
}

export const selectFinding = (it) => selectTrouble(it, { title: `${it.label}: uncovered ${it.kind}${serviceWords(it)}, ${instant(it.time)}`, lead: "In its way:" });
export const selectSpot = (it) => selectTrouble(it, { title: `${it.title}, ${instant(it.time, false)}`, lead: "Units:" });

/** All that is of one stock, group or route. */
export function selectAll(by, name) {
  const units = DATA.units.filter((unit) => (by === "stock" ? unit.category === name : unit.calls.some((call) => call[by] === name)));
  const calls = SERVICES[by]?.get(name) ?? [], count = (some) => new Set(some.map((it) => it.label)).size;
  const text = calls.length ? `Trains: ${count(calls)}. Not served: ${count(calls.filter((it) => !it.visit))}.` : "";
  selection.set({ subject: { title: `${name} (${by})`, text, lead: "Units:", units: units.map((it) => it.name) } });
}
