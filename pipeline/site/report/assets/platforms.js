// A day of platforms on one sheet of paper. The day is cut into as many strips as the sheet has room for.

import { DATA } from "#shell/data.js";
import { byId, svg, whenVisible } from "#shell/dom.js";
import { clock, DAY, day, HOUR, MINUTE } from "#shell/time.js";
import { CLOSURES, SHUT, VISITS } from "./plan.js";

const SHEET = { width: 1100, height: 750, top: 26, names: 64, axis: 17, leastRow: 15, mostRow: 44 };
const PLATFORMS = DATA.resources.filter((it) => it.kind === "platform");

/** The whole hours in which a day has calls. The last day runs on until its last call. */
function hoursOf(index) {
  const begin = DATA.days[index], end = DATA.days[index + 1] ?? Infinity;
  const times = DATA.units.flatMap((unit) => unit.calls.map((call) => call.time)).filter((time) => begin <= time && time < end);
  if (!times.length) return [begin, begin + DAY];
  const [first, last] = [Math.min, Math.max].map((pick) => times.reduce((one, other) => pick(one, other)));
  return [Math.floor(first / HOUR) * HOUR, (Math.floor(last / HOUR) + 1) * HOUR];
}

/** An arrival's name stands above the bar where it begins, and a departure's below it where it ends. */
function platformRow(platform, x, top, height, [begin, end]) {
  const within = (time) => begin <= time && time < end, size = Math.min(height * 0.37, (x(HOUR) - x(0)) / 12, 9);
  const middle = top + height / 2, parts = [];
  const bar = (from, to, fill) => {
    const left = x(Math.max(from, begin)), width = Math.max(x(Math.min(to, end)) - left, 0.8);
    if (from < end && to >= begin) parts.push(svg("rect", { x: left, y: middle - height * 0.12, width, height: height * 0.24, fill, class: "stay" }));
  };
  for (const it of CLOSURES) if (it.place === platform.name) bar(it.begin, it.end, SHUT);
  const visits = [...VISITS.values()].filter((it) => it.resource === platform), names = { arrival: new Map(), departure: new Map() };
  for (const { unit, calls, begin: from, end: to } of visits) {
    bar(from, to, unit.stock.colour);
    for (const call of calls.filter((it) => within(it.time))) {
      const kind = call.arrives ? "arrival" : "departure";
      if (kind === "departure" && unit.arrival?.label === call.label && within(unit.arrival.time)) continue;
      names[kind].set(call.time, new Set(names[kind].get(call.time)).add(call.name + (call.time === call.due ? "" : "*")));
    }
  }
  for (const [kind, way] of [["arrival", 1], ["departure", -1]]) {
    const calls = [...names[kind]].sort(([one], [other]) => way * (one - other));
    for (const [index, [time, together]] of calls.entries()) {
      const text = [...together].join("+"), next = calls[index + 1]?.[0], room = next == null ? Infinity : Math.max(Math.abs(x(next) - x(time)) - 2, 6);
      const attributes = { x: x(time), y: middle - way * height * 0.3, "text-anchor": way > 0 ? "start" : "end" };
      parts.push(svg("text", { ...attributes, "font-size": Math.min(size, room / (text.length * 0.64)) }, text));
    }
  }
  return parts;
}

function platformStrip(top, row, period, right) {
  const { names, axis } = SHEET, [begin, end] = period, x = (time) => names + ((time - begin) / (end - begin)) * (right - names);
  const first = top + axis, parts = [];
  for (const [index, { name }] of PLATFORMS.entries()) {
    const y = first + index * row, size = Math.min(row * 0.7, 10, (names - 6) / (name.length * 0.6));
    parts.push(svg("rect", { x: 0, y, width: right, height: row, fill: index % 2 ? "white" : "#f1f4f8" }));
    parts.push(svg("text", { x: 2, y: y + row / 2, "font-size": size }, name));
  }
  for (let time = begin; time <= end; time += 15 * MINUTE) {
    const stroke = time % HOUR ? "#e3e8ee" : "#aab5c1";
    parts.push(svg("path", { d: `M${x(time)},${first}v${PLATFORMS.length * row}`, stroke, "stroke-width": 0.6 }));
    if (time % HOUR === 0) parts.push(svg("text", { x: x(time), y: first - 6, "text-anchor": "middle", "font-size": 9 }, clock(time, false)));
  }
  return [...parts, ...PLATFORMS.flatMap((it, index) => platformRow(it, x, first + index * row, row, period))];
}

function drawPlatformSheet() {
  const { width, height, top, axis, leastRow, mostRow } = SHEET, index = Number(byId("sheet-day").value), [begin, end] = hoursOf(index);
  const hours = (end - begin) / HOUR, most = Math.max(1, Math.min(Math.floor((height - top) / (axis + leastRow * PLATFORMS.length)), Math.ceil(hours / 6)));
  const span = Math.ceil(hours / most) * HOUR, strips = Math.ceil((end - begin) / span);
  const row = Math.min(((height - top) / strips - axis) / PLATFORMS.length, mostRow), step = axis + row * PLATFORMS.length;
  byId("sheet").setAttribute("viewBox", `0 0 ${width} ${top + strips * step + 2}`);
  byId("sheet").replaceChildren(
    svg("text", { x: 0, y: 11, "font-size": 14, "font-weight": 600 }, `${document.querySelector("h1").textContent}, ${day(DATA.days[index])}`),
    svg("text", { x: width, y: 11, "font-size": 9, "text-anchor": "end" }, "Arrivals are named above a bar and departures below it; * marks a moved call."),
    ...Array.from({ length: strips }, (_, it) => platformStrip(top + it * step, row, [begin + it * span, begin + (it + 1) * span], width - 30)).flat(),
  );
}

byId("sheet-day").append(...DATA.days.map((time, index) => new Option(day(time), index)));
Object.assign(byId("sheet-day"), { hidden: DATA.days.length < 2, onchange: drawPlatformSheet });
byId("print-sheet").onclick = () => {
  document.body.classList.add("sheet-alone");
  print();
};
addEventListener("afterprint", () => document.body.classList.remove("sheet-alone"));
whenVisible(byId("platforms"), drawPlatformSheet);
