// The delay passed on by hour and as trains are added, the weak spots on the track, and the switch between the plan and a simulated day.

import { DATA } from "#shell/data.js";
import { byId, svg, whenVisible } from "#shell/dom.js";
import { colour, plot } from "#shell/plot.js";
import { clock, DAY, HOUR, instant } from "#shell/time.js";
import { section } from "./geometry.js";
import { shownAt } from "./layout.js";
import { hourName, VISITS } from "./plan.js";
import { hourAround, selection } from "./selection.js";
import { sketch } from "./track.js";

function drawHours() {
  const { byHour } = DATA, x = byHour.map((it) => it.time + HOUR / 2), step = HOUR * Math.ceil((x.at(-1) - x[0] + HOUR) / HOUR / 8);
  const hovertext = byHour.map((it) => `${hourName(it.time / HOUR)}: ${it.seconds} s a call`);
  const tickvals = Array.from({ length: 10 }, (_, index) => (Math.floor(x[0] / step) + index) * step);
  const ticktext = tickvals.map((time) => (step > DAY / 4 ? instant : clock)(time, false));
  const bars = { type: "bar", x, y: byHour.map((it) => it.seconds), hovertext, hoverinfo: "text", marker: { color: colour(0) } };
  const yaxis = { fixedrange: true, rangemode: "nonnegative", title: { text: "seconds a call" } };
  plot(byId("delay-by-hour"), [bars], { height: 200, xaxis: { fixedrange: true, tickvals, ticktext }, yaxis });
}

function drawLevels() {
  const { levels } = DATA, line = (name, seconds, index) => ({
    name,
    x: levels.map((it) => it.added),
    y: levels.map(seconds),
    mode: "lines+markers",
    line: { color: colour(index) },
    hovertemplate: "%{y:.1f} s a call with %{x} added",
  });
  const axis = (text) => ({ fixedrange: true, rangemode: "tozero", title: { text } });
  const lines = [line("all calls", (it) => it.knock_on, 0), line("calls in the period", (it) => it.period.knock_on, 1)];
  plot(byId("delay-by-trains"), lines, { xaxis: { ...axis("trains added"), dtick: Math.ceil((levels.at(-1).added + 1) / 20) }, yaxis: axis("seconds a call") });
}

/** Each place has the ranks of its weak spots beside it. */
function markWeakSpots() {
  for (const [place, spots] of Map.groupBy(DATA.spots.filter((it) => it.rank), (it) => shownAt(it.place))) {
    const courses = sketch.courses(place), course = courses[Math.floor(courses.length / 2)];
    const [x, y] = course ? section(course, 0.4, 0.4)[0] : [-1, -1];
    if (x < 0 || y < 0 || x > sketch.width || y > sketch.height) continue;
    sketch.layers.names.append(svg("circle", { class: "weak", cx: x, cy: y, r: 3 }));
    sketch.names.beside(spots.map((it) => it.rank).join(", "), [x, y], "weak", true);
  }
}

/** Opens at the move that is held longest. */
function replay() {
  const held = ({ late, calls }) => (calls.some((it) => !it.arrives) ? (late?.end ?? 0) : -1);
  const worst = [...VISITS.values()].reduce((one, other) => (held(other) > held(one) ? other : one)), time = worst.planned.end;
  selection.set({ simulated: true, subject: null, time, period: hourAround(time) });
  byId("track").scrollIntoView();
}

if (byId("delay-by-trains")) whenVisible(byId("delay-by-trains"), drawLevels);
if (byId("delay-by-hour")) {
  whenVisible(byId("delay-by-hour"), drawHours);
  sketch.overlays.unshift(markWeakSpots);
  sketch.draw();
  byId("replay-day")?.addEventListener("click", replay);
  for (const choice of document.querySelectorAll(".which-day")) {
    choice.onchange = () => selection.set({ simulated: choice.selectedIndex === 1 });
    selection.watch(["simulated"], () => { choice.selectedIndex = Number(selection.simulated); });
  }
}
