// Lays out a day of platforms as pages. All sizes are in points, on the part of A4 that a printer reaches.
//
// The day is cut into strips, each with a row for every platform. A row has as many lanes as it takes for no two stays,
// with their names, to touch. So the letters never shrink: a busy station gets shorter strips, and more pages.

import { DATA } from "#shell/data.js";
import { textWidth } from "#shell/dom.js";
import { DAY, HOUR } from "#shell/time.js";
import { COLOURS, SHUT } from "./colours.js";
import { CLOSURES, VISITS } from "./plan.js";

/** US Letter is narrower, and brings the `font` down to 7.1. */
export const SHEET = { width: 780, height: 530, font: 7.5, top: 30, axis: 16, lane: 14, padding: 2, gap: 6 };
const HOURS_IN_A_STRIP = [8, 6, 4, 3, 2, 1], MOST_EXTRA_LANES = 1.12;
const PLATFORMS = DATA.resources.filter((it) => it.kind === "platform").map((it) => it.name);
const LOST = DATA.findings.filter((it) => it.kind !== "initial train");

export const width = (text) => textWidth(text, SHEET.font);
export const cutTo = (text, room) => (width(text) <= room ? text : cutTo(`${[...text].slice(0, -2).join("")}…`, room));
const LEFT = Math.min(Math.max(...PLATFORMS.map(width), width("Lost calls")), 160) + 8, RIGHT = SHEET.width - 14;

/** Units that come and go together are one train. */
function staysAt(platform) {
  const together = Map.groupBy([...VISITS.values()].filter((it) => it.place === platform), (it) => `${it.planned.begin} ${it.planned.end}`);
  const stays = [...together.values()].map((visits) => {
    const [{ planned, unit }] = visits, calls = visits.flatMap((it) => it.calls);
    const named = (arrives) => [...new Set(calls.filter((it) => it.arrives === arrives).map((it) => it.name + (it.time === it.due ? "" : "*")))].join("+");
    const runsThrough = named(true) === named(false) && calls.every((it) => it.label === calls[0].label);
    const note = calls.length ? "" : `(${visits.map((it) => it.unit.name).join("+")})`;
    return { ...planned, colour: COLOURS.stock.get(unit.category), arrival: named(true), departure: named(false), note, runsThrough };
  });
  return [...stays, ...CLOSURES.filter((it) => it.place === platform).map(({ begin, end }) => ({ begin, end, colour: SHUT, note: "shut" }))];
}

function lostCalls() {
  const together = Map.groupBy(LOST, (it) => `${it.label} ${it.kind}`);
  return [...together.values()].map(([{ time, name, arrives }]) => ({ begin: time, end: time, isLost: true, [arrives ? "arrival" : "departure"]: name }));
}

const CLASHES = DATA.spots.filter((it) => it.title === "Clash").map(({ time, trains }) => ({ begin: time, end: time, isLost: true, note: trains.join(", ") }));

/** A stay within a strip: its bar from `left` to `right`, and its `labels`. With them it takes the room `from` and `to`. */
function place(stay, { begin, end, x }) {
  const { arrival, departure, note, runsThrough } = stay, left = x(Math.max(stay.begin, begin)), right = Math.max(x(Math.min(stay.end, end)), left + 1);
  const text = cutTo(note || (runsThrough ? arrival : `${arrival ?? ""} › ${departure ?? ""}`.trim()), RIGHT - LEFT);
  const isLong = arrival && departure && width(text) + 40 < right - left;
  const start = Math.max(Math.min(arrival || note ? left : right - width(text), SHEET.width - width(text)), LEFT);
  const ends = [{ text: `${arrival} ›`, x: left }, { text: `› ${departure}`, x: right - width(`› ${departure}`) }];
  const labels = isLong && !runsThrough ? ends : [{ text, x: start }];
  return { ...stay, left, right, labels, from: Math.min(left, start), to: Math.max(right, start + width(text)) };
}

