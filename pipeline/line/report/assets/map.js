// The running map: time across, the line from top to bottom, one trace for each train.

import { DATA } from "#shell/data.js";
import { byId } from "#shell/dom.js";
import { INK, literal, plot, RED } from "#shell/plot.js";
import { callsOf, hms, locations, selection, trains } from "./trains.js";

const COLOURS = { down: "#1f5fa8", up: "#1a7544", wait: "#f08c1a" };
const FIRST = Math.min(...trains.map((train) => train.calls[0].departure));
const LAST = Math.max(...trains.map((train) => train.calls.at(-1).arrival));
const LONGEST = Math.max(...trains.map((train) => train.calls.at(-1).arrival - train.calls[0].departure));
const SPAN = Math.min(LAST - FIRST, LONGEST + 2 * (DATA.period ?? LONGEST));

/** Plotly chooses round clock times for a date axis. */
const onAxis = (time) => time * 1000;

function trainTrace(train, index) {
  const points = callsOf(train).flatMap(({ arrival, departure, location }) => [arrival, departure].map((time) => ({ time, location })));
  return {
    x: points.map(({ time }) => onAxis(time)),
    y: points.map(({ location }) => location.y),
    text: points.map(({ time, location }) => literal(`${train.name}: ${location.name} ${hms(time)}`)),
    name: train.direction,
    legendgroup: train.direction,
    showlegend: trains[index - 1]?.direction !== train.direction,
    mode: "lines",
    line: { color: COLOURS[train.direction], width: 1.3 },
    hoverinfo: "text",
  };
}

function waitTrace() {
  const trace = { x: [], y: [], text: [], name: "wait", mode: "lines", hoverinfo: "text" };
  for (const train of trains) {
    for (const { location, departure, wait } of callsOf(train).filter((call) => call.wait > 0)) {
      const text = literal(`${train.name} waits ${wait} s at ${location.name}`);
      trace.x.push(onAxis(departure - wait), onAxis(departure), null);
      trace.y.push(location.y, location.y, null);
      trace.text.push(text, text, null);
    }
  }
  return { ...trace, line: { color: COLOURS.wait, width: 5 } };
}

function crossingTrace() {
  const height = (position) => {
    const [above, below] = [Math.floor, Math.ceil].map((round) => locations[round(position)].y);
    return above + (position % 1) * (below - above);
  };
  return {
    x: DATA.crossings.map(({ time }) => onAxis(time)),
    y: DATA.crossings.map(({ position }) => height(position)),
    text: DATA.crossings.map(({ down, up, time }) => literal(`${down} crosses ${up} at ${hms(time)}`)),
    name: "crossing",
    mode: "markers",
    marker: { symbol: "circle-open", size: 11, color: INK },
    hoverinfo: "text",
  };
}

function faultTrace() {
  return {
    x: DATA.faults.map(({ time }) => onAxis(time)),
    y: DATA.faults.map(() => locations[0].y),
    text: DATA.faults.map(({ text }) => literal(text)),
    name: "broken rule",
    mode: "markers",
    marker: { symbol: "triangle-down", size: 12, color: RED },
    hoverinfo: "text",
  };
}

function trackShapes() {
  const across = { xref: "paper", x0: 0, x1: 1, layer: "below" };
  return locations.flatMap((location, at) => {
    const line = { color: "#b9c3ce", width: 1, dash: location.tracks > 1 ? "solid" : "dot" };
    const rule = { ...across, type: "line", y0: location.y, y1: location.y, line };
    if (location.tracks_to_next < 2 || !locations[at + 1]) return [rule];
    return [{ ...across, type: "rect", y0: location.y, y1: locations[at + 1].y, fillcolor: "#eaf0f7", line: { width: 0 } }, rule];
  });
}

const viewFrom = (start, span = SPAN) => [start - span / 50, start + span * 1.02].map(onAxis);
const showFrom = (start, span) => Plotly.relayout("map", { "xaxis.range": viewFrom(start, span) });

function pan(direction) {
  const [start, end] = byId("map").layout.xaxis.range.map((it) => (typeof it === "number" ? it : Date.parse(`${it.replace(" ", "T")}${it.includes(":") ? "Z" : ""}`)));
  const step = (direction * (end - start)) / 2;
  Plotly.relayout("map", { "xaxis.range": [start + step, end + step] });
}

const depth = locations.at(-1).y;
plot(byId("map"), [...trains.map(trainTrace), waitTrace(), crossingTrace(), faultTrace()], {
  height: Math.max(480, 27 * locations.length + 70),
  hovermode: "closest",
  shapes: trackShapes(),
  xaxis: { type: "date", tickformat: "%H:%M", range: viewFrom(FIRST), gridcolor: "#eef1f5" },
  yaxis: {
    tickvals: locations.map((location) => location.y),
    ticktext: locations.map((location) => literal(location.name)),
    range: [depth * 1.015, -depth * 0.015],
    tickfont: { size: 11 },
    automargin: true,
    fixedrange: true,
    showgrid: false,
    zeroline: false,
  },
});

byId("map").on("plotly_click", ({ points: [{ curveNumber }] }) => curveNumber < trains.length && selection.set({ train: curveNumber }));
selection.watch(["train"], ({ train, reveal }) => {
  Plotly.restyle("map", { "line.width": trains.map((_, at) => (at === train ? 3 : 1.3)) }, [...trains.keys()]);
  if (reveal) showFrom(Math.max(FIRST, trains[train].calls[0].departure - (SPAN - LONGEST) / 2));
});
byId("earlier").onclick = () => pan(-1);
byId("later").onclick = () => pan(1);
byId("whole").onclick = () => showFrom(FIRST, LAST - FIRST);
for (const button of document.querySelectorAll("[data-time]")) {
  button.onclick = () => {
    showFrom(Number(button.dataset.time) - SPAN / 8, SPAN / 4);
    byId("running-map").scrollIntoView();
  };
}
