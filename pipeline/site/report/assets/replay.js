// The time slider: where the trains stand at a moment, and which routes are in use.
"use strict";

const VISITS = DATA.trains.flatMap((train) => train.visits);
const MOVES_BEGIN = [...new Set(VISITS.filter((it) => isGroup(it.resource)).map((it) => it.begin))].sort((one, other) => one - other);
const slider = byId("time");
let now = 0, playing = false;

/** A unit goes by its arrival until that is done with, and then by the departure that it is for. */
function nameAt({ train, calls, end }, time) {
  const { arrival, departure } = train, arriving = arrival && time <= arrival.time;
  if (calls.length === 2) return calls[Number(time > (arrival.time + end) / 2)].name;
  return (calls[0] ?? (arriving ? arrival : departure ?? arrival) ?? train).name;
}

function pointableTrain(shape, visit) {
  shape.onmousemove = (event) => showTooltip(event, visitTip(visit));
  shape.onmouseleave = (event) => showTooltip(event, null);
  shape.onclick = () => {
    showTrain(visit.train, true);
    byId("occupancy").scrollIntoView();
  };
  return shape;
}

/** Whoever entered last by a side is nearest to it. The trains stand against the buffers, or else at side B. */
function standingTrains(resource, visits, points) {
  const order = ({ entry, begin }) => (entry ? (entry[0] === "A" ? -1 : 1) * (begin + 1) : 0);
  visits.sort((one, other) => order(one) - order(other) || one.place - other.place);
  const least = Math.min((sketch.fontSize * 4.8) / pathLength(points), 1 / visits.length);
  const shares = visits.map(({ train }) => Math.max(DATA.lengths[train.category] / (resource.length ?? Infinity), least));
  const total = shares.reduce((sum, it) => sum + it), sides = Object.keys(DATA.track.gates[resource.name] ?? {}).map((gate) => gate[0]);
  const spare = Math.max(1 - total, 0), gap = 1.5 / pathLength(points);
  let from = sides.includes("A") ? spare : 0;
  return visits.map((visit, index) => {
    const to = from + shares[index] / Math.max(total, 1), body = section(points, from + gap, to - gap), name = nameAt(visit, now);
    const fits = name.length * sketch.fontSize * 0.56 < pathLength(body);
    from = to;
    const d = pathText(body), label = fits ? svg("text", { "text-anchor": "middle", transform: spotOn(body, 0.5, 30).transform }, name) : "";
    const shape = svg("g", { class: "standing" }, svg("path", { d, stroke: colour(visit.train.category) }), label);
    return pointableTrain(shape, visit);
  });
}

function yardFill(resource, visits, outline) {
  const [[left], [right], [, bottom]] = outline, top = outline[0][1], count = `${visits.length} of ${resource.capacity}`;
  const taken = DATA.closures.filter(([row, begin, end]) => DATA.resources[row] === resource && begin <= now && now < end);
  const imposed = taken.reduce((sum, it) => sum + it[3], 0), width = (right - left) / Math.max(resource.capacity, visits.length + imposed);
  const low = bottom - top > 34 ? top + 20 : top + (bottom - top) * 0.8;
  const place = (index, count, fill) => svg("rect", { x: left + index * width + 0.5, y: low, width: Math.max(count * width - 1, 0.6), height: bottom - low, fill });
  return [
    ...visits.map((visit, index) => pointableTrain(place(index, 1, colour(visit.train.category)), visit)),
    ...(imposed ? [place(visits.length, imposed, SHUT)] : []),
    Sketch.text(imposed ? `${count}, ${imposed} taken` : count, [right - 5, top + Math.min(sketch.pitch * 0.4, sketch.fontSize)], "end"),
  ];
}

function movingTrain(visit) {
  const way = sketch.route(visit.resource.name, visit.entry, visit.exit), done = (now - visit.begin) / (visit.end - visit.begin);
  if (!way) return [];
  const [x, y] = section(way, done, done)[0], name = nameAt(visit, now), width = name.length * sketch.fontSize * 0.62 + 10;
  const [tipX, tipY] = way.at(-1), point = tipX >= way[0][0] ? 1 : -1, half = sketch.fontSize * 0.72;
  const body = `M${x - (point * width) / 2},${y - half}h${point * width}l${point * 6},${half}l${-point * 6},${half}h${-point * width}z`;
  const shape = svg(
    "g",
    { class: "moving" },
    svg("path", { class: "body", d: body, style: `--stock: ${colour(visit.train.category)}` }),
    Sketch.text(name, [x, y], "middle"),
  );
  const route = svg("g", {}, svg("path", { class: "route", d: pathText(way) }), svg("circle", { class: "goal", cx: tipX, cy: tipY, r: 3 }));
  return [{ route, train: pointableTrain(shape, visit) }];
}

