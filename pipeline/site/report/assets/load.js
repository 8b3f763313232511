// The track groups' load by hour, and maintenance by day.

import { DATA } from "#shell/data.js";
import { byId, element, whenVisible } from "#shell/dom.js";
import { colour, literal, plot, RED } from "#shell/plot.js";
import { clock, DAY, day, HOUR } from "#shell/time.js";
import { hourName, PEAK_LOAD } from "./plan.js";
import { selection } from "./selection.js";

const HOURS = Array.from({ length: (DATA.period[1] - DATA.period[0]) / HOUR }, (_, hour) => DATA.period[0] / HOUR + hour);

/** The page stays where it is; the links lead to the hour. */
function pickHour(cell, group, hour) {
  byId("load").querySelector(".chosen")?.classList.remove("chosen");
  cell.classList.add("chosen");
  selection.set({ time: hour * HOUR, period: [hour * HOUR, (hour + 1) * HOUR] });
  const to = (id, text) => element("a", { href: `#${id}` }, text);
  byId("load-hour").replaceChildren(`${group}, ${hourName(hour)}: see it `, to("track", "on the track"), " or ", to("occupancy", "in the chart"), ".");
}

function loadCell(group, hour, moves = 0) {
  const style = `background: color-mix(in srgb, #f58a3c ${(100 * moves) / PEAK_LOAD}%, #f7f9fb)`;
  return element("td", { style, className: moves ? "" : "hint", onclick: ({ target }) => pickHour(target, group, hour) }, moves);
}

function loadTable(hours) {
  const heading = (hour, index) => element("th", {}, index && hour % 24 === 0 ? element("div", { className: "tight" }, day(hour * HOUR).slice(-5)) : "", clock(hour * HOUR).slice(0, 2));
  const row = (name, cells) => element("tr", {}, element("th", {}, name), ...cells);
  const rows = DATA.load.map(({ group, moves }) => row(group, hours.map((hour) => loadCell(group, hour, moves[hour]))));
  return element("table", {}, row(day(hours[0] * HOUR), hours.map(heading)), ...rows);
}

/** A table for each day, but a day that runs past midnight is kept whole. */
function drawLoad() {
  const days = Map.groupBy(HOURS, (hour) => HOURS.length > 30 && Math.floor(hour / 24));
  byId("load").replaceChildren(...[...days.values()].map(loadTable));
}

function drawQuota() {
  const { quota, types } = DATA.maintenance, x = types[0].byDay.map((_, index) => day(index * DAY));
  const totals = x.map((_, index) => types.reduce((sum, it) => sum + it.byDay[index], 0));
  const bars = ({ name, byDay: y }, index) => ({ type: "bar", name: literal(name), x, y, text: y.map((it) => (it ? String(it) : "")), textposition: "inside", textangle: 0, marker: { color: colour(index) } });
  const line = { color: RED, dash: "dash", width: 2 };
  plot(byId("quota"), types.map(bars), {
    barmode: "stack",
    bargap: 0.45,
    shapes: quota == null ? [] : [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: quota, y1: quota, line, name: `quota: ${quota}`, showlegend: true }],
    xaxis: { fixedrange: true, type: "category" },
    yaxis: { fixedrange: true, range: [0, 1.1 * Math.max(1, quota, ...totals)] },
  });
}

drawLoad();
if (byId("quota")) whenVisible(byId("quota"), drawQuota);
