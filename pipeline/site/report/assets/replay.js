// The time slider: where the trains stand at a moment, and which routes are in use.

import { DATA } from "#shell/data.js";
import { byId, showTooltip, svg } from "#shell/dom.js";
import { instant } from "#shell/time.js";
import { pathLength, pathText, section, spotOn } from "./geometry.js";
import { isGroup, RESOURCES } from "./layout.js";
import { CLOSURES, SHUT, VISITS, visitWords } from "./plan.js";
import { hourAround, selection, selectTime, selectUnit } from "./selection.js";
import { Sketch } from "./sketch.js";
import { sketch } from "./track.js";

const MOVES_BEGIN = [...new Set([...VISITS.values()].filter((it) => isGroup(it.resource)).map((it) => it.begin))].sort((one, other) => one - other);
const slider = byId("time");
const isNow = ({ begin, end }) => begin <= selection.time && selection.time < end;
let playing = false;

/** A unit goes by its arrival until that is done with, and then by the departure that it is for. */
function nameAt({ unit, calls, end }, time) {
  const { arrival, departure } = unit, arriving = arrival && time <= arrival.time;
  if (calls.length === 2) return calls[Number(time > (arrival.time + end) / 2)].name;
  return (calls[0] ?? (arriving ? arrival : departure ?? arrival) ?? unit).name;
}

function pointableTrain(shape, visit) {
  shape.onmousemove = (event) => showTooltip(event, visitWords(visit));
  shape.onmouseleave = (event) => showTooltip(event, null);
  shape.onclick = () => {
    selectUnit(visit.unit, { visit: visit.id, zoom: true });
    byId("occupancy").scrollIntoView();
  };
  return shape;
}

/** Whoever entered last by a side is nearest to it. The trains stand against the buffers, or else at side B. */
function standingTrains(resource, visits, points) {
  const order = ({ entry, begin }) => (entry ? (entry[0] === "A" ? -1 : 1) * (begin + 1) : 0);
  visits.sort((one, other) => order(one) - order(other) || one.rank - other.rank);
  const least = Math.min((sketch.fontSize * 4.8) / pathLength(points), 1 / visits.length);
  const shares = visits.map(({ unit }) => Math.max(unit.stock.length / (resource.length ?? Infinity), least));
  const total = shares.reduce((sum, it) => sum + it), sides = Object.keys(DATA.track.gates[resource.name] ?? {}).map((gate) => gate[0]);
  const spare = Math.max(1 - total, 0), gap = 1.5 / pathLength(points);
  let from = sides.includes("A") ? spare : 0;
  return visits.map((visit, index) => {
    const to = from + shares[index] / Math.max(total, 1), body = section(points, from + gap, to - gap), name = nameAt(visit, selection.time);
    const fits = name.length * sketch.fontSize * 0.56 < pathLength(body);
    from = to;
    const d = pathText(body), label = fits ? svg("text", { "text-anchor": "middle", transform: spotOn(body, 0.5, 30).transform }, name) : "";
    const shape = svg("g", { class: "standing" }, svg("path", { d, stroke: visit.unit.stock.colour }), label);
    return pointableTrain(shape, visit);
  });
}

function yardFill(resource, visits, outline) {
  const [[left], [right], [, bottom]] = outline, top = outline[0][1], count = `${visits.length} of ${resource.capacity}`;
  const taken = CLOSURES.filter((it) => it.place === resource.name && isNow(it));
  const imposed = taken.reduce((sum, it) => sum + it.taken, 0), width = (right - left) / Math.max(resource.capacity, visits.length + imposed);
  const low = bottom - top > 34 ? top + 20 : top + (bottom - top) * 0.8;
  const place = (index, count, fill) => svg("rect", { x: left + index * width + 0.5, y: low, width: Math.max(count * width - 1, 0.6), height: bottom - low, fill });
  return [
    ...visits.map((visit, index) => pointableTrain(place(index, 1, visit.unit.stock.colour), visit)),
    ...(imposed ? [place(visits.length, imposed, SHUT)] : []),
    Sketch.text(imposed ? `${count}, ${imposed} taken` : count, [right - 5, top + Math.min(sketch.pitch * 0.4, sketch.fontSize)], "end"),
  ];
}

