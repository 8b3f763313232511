// Turns the site's data into the timeline's rows, bars and marks. Row 0 holds the uncovered calls.
"use strict";

const SHUT = "#8a949e", WORK = "#1c2733", COUPLING = "#7b1fa2", CROWDED = "#d9730d";
const SHADES = ["#e4e9ee", "#c9d2db", "#a9b6c3", "#8494a5", "#5d6f82"];
const MOVES = new Map(DATA.load.map((it) => [it.group, it.moves]));
const PEAK = DATA.load.reduce((peak, it) => Math.max(peak, ...it.moves), 1);
const ROW_NAMES = [...new Set([...DATA.resources.map((it) => it.name), ...DATA.blockades.map(([name]) => name)])];
const CLOSED_LINES = ROW_NAMES.slice(DATA.resources.length);
const hourName = (hour) => `${instant(hour * HOUR, false)} to ${clock((hour + 1) * HOUR, false)}`;

for (const train of DATA.trains) {
  train.visits = train.visits.map(([resource, begin, length, entry, exit, place]) => (
    { train, resource: DATA.resources[resource], row: resource + 1, begin, end: begin + length, entry, exit, place, calls: [], operations: [] }
  ));
  for (const call of [train.arrival, train.departure]) train.visits[call?.visit]?.calls.push(call);
  for (const [visit, begin, end, isWork, what] of train.operations) {
    const text = `${what}, ${clock(begin, false)} to ${clock(end, false)}`;
    train.visits[visit].operations.push({ begin, end, text, colour: isWork ? WORK : COUPLING });
  }
}

const routeWords = ({ name }, entry, exit) => `${gateWord(name, entry)} to ${gateWord(name, exit)}`;

function callWords(train, call) {
  const moved = call.time - call.due, change = moved ? `, ${duration(Math.abs(moved))} ${moved < 0 ? "early" : "late"}` : "";
  return `${call === train.arrival ? "Arrives" : "Departs"} as ${call.label} at ${instant(call.time)}${change}.`;
}

const visitTip = ({ train, resource, begin, end, entry, exit, calls, operations }) => [
  `${train.name} (${DATA.categories[train.category]})`,
  `${resource.name}${isGroup(resource) ? `, ${routeWords(resource, entry, exit)}` : ""}`,
  `${instant(begin)} to ${instant(end)} (${duration(end - begin)})`,
  ...calls.map((call) => callWords(train, call)),
  ...operations.map((it) => it.text),
].join("\n");

function siteRows() {
  const rows = DATA.resources.map((it, index) => {
    const startsGroup = it.kind !== DATA.resources[index - 1]?.kind;
    if (it.kind !== "yard") return { name: it.name, height: isGroup(it) ? 15 : 20, startsGroup };
    if (it.word === "depot") return { name: it.name, height: 90, startsGroup: true };
    // A lane for each place, so that the yard is seen to fill.
    return { name: it.name, height: Math.min(Math.max(it.capacity * 8, 24), 320), lanes: it.capacity, startsGroup: true };
  });
  return [{ name: "Uncovered", height: 18 }, ...rows, ...CLOSED_LINES.map((name, index) => ({ name, height: 15, startsGroup: !index }))];
}

function trainBar(visit) {
  const { train, row, begin, end, resource, calls, operations: strips } = visit, names = [...new Set(calls.map((it) => it.name))];
  const label = names.length ? [names.join(" › "), names.at(-1)] : train.name, scale = isGroup(resource) ? "near" : null;
  return { row, begin, end, scale, label, strips, owner: train.name, tip: () => visitTip(visit), colour: colour(train.category) };
}

function* imposedBars() {
  for (const [index, begin, end, places] of DATA.closures) {
    const { name, kind, capacity } = DATA.resources[index], isYard = kind === "yard";
    const tip = () => `${name}: ${isYard ? `${places} places taken` : "shut"}\n${instant(begin)} to ${instant(end)}`;
    const fills = isYard ? Math.min(1, places / (capacity || 1)) : 1;
    yield { row: index + 1, begin, end, tip, fills, colour: SHUT, label: isYard ? "taken" : "shut" };
  }
  for (const [name, begin, end] of DATA.blockades) {
    const tip = () => `${name}: shut\n${instant(begin)} to ${instant(end)}`;
    yield { row: ROW_NAMES.indexOf(name) + 1, begin, end, tip, fills: 1, colour: SHUT, label: "shut" };
  }
  for (const [index, begin, end, entry, exit] of DATA.imposed) {
    const way = routeWords(DATA.resources[index], entry, exit);
    yield { row: index + 1, begin, end, colour: SHUT, scale: "near", tip: () => `Imposed move, ${way}\n${instant(begin)}` };
  }
}

/** From afar a track group shows its load instead of its moves. */
function* loadBars() {
  for (const [index, { name }] of DATA.resources.entries()) {
    for (const [hour, moves] of (MOVES.get(name) ?? []).entries()) {
      const tip = () => `${name}, ${hourName(hour)}: ${moves} moves`;
      const shade = SHADES[Math.ceil((SHADES.length * moves) / PEAK) - 1];
      if (moves) yield { row: index + 1, begin: hour * HOUR, end: (hour + 1) * HOUR, tip, fills: 1, colour: shade, scale: "far" };
    }
  }
}

function siteMarks() {
  const rows = new Map(ROW_NAMES.map((name, index) => [name, index + 1]));
  const findings = DATA.findings.map((it) => ({
    row: 0,
    time: it.time,
    symbol: it.kind === "departure" ? "triangle-up" : "triangle-down",
    colour: it.impossible ? SHUT : CROWDED,
    tip: () => `${it.id}, ${instant(it.time)}\n${it.text}`,
    onClick: () => showFinding(it),
  }));
  const violations = DATA.violations.map((it) => (
    { row: rows.get(it.place) ?? 0, time: it.time, symbol: "x", colour: RED, tip: () => it.text, onClick: () => showViolation(it) }
  ));
  return [...findings, ...violations];
}

function drawLegend() {
  const swatch = (name, style) => element("span", {}, element("i", { style }), name);
  const sign = (name, glyph, color) => element("span", {}, element("b", { style: `color: ${color}` }, glyph), ` ${name}`);
  byId("legend").append(
    ...DATA.categories.map((name, index) => swatch(name, `background: ${colour(index)}`)),
    swatch("maintenance", `border-bottom: 4px solid ${WORK}`),
    swatch("coupling", `border-bottom: 4px solid ${COUPLING}`),
    swatch("shut or imposed", `background: ${SHUT}`),
    sign("uncovered arrival, departure", "▼▲", CROWDED),
    sign("impossible", "▼▲", SHUT),
    ...(DATA.violations.length ? [sign("violation", "✖", RED)] : []),
  );
}

drawLegend();
const timeline = new Timeline(byId("timeline"), byId("toolbar"), {
  rows: siteRows(),
  bars: [...loadBars(), ...imposedBars(), ...DATA.trains.flatMap((train) => train.visits.map(trainBar))],
  marks: siteMarks(),
  horizon: DATA.horizon,
  period: DATA.period,
  onPick: (bar) => bar.owner && showTrain(TRAINS.get(bar.owner), false),
});
