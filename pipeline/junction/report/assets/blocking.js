// The blocking-time diagram: distance along one route across, time downwards.

import { DATA } from "#shell/data.js";
import { byId, element } from "#shell/dom.js";
import { colour, INK, literal, plot, RED } from "#shell/plot.js";
import { clock, DAY, HOUR, instant, MINUTE } from "#shell/time.js";

const MOST_NAMED = 24;
/** With more trains than this, colours stand for classes. */
const byClass = DATA.trains.length > MOST_NAMED;
const groups = [...new Set(DATA.trains.map((train) => (byClass ? train.label : train.name)))];
const FIRST_VIEW = HOUR, MARGIN = 2 * MINUTE;
const TICK_STEPS = [1, 5, 15, 30, MINUTE, 2 * MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 3 * HOUR];

function boxes(places, holds) {
  const x = [], y = [];
  for (const { section, start, end } of holds.filter(({ section }) => places.has(section))) {
    const { left, right } = places.get(section);
    x.push(left, right, right, left, left, null);
    y.push(start, start, end, end, start, null);
  }
  return { x, y, mode: "lines", fill: "toself", hoverinfo: "skip" };
}

/** Whether a train runs over its section against the direction of the diagram's route. */
function runsBackwards(places, holds, index) {
  const { left, right } = places.get(holds[index].section);
  return places.get(holds[index + 1]?.section)?.right === left || places.get(holds[index - 1]?.section)?.left === right;
}

/** The head's line over each section that lies on the diagram's route. */
function headLine(places, { holds, borders, curve, name }) {
  const x = [], y = [], text = [];
  holds.forEach(({ section, start, end }, index) => {
    if (!places.has(section)) return;
    const { left, right } = places.get(section), [from, to] = runsBackwards(places, holds, index) ? [right, left] : [left, right];
    const first = borders[index], last = borders[index + 1];
    for (const { time, position, speed } of clipped(curve, first, last)) {
      x.push(from + ((position - first) / (last - first)) * (to - from));
      y.push(time);
      const held = `${literal(section)} held from ${clock(start)} to ${clock(end)}`;
      text.push(`${literal(name)} at ${clock(time)}, ${(speed * 3.6).toFixed(0)} km/h<br>${held}`);
    }
    for (const list of [x, y, text]) list.push(null);
  });
  return { x, y, text, mode: "lines", hoverinfo: "text", showlegend: false };
}

function clipped(curve, first, last) {
  const points = [];
  curve.slice(1).forEach((after, index) => {
    const before = curve[index];
    if (after.position < first || before.position > last) return;
    const at = (position) => {
      const share = (position - before.position) / (after.position - before.position);
      const between = (field) => before[field] + share * (after[field] - before[field]);
      return { position, time: between("time"), speed: between("speed") };
    };
    points.push(before.position < first ? at(first) : before, after.position > last ? at(last) : after);
  });
  return points;
}

function trainTraces(places) {
  const named = new Set();
  return DATA.trains.filter((train) => train.holds.some(({ section }) => places.has(section))).flatMap((train) => {
    const group = byClass ? train.label : train.name, tint = colour(groups.indexOf(group));
    const showlegend = !named.has(group), shared = { name: literal(group), legendgroup: group };
    named.add(group);
    return [
      { ...boxes(places, train.holds), ...shared, showlegend, fillcolor: `${tint}88`, line: { color: tint, width: 1 } },
      { ...headLine(places, train), ...shared, line: { color: INK, width: 1 } },
    ];
  });
}

function troubleTraces(places, missing) {
  const conflicts = DATA.conflicts.filter((it) => places.has(it.section));
  const clashes = boxes(places, missing?.clashes ?? []);
  return [
    { ...clashes, name: `clashes of ${literal(missing?.train)}`, fillcolor: `${RED}99`, line: { color: RED, width: 1 } },
    {
      x: conflicts.map((it) => (places.get(it.section).left + places.get(it.section).right) / 2),
      y: conflicts.map((it) => it.time),
      text: conflicts.map((it) => literal(it.text)),
      name: "conflicts", mode: "markers", marker: { symbol: "x", color: RED, size: 9 }, hoverinfo: "text",
    },
  ].filter((trace) => trace.x.length);
}