function intoLanes(items, from, to, gap) {
  const lanes = [[]];
  for (const item of items.toSorted((one, other) => one[from] - other[from])) {
    const free = lanes.find((lane) => !lane.length || lane.at(-1)[to] + gap <= item[from]);
    if (free) free.push(item);
    else lanes.push([item]);
  }
  return lanes;
}

function strip(rows, begin, end) {
  const period = { begin, end, x: (time) => LEFT + ((time - begin) / (end - begin)) * (RIGHT - LEFT) };
  const within = (it) => it.begin < end && (it.end > begin || it.begin >= begin);
  const laidOut = rows.map(({ name, stays, isLost }) => {
    const items = stays.filter(within).map((it) => place(it, period));
    return { name: cutTo(name, LEFT - 7), isLost, lanes: intoLanes(items, "from", "to", SHEET.gap), needs: intoLanes(items, "begin", "end", 0).length };
  });
  return { ...period, rows: laidOut.filter((row) => !row.isLost || row.lanes[0].length) };
}

/** The whole hours in which a day has calls. The first day takes in any before it, and the last any after it. */
function hoursOf(index) {
  const begin = index ? DATA.days[index] : -Infinity, end = DATA.days[index + 1] ?? Infinity;
  const times = [...DATA.units.flatMap((unit) => unit.calls), ...LOST].map((it) => it.time).filter((time) => begin <= time && time < end);
  if (!times.length) return [DATA.days[index], DATA.days[index] + DAY];
  const [first, last] = [Math.min, Math.max].map((pick) => times.reduce((one, other) => pick(one, other)));
  return [Math.floor(first / HOUR) * HOUR, (Math.floor(last / HOUR) + 1) * HOUR];
}

/** The longest strips in which names cost few lanes beyond those that trains sharing a platform need. */
function stripsOf(index) {
  const troubles = [{ name: "Lost calls", stays: lostCalls(), isLost: true }, { name: "Clashes", stays: CLASHES, isLost: true }];
  const rows = [...PLATFORMS.map((name) => ({ name, stays: staysAt(name) })), ...troubles];
  const [first, last] = hoursOf(index);
  let strips;
  for (const span of HOURS_IN_A_STRIP.map((hours) => hours * HOUR)) {
    strips = Array.from({ length: Math.ceil((last - first) / span) }, (_, it) => strip(rows, first + it * span, first + (it + 1) * span));
    const platforms = strips.flatMap((it) => it.rows).filter((row) => !row.isLost), total = (count) => platforms.reduce((sum, row) => sum + count(row), 0);
    if (total((row) => row.lanes.length) <= MOST_EXTRA_LANES * total((row) => row.needs)) break;
  }
  return strips;
}

export const heightOf = (rows) => rows.reduce((sum, row) => sum + row.lanes.length * SHEET.lane + SHEET.padding, 0);

/** Each page is a list of strips with their `top`. Only a strip that is taller than a page is divided. */
export function pagesOf(index) {
  const { height, top, axis, lane, padding } = SHEET, room = height - top - axis, most = Math.floor((room - padding) / lane), pages = [];
  let bottom = Infinity;
  const add = (part) => {
    if (bottom + axis + heightOf(part.rows) > height) {
      pages.push([]);
      bottom = top;
    }
    pages.at(-1).push({ ...part, top: bottom + axis });
    bottom += axis + heightOf(part.rows);
  };
  for (const whole of stripsOf(index)) {
    let rows = [];
    for (const row of whole.rows) {
      for (let first = 0; first < row.lanes.length; first += most) {
        const part = { ...row, lanes: row.lanes.slice(first, first + most) };
        if (heightOf([...rows, part]) > room) {
          add({ ...whole, rows });
          rows = [];
        }
        rows.push(part);
      }
    }
    add({ ...whole, rows });
  }
  return pages;
}