function movingTrain(visit) {
  const way = sketch.route(visit.resource.name, visit.entry, visit.exit), done = (selection.time - visit.begin) / (visit.end - visit.begin);
  if (!way) return [];
  const [x, y] = section(way, done, done)[0], name = nameAt(visit, selection.time), width = name.length * sketch.fontSize * 0.62 + 10;
  const [tipX, tipY] = way.at(-1), point = tipX >= way[0][0] ? 1 : -1, half = sketch.fontSize * 0.72;
  const body = `M${x - (point * width) / 2},${y - half}h${point * width}l${point * 6},${half}l${-point * 6},${half}h${-point * width}z`;
  const shape = svg(
    "g",
    { class: "moving" },
    svg("path", { class: "body", d: body, style: `--stock: ${visit.unit.stock.colour}` }),
    Sketch.text(name, [x, y], "middle"),
  );
  const route = svg("g", {}, svg("path", { class: "route", d: pathText(way) }), svg("circle", { class: "goal", cx: tipX, cy: tipY, r: 3 }));
  return [{ route, train: pointableTrain(shape, visit) }];
}

function* otherUses() {
  for (const { place } of CLOSURES.filter((it) => isNow(it) && RESOURCES.get(it.place)?.kind !== "yard")) {
    for (const points of sketch.courses(place)) yield svg("path", { class: "shut", d: pathText(points) });
  }
  for (const { place, entry, exit } of DATA.imposed.filter(isNow)) {
    const way = sketch.route(place, entry, exit);
    if (way) yield svg("path", { class: "imposed", d: pathText(way) });
  }
}

function drawTrains() {
  const present = Map.groupBy([...VISITS.values()].filter(isNow), (it) => it.resource);
  const { tracks, areas } = sketch.view, standing = [], moving = [], elsewhere = [];
  for (const resource of DATA.resources) {
    const visits = present.get(resource) ?? [], { name } = resource;
    if (isGroup(resource)) moving.push(...visits.filter((it) => !it.rank).flatMap(movingTrain));
    else if (Object.hasOwn(areas, name)) standing.push(...yardFill(resource, visits, sketch.onScreen(areas[name])));
    else if (!Object.hasOwn(tracks, name)) elsewhere.push(`${name}: ${visits.length} ${visits.length === 1 ? "unit" : "units"}`);
    else if (visits.length) standing.push(...standingTrains(resource, visits, sketch.onScreen(tracks[name])));
  }
  sketch.layers.trains.replaceChildren(...otherUses(), ...moving.map((it) => it.route), ...standing, ...moving.map((it) => it.train));
  byId("elsewhere").textContent = elsewhere.join(", ");
}

function showTime() {
  slider.value = selection.time;
  byId("clock").value = instant(Math.floor(selection.time));
  drawTrains();
}

/** Each press starts a run of its own, so that an earlier one stops. */
function play(on) {
  const run = on && {};
  playing = run;
  byId("play").textContent = on ? "Pause" : "Play";
  if (on && selection.time >= slider.max) selectTime(slider.min);
  const frame = (last) => requestAnimationFrame((stamp) => {
    if (playing !== run) return;
    selectTime(selection.time + (Math.min(stamp - (last ?? stamp), 250) / 1000) * byId("speed").value);
    return selection.time >= slider.max ? play(false) : frame(stamp);
  });
  if (on) frame();
}

Object.assign(slider, { min: DATA.period[0], max: DATA.period[1] - 1, oninput: () => selectTime(Number(slider.value)) });
byId("play").onclick = () => play(!playing);
byId("next-move").onclick = () => selectTime(MOVES_BEGIN.find((time) => time > selection.time) ?? selection.time);
byId("last-move").onclick = () => selectTime(MOVES_BEGIN.findLast((time) => time < selection.time) ?? selection.time);
byId("show-hour").onclick = () => {
  selection.set({ subject: null, period: hourAround(selection.time) });
  byId("occupancy").scrollIntoView();
};
sketch.overlays.push(drawTrains);
selection.watch(["time"], showTime);
showTime();