/** Names for the stations, and then for as many other sections as there is room for. */
function ticks(sections) {
  const room = (sections.at(-1).right * 16) / byId("diagram").clientWidth, chosen = [];
  const station = (section) => Object.hasOwn(DATA.stations, section) && DATA.stations[section];
  for (const { section, left, right } of sections.toSorted((one, other) => !station(one.section) - !station(other.section))) {
    const at = (left + right) / 2, short = section.length > 16 ? `${section.slice(0, 15)}…` : section;
    const text = station(section) ? `<b>${literal(station(section))}</b>` : literal(short);
    if (chosen.every((it) => Math.abs(it.at - at) > room)) chosen.push({ at, text });
  }
  return { tickvals: chosen.map((it) => it.at), ticktext: chosen.map((it) => it.text) };
}

async function drawDiagram(span, missing) {
  const route = DATA.routes[byId("route").selectedIndex];
  if (!route) return byId("diagram").replaceChildren("No train runs.");
  const places = new Map(route.sections.map((it) => [it.section, it]));
  const trains = trainTraces(places), length = route.sections.at(-1).right;
  byId("shown").textContent = `${(length / 1000).toFixed(1)} km, trains: ${trains.length / 2}`;
  const first = DATA.trains[0]?.entry ?? 0;
  span ??= DATA.trains.at(-1)?.entry > first + 2 * FIRST_VIEW && [first, first + FIRST_VIEW];
  const view = span ? { range: [span[1] + MARGIN, span[0] - MARGIN], autorange: false } : { autorange: "reversed" };
  const layout = {
    height: 720, hovermode: "closest", showlegend: true,
    legend: { orientation: "v", x: 1.01, y: 1 },
    xaxis: { ...ticks(route.sections), range: [0, length], side: "top", tickangle: -50, showgrid: false, zeroline: false, automargin: true },
    yaxis: { ...view, zeroline: false, automargin: true },
  };
  await plot(byId("diagram"), [...trains, ...troubleTraces(places, missing)], layout, { doubleClick: "autosize" });
  byId("diagram").removeAllListeners("plotly_relayout");
  byId("diagram").on("plotly_relayout", (change) => "yaxis.tickvals" in change || labelTimes());
  labelTimes();
}

/** Clock times along the part of the axis that is in view. */
function labelTimes() {
  const [last, first] = byId("diagram").layout.yaxis.range;
  const step = TICK_STEPS.find((it) => last - first < 14 * it) ?? DAY, times = [];
  for (let time = Math.ceil(first / step) * step; time <= last; time += step) times.push(time);
  const label = (time) => (last > DAY ? instant : clock)(time, step < MINUTE);
  Plotly.relayout(byId("diagram"), { "yaxis.tickvals": times, "yaxis.ticktext": times.map(label) });
}

function showOn(route, span, missing) {
  const index = DATA.routes.findIndex((it) => it.name === route);
  if (index < 0) return;
  byId("route").selectedIndex = index;
  drawDiagram(span, missing);
  byId("blocking").scrollIntoView();
}

byId("route").append(...DATA.routes.map((route) => element("option", {}, route.name)));
byId("route").addEventListener("change", () => drawDiagram());
addEventListener("click", ({ target: { dataset } }) => {
  const train = DATA.trains[dataset.train], missing = DATA.leftOut[dataset.leftOut];
  if (train) showOn(train.route, [train.entry, train.exit]);
  if (missing?.clashes.length) {
    const times = missing.clashes.flatMap((it) => [it.start, it.end]);
    showOn(missing.route, [Math.min(...times) - MARGIN, Math.max(...times) + MARGIN], missing);
  }
});
drawDiagram();
