// Turns the site's data into the timeline's rows, bars and marks. Row 0 holds the uncovered calls.
"use strict";

const SHUT = "#8a949e", WORK = "#1c2733", COUPLING = "#7b1fa2", CROWDED = "#d9730d";
const SHADES = ["#e4e9ee", "#c9d2db", "#a9b6c3", "#8494a5", "#5d6f82"];
const MOVES = new Map(DATA.load.map((it) => [it.group, it.moves]));
const PEAK = DATA.load.reduce((peak, it) => Math.max(peak, ...it.moves), 1);
const hourName = (hour) => `${instant(hour * HOUR, false)} to ${clock((hour + 1) * HOUR, false)}`;

for (const train of DATA.trains) {
  train.visits = train.visits.map(([resource, begin, length, entry, exit]) => (
    { resource: DATA.resources[resource], row: resource + 1, begin, end: begin + length, entry, exit, operations: [] }
  ));
  for (const [visit, begin, end, isWork, what] of train.operations) {
    const text = `${what}, ${clock(begin, false)} to ${clock(end, false)}`;
    train.visits[visit].operations.push({ begin, end, text, colour: isWork ? WORK : COUPLING });
  }
}

const isGroup = (resource) => resource.kind === "track group";

function siteRows() {
  const rows = DATA.resources.map((it, index) => {
    const startsGroup = it.kind !== DATA.resources[index - 1]?.kind;
    if (it.kind !== "yard") return { name: it.name, height: isGroup(it) ? 15 : 20, startsGroup };
    // A lane for each place, so that the yard is seen to fill.
    return { name: it.name, height: Math.min(Math.max(it.capacity * 8, 24), 320), lanes: it.capacity, startsGroup: true };
  });
  return [{ name: "Uncovered", height: 18 }, ...rows];
}

function* trainBars(train) {
  for (const { row, begin, end, resource, entry, exit, operations } of train.visits) {
    const tip = () => [
      `${train.name} (${DATA.categories[train.category]})`,
      `${resource.name}${isGroup(resource) ? `, ${entry} to ${exit}` : ""}`,
      `${instant(begin)} to ${instant(end)} (${duration(end - begin)})`,
      ...operations.map((it) => it.text),
    ].join("\n");
    const owner = train.name, scale = isGroup(resource) ? "near" : null;
    yield { row, begin, end, owner, tip, scale, label: owner, colour: colour(train.category), strips: operations };
  }
}

function* imposedBars() {
  for (const [index, begin, end, places] of DATA.closures) {
    const { name, kind, capacity } = DATA.resources[index], isYard = kind === "yard";
    const tip = () => `${name}: ${isYard ? `${places} places taken` : "shut"}\n${instant(begin)} to ${instant(end)}`;
    const fills = isYard ? Math.min(1, places / (capacity || 1)) : 1;
    yield { row: index + 1, begin, end, tip, fills, colour: SHUT, label: isYard ? "taken" : "shut" };
  }
  for (const [index, begin, end, way] of DATA.imposed) {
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
  const rows = new Map(DATA.resources.map((it, index) => [it.name, index + 1]));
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
  bars: [...loadBars(), ...imposedBars(), ...DATA.trains.flatMap((train) => [...trainBars(train)])],
  marks: siteMarks(),
  horizon: DATA.horizon,
  onPick: (bar) => bar.owner && showTrain(TRAINS.get(bar.owner), false),
});
