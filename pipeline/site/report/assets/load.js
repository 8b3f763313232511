// The track groups' load by hour, and maintenance by day.

import { DATA } from "#shell/data.js";
import { byId, whenVisible } from "#shell/dom.js";
import { colour, literal, plot, RED } from "#shell/plot.js";
import { clock, DAY, day, HOUR } from "#shell/time.js";
import { hourName, PEAK_LOAD } from "./plan.js";
import { selectTime } from "./selection.js";

const HEAT = [[0, "#f7f9fb"], [0.35, "#fdd9a0"], [0.7, "#f59a4e"], [1, "#d9482b"]];
const HOURS = Array.from({ length: (DATA.period[1] - DATA.period[0]) / HOUR }, (_, hour) => DATA.period[0] / HOUR + hour);

async function drawLoad() {
  const node = byId("load"), step = HOURS.length <= 48 ? 3 : 24 * Math.ceil(HOURS.length / 24 / 15);
  const ticks = HOURS.filter((hour) => hour % step === 0), rows = DATA.load.map((_, row) => row);
  const trace = {
    type: "heatmap",
    x: HOURS,
    z: DATA.load.map((it) => HOURS.map((hour) => it.moves[hour])),
    text: DATA.load.map((it) => HOURS.map((hour) => `${literal(it.group)}, ${hourName(hour)}: ${it.moves[hour]} moves`)),
    hoverinfo: "text",
    colorscale: HEAT,
    zmin: 0,
    zmax: PEAK_LOAD,
    ygap: 2,
    colorbar: { thickness: 10, outlinewidth: 0 },
  };
  const plain = { showgrid: false, zeroline: false, fixedrange: true };
  await plot(node, [trace], {
    height: 22 * rows.length + 50,
    margin: { l: 118, r: 10, t: 10, b: 30 },
    xaxis: { ...plain, tickvals: ticks.map((hour) => hour - 0.5), ticktext: ticks.map((hour) => (hour % 24 ? clock(hour * HOUR, false) : day(hour * HOUR))) },
    yaxis: { ...plain, autorange: "reversed", automargin: true, ticks: "", tickvals: rows, ticktext: DATA.load.map((it) => literal(it.group)) },
  });
  node.on("plotly_click", ({ points }) => {
    selectTime(points[0].x * HOUR);
    byId("track").scrollIntoView();
  });
}

function drawQuota() {
  const { quota, types } = DATA.maintenance, x = types[0].byDay.map((_, index) => day(index * DAY));
  const totals = x.map((_, index) => types.reduce((sum, it) => sum + it.byDay[index], 0));
  const bars = ({ name, byDay: y }, index) => ({ type: "bar", name, x, y, text: y.map((it) => (it ? String(it) : "")), textposition: "inside", textangle: 0, marker: { color: colour(index) } });
  const line = { color: RED, dash: "dash", width: 2 };
  plot(byId("quota"), types.map(bars), {
    barmode: "stack",
    bargap: 0.45,
    shapes: quota == null ? [] : [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: quota, y1: quota, line, name: `quota: ${quota}`, showlegend: true }],
    xaxis: { fixedrange: true, type: "category" },
    yaxis: { fixedrange: true, range: [0, 1.1 * Math.max(1, quota, ...totals)] },
  });
}

whenVisible(byId("site"), drawLoad);
if (byId("quota")) whenVisible(byId("quota"), drawQuota);
