// The occupancy chart: the site's data as the timeline's rows, bars and marks. Row 0 holds the uncovered calls.

import { DATA } from "#shell/data.js";
import { byId } from "#shell/dom.js";
import { RED } from "#shell/plot.js";
import { HOUR, instant } from "#shell/time.js";
import { Timeline } from "#shell/timeline.js";
import { COUPLING, CROWDED, coloursOf, lookOf, SHUT, TASKS, WORK } from "./colours.js";
import { isGroup, RESOURCES, shownAt, throatOf } from "./layout.js";
import { busiest, CLOSURES, hourName, namesOf, PEAK_LOAD, routeWords, UNITS, VISITS, visitWords } from "./plan.js";
import { selectFinding, selection, selectSpot, selectTime, selectUnit } from "./selection.js";
import { staffBars, staffRows } from "./staff.js";

const SHADES = ["#e4e9ee", "#c9d2db", "#b3bfcb", "#9caab9", "#8494a5"];
const CLOSED_LINES = [...new Set(CLOSURES.map((it) => it.place))].filter((name) => !RESOURCES.has(name));
const ROWS = new Map([...RESOURCES.keys(), ...CLOSED_LINES].map((name, index) => [name, index + 1]));
const rowOf = (place) => ROWS.get(shownAt(place)) ?? ROWS.get(throatOf(place)) ?? 0;

/** Tracks that hold several units at once are taller, as far as the screen has room. */
function siteRows() {
  const stays = Map.groupBy(VISITS.values(), (it) => it.resource), isTrack = (it) => !isGroup(it) && it.kind !== "yard";
  const crowds = new Map(DATA.resources.filter(isTrack).map((it) => [it, Math.max(busiest(stays.get(it) ?? []).count, 1)]));
  const lane = Math.min(16, 600 / [...crowds.values()].reduce((sum, it) => sum + it, 0));
  const rows = DATA.resources.map((it, index) => {
    const startsGroup = it.kind !== DATA.resources[index - 1]?.kind;
    if (isGroup(it)) return { name: it.name, height: 15, startsGroup };
    if (isTrack(it)) return { name: it.name, height: Math.max(20, lane * crowds.get(it)), lanes: lane >= 12 ? crowds.get(it) : 1, startsGroup };
    if (it.word === "depot") return { name: it.name, height: stays.has(it) ? 90 : 20, startsGroup: true };
    // A lane for each place, so that the yard is seen to fill.
    return { name: it.name, height: Math.min(Math.max(it.capacity * 9, 24), 320), lanes: it.capacity, startsGroup: true };
  });
  const closed = CLOSED_LINES.map((name, index) => ({ name, height: 15, startsGroup: !index }));
  return [{ name: DATA.findings.length || DATA.spots.some((it) => !it.place) ? "Uncovered" : "", height: 18 }, ...rows, ...closed, ...staffRows()];
}

function visitBar(visit) {
  const { id, unit, place, begin, end, planned, resource, operations } = visit, label = namesOf(visit), scale = isGroup(resource) ? "near" : null;
  const [colour, then] = coloursOf(visit), strips = [
    then !== colour && { begin: (begin + end) / 2, end, colour: then, share: 1 },
    ...operations.map((it) => ({ ...it, colour: TASKS.get(it.task) ?? (it.isWork ? WORK : COUPLING) })),
    end > planned.end && { begin: Math.max(begin, planned.end), end, colour: RED },
  ].filter(Boolean);
  return { id, row: ROWS.get(place), begin, end, scale, label, strips, owner: unit.name, tip: () => visitWords(visit), colour };
}

function closureBar({ place, begin, end, taken }) {
  const { kind, capacity } = RESOURCES.get(place) ?? {}, isYard = kind === "yard";
  const tip = () => `${place}: ${isYard ? `${taken} places taken` : "shut"}\n${instant(begin)} to ${instant(end)}`;
  const fills = isYard ? Math.min(1, taken / (capacity || 1)) : 1;
  return { row: ROWS.get(place), begin, end, tip, fills, colour: SHUT, label: isYard ? "taken" : "shut" };
}

function imposedBar(move) {
  const { place, begin, end } = move;
  return { row: ROWS.get(place), begin, end, colour: SHUT, scale: "near", tip: () => `Imposed move, ${routeWords(move)}\n${instant(begin)}` };
}

/** From afar a track group shows its load instead of its moves. */
function* loadBars() {
  for (const { group, moves } of DATA.load) {
    for (const [hour, count] of moves.entries()) {
      const tip = () => `${group}, ${hourName(hour)}: ${count} moves`, colour = SHADES[Math.ceil((SHADES.length * count) / PEAK_LOAD) - 1];
      if (count) yield { row: ROWS.get(group), begin: hour * HOUR, end: (hour + 1) * HOUR, tip, fills: 1, colour, label: `${count}`, scale: "far" };
    }
  }
}

function siteMarks() {
  const findings = DATA.findings.map((it) => ({
    row: 0,
    time: it.time,
    symbol: it.kind === "departure" ? "triangle-up" : "triangle-down",
    colour: it.impossible ? SHUT : CROWDED,
    tip: () => `${it.id}, ${instant(it.time)}\n${it.text}`,
    onClick: () => selectFinding(it),
  }));
  const spots = DATA.spots.map((it) => ({ row: rowOf(it.place), time: it.time, ...lookOf(it), tip: () => it.text, onClick: () => selectSpot(it) }));
  return [...findings, ...spots.toReversed()];
}

const siteBars = () => [...loadBars(), ...CLOSURES.map(closureBar), ...DATA.imposed.map(imposedBar), ...[...VISITS.values()].map(visitBar), ...staffBars(ROWS.size + 1)];

const timeline = new Timeline(byId("timeline"), byId("toolbar"), {
  rows: siteRows(),
  bars: siteBars(),
  marks: siteMarks(),
  horizon: DATA.horizon,
  period: DATA.period,
  onPick: ({ id, owner }) => owner && selectUnit(UNITS.get(owner), { visit: id }),
  onPickTime: selectTime,
});

/** Scrolls to the chart, and on until the row is clear of the panel, which lies along the bottom of a narrow screen. */
function reveal(row = 0) {
  const panel = byId("details"), floor = innerHeight - (getComputedStyle(panel).position === "fixed" ? innerHeight * 0.4 : 0);
  scrollBy(0, Math.max(byId("legend").getBoundingClientRect().top, timeline.bottomOf(row) + 90 - floor));
}

selection.watch(["subject", "period", "time", "simulated", "colouredBy"], (change) => {
  const { subject, time } = selection, rows = (subject?.places ?? []).map(rowOf).filter(Boolean);
  const hasNewBars = "simulated" in change || "colouredBy" in change;
  if (hasNewBars) timeline.setBars(siteBars());
  timeline.select(subject?.units ?? [], time, rows);
  if (change.period) timeline.show(...change.period);
  else if (hasNewBars || "subject" in change) timeline.draw();
  else if (time < timeline.begin || time > timeline.end) timeline.centre(time, timeline.span);
  else timeline.moveCursor(time);
  if (change.subject?.places) reveal(rows[0]);
});
timeline.moveCursor(selection.time);