function* otherUses() {
  for (const [row, begin, end] of DATA.closures) {
    const { name, kind } = DATA.resources[row], points = sketch.view.tracks[name];
    if (begin <= now && now < end && kind !== "yard" && points) yield svg("path", { class: "shut", d: pathText(sketch.onScreen(points)) });
  }
  for (const [name] of DATA.blockades.filter(([, begin, end]) => begin <= now && now < end)) {
    for (const points of sketch.courses(name)) yield svg("path", { class: "shut", d: pathText(points) });
  }
  for (const [row, begin, end, entry, exit] of DATA.imposed) {
    const way = begin <= now && now < end && sketch.route(DATA.resources[row].name, entry, exit);
    if (way) yield svg("path", { class: "imposed", d: pathText(way) });
  }
}

function drawTrains() {
  const present = Map.groupBy(VISITS.filter((it) => it.begin <= now && now < it.end), (it) => it.resource);
  const { tracks, areas } = sketch.view, standing = [], moving = [], elsewhere = [];
  for (const resource of DATA.resources) {
    const visits = present.get(resource) ?? [], { name } = resource;
    if (isGroup(resource)) moving.push(...visits.filter((it) => !it.place).flatMap(movingTrain));
    else if (Object.hasOwn(areas, name)) standing.push(...yardFill(resource, visits, sketch.onScreen(areas[name])));
    else if (!Object.hasOwn(tracks, name)) elsewhere.push(`${name}: ${visits.length} ${visits.length === 1 ? "unit" : "units"}`);
    else if (visits.length) standing.push(...standingTrains(resource, visits, sketch.onScreen(tracks[name])));
  }
  sketch.layers.trains.replaceChildren(...otherUses(), ...moving.map((it) => it.route), ...standing, ...moving.map((it) => it.train));
  byId("elsewhere").textContent = elsewhere.join(", ");
}

function setTime(time) {
  now = Math.min(Math.max(time, slider.min), slider.max);
  slider.value = now;
  byId("clock").value = instant(Math.floor(now));
  drawTrains();
}

/** Each press starts a run of its own, so that an earlier one stops. */
function play(on) {
  const run = (playing = on && {});
  byId("play").textContent = on ? "Pause" : "Play";
  if (on && now >= slider.max) setTime(slider.min);
  const frame = (last) => requestAnimationFrame((stamp) => {
    if (playing !== run) return;
    setTime(now + (Math.min(stamp - (last ?? stamp), 250) / 1000) * byId("speed").value);
    return now >= slider.max ? play(false) : frame(stamp);
  });
  if (on) frame();
}

/** The first moment at which most moves are under way. */
function busiestMoment() {
  const moves = VISITS.filter((it) => isGroup(it.resource) && !it.place && it.begin < it.end);
  const changes = moves.flatMap((it) => [[it.begin, 1], [it.end, -1]]).sort((one, other) => one[0] - other[0] || one[1] - other[1]);
  let underWay = 0, most = 0, moment = DATA.period[0];
  for (const [index, [time, change]] of changes.entries()) {
    if ((underWay += change) > most) [most, moment] = [underWay, Math.floor((time + changes[index + 1][0]) / 2)];
  }
  return moment;
}

Object.assign(slider, { min: DATA.period[0], max: DATA.period[1] - 1, oninput: () => setTime(Number(slider.value)) });
byId("play").onclick = () => play(!playing);
byId("next-move").onclick = () => setTime(MOVES_BEGIN.find((time) => time > now) ?? now);
byId("last-move").onclick = () => setTime(MOVES_BEGIN.findLast((time) => time < now) ?? now);
byId("show-hour").onclick = () => {
  timeline.select([], now);
  timeline.centre(now, HOUR);
  byId("occupancy").scrollIntoView();
};
afterDrawing.push(drawTrains);
setTime(busiestMoment());
