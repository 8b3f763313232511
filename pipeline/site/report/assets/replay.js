// Where the trains stand on the drawing at the selected time, and which routes are in use.

import { DATA } from "#shell/data.js";
import { byId, showTooltip, svg, textWidth } from "#shell/dom.js";
import { coloursOf, SHUT } from "./colours.js";
import { pathLength, pathText, section, spotOn } from "./geometry.js";
import { isGroup, openSides, RESOURCES } from "./layout.js";
import { CLOSURES, namesOf, VISITS, visitWords } from "./plan.js";
import { selection, selectUnit } from "./selection.js";
import { Sketch } from "./sketch.js";
import { sketch } from "./track.js";

const isNow = ({ begin, end }) => begin <= selection.time && selection.time < end;
const nameWidth = (name) => textWidth(name, sketch.fontSize * 0.92, 600);

/** A finger cannot point without tapping, so a tap leaves the page where it is. */
function pointableTrain(shape, visit) {
  shape.onmousemove = (event) => showTooltip(event, visitWords(visit));
  shape.onmouseleave = (event) => showTooltip(event, null);
  shape.onclick = ({ pointerType }) => {
    selectUnit(visit.unit, { visit: visit.id, zoom: true });
    if (pointerType === "mouse") byId("occupancy").scrollIntoView();
  };
  return shape;
}

/** The longest name that fits, or else the shortest in smaller letters. */
function trainLabel(visit, body) {
  const room = pathLength(body) - 2, names = namesOf(visit), name = names.find((it) => nameWidth(it) <= room) ?? names.at(-1);
  const size = sketch.fontSize * 0.92 * Math.min(room / nameWidth(name), 1), { transform } = spotOn(body, 0.5, 30);
  return size < 6.5 ? "" : svg("text", { "text-anchor": "middle", transform, style: `font-size: ${size}px` }, name);
}

/** Whoever entered last by a side is nearest to it. The trains stand against the buffers, or else at side B. */
function standingTrains(resource, visits, track) {
  const order = ({ entry, begin }) => (entry ? (entry[0] === "A" ? -1 : 1) * (begin + 1) : 0);
  visits.sort((one, other) => order(one) - order(other) || one.rank - other.rank);
  const points = section(track, ...sketch.clear.get(resource.name)), length = pathLength(points) || 1, gap = 1 / length;
  const shares = visits.map((visit) => Math.max(visit.unit.stock.length / (resource.length ?? Infinity), (nameWidth(namesOf(visit).at(-1)) + 8) / length));
  const total = shares.reduce((sum, it) => sum + it);
  let from = openSides(resource.name).has("A") ? Math.max(1 - total, 0) : 0;
  return visits.map((visit, index) => {
    const to = from + shares[index] / Math.max(total, 1), body = section(points, from + gap, to - gap);
    from = to;
    const shape = svg("g", { class: "standing" }, svg("path", { d: pathText(body), stroke: coloursOf(visit)[1] }), trainLabel(visit, body));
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
    ...visits.map((visit, index) => pointableTrain(place(index, 1, coloursOf(visit)[1]), visit)),
    ...(imposed ? [place(visits.length, imposed, SHUT)] : []),
    Sketch.text(imposed ? `${count}, ${imposed} taken` : count, [right - 5, top + Math.min(sketch.pitch * 0.4, sketch.fontSize)], "end"),
  ];
}

/** The point of a way that is nearest to a fraction of it, and at which a box covers no name. */
function clearOfNames(way, fraction, box) {
  const at = (share) => section(way, share, share)[0];
  for (let step = 0; step <= 1; step += 0.02) {
    const points = [fraction + step, fraction - step].filter((it) => it >= 0 && it <= 1).map(at);
    const clear = points.find(([x, y]) => !sketch.names.covers({ ...box, x, y }));
    if (clear) return clear;
  }
  return at(fraction);
}

function movingTrain(visit) {
  const way = sketch.route(visit.resource.name, visit.entry, visit.exit), done = (selection.time - visit.begin) / (visit.end - visit.begin);
  if (!way) return [];
  const [name] = namesOf(visit), width = nameWidth(name) + 8, half = Math.max(sketch.trainWidth, sketch.fontSize) / 2;
  const [x, y] = clearOfNames(way, done, { width: width + 12, height: 2 * half, angle: 0 });
  const [tipX, tipY] = way.at(-1), point = tipX >= way[0][0] ? 1 : -1;
  const body = `M${x - (point * width) / 2},${y - half}h${point * width}l${point * 6},${half}l${-point * 6},${half}h${-point * width}z`;
  const shape = svg(
    "g",
    { class: "moving" },
    svg("path", { class: "body", d: body, style: `--stock: ${coloursOf(visit)[1]}` }),
    Sketch.text(name, [x, y], "middle"),
  );
  const route = svg("g", {}, svg("path", { class: "route", d: pathText(way) }), svg("circle", { class: "goal", cx: tipX, cy: tipY, r: 3 }));
  return [{ route, train: pointableTrain(shape, visit) }];
}

function* otherUses() {
  const atFault = (selection.subject?.places ?? []).flatMap((place) => sketch.courses(place));
  if (atFault.length) yield svg("path", { class: "at-fault", d: atFault.map(pathText).join("") });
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

sketch.overlays.push(drawTrains);
selection.watch(["time", "subject", "simulated", "colouredBy"], drawTrains);
drawTrains();
