// The diagram of the site, the track groups' load by hour, and maintenance by day.
"use strict";

const HEAT = [[0, "#f7f9fb"], [0.35, "#fdd9a0"], [0.7, "#f59a4e"], [1, "#d9482b"]];
const HOURS = Array.from({ length: DATA.horizon / HOUR }, (_, hour) => hour);

function drawDiagram() {
  const hour = Number(byId("hour").value), { nodes, links } = DATA.diagram;
  const groups = nodes.filter(isGroup), places = nodes.filter((it) => !isGroup(it));
  const at = (points) => ({ x: points.map((it) => it.x), y: points.map((it) => it.y) });
  const lines = links.flatMap((path) => [...path, [null, null]]);
  const moves = groups.map((it) => MOVES.get(it.label)[hour]);
  const traces = [
    { x: lines.map(([x]) => x), y: lines.map(([, y]) => y), mode: "lines", line: { color: "#aab5c1", width: 2.5 } },
    {
      ...at(groups),
      mode: "markers+text",
      text: moves.map(String),
      marker: { size: 36, color: moves, colorscale: HEAT, cmin: 0, cmax: PEAK, line: { color: INK, width: 1 } },
    },
  ];
  const annotations = [
    ...groups.map(({ x, y, label }) => ({ x, y, text: literal(label), yshift: -28, bgcolor: "rgba(255,255,255,.8)" })),
    ...places.map(({ x, y, label, kind, members }) => ({
      x,
      y,
      text: literal(label),
      hovertext: members.map(literal).join("<br>"),
      borderpad: 5,
      ...(kind ? { bgcolor: "#e3edf8", bordercolor: "#6f93bb" } : { bgcolor: "white", font: { color: "#5d6b7a" } }),
    })),
  ].map((it) => ({ ...it, showarrow: false }));
  const points = [...links.flat(), ...nodes.map((it) => [it.x, it.y])];
  const range = (axis, slack) => [Math.min(...points.map((it) => it[axis])) - slack, Math.max(...points.map((it) => it[axis])) + slack];
  const [low, high] = range(1, 0.6), hidden = { visible: false, fixedrange: true };
  byId("hour-name").value = hourName(hour);
  plot(byId("diagram"), traces, {
    height: 72 * (high - low) + 20,
    margin: { l: 10, r: 10, t: 10, b: 10 },
    showlegend: false,
    hovermode: false,
    annotations,
    xaxis: { ...hidden, range: range(0, 0.6) },
    yaxis: { ...hidden, range: [high, low] },
  });
}

async function drawLoad() {
  const node = byId("load"), step = HOURS.length <= 48 ? 3 : 24 * Math.ceil(HOURS.length / 24 / 15);
  const ticks = HOURS.filter((hour) => hour % step === 0), rows = DATA.load.map((_, row) => row);
  const trace = {
    type: "heatmap",
    z: DATA.load.map((it) => it.moves),
    text: DATA.load.map((it) => it.moves.map((count, hour) => `${literal(it.group)}, ${hourName(hour)}: ${count} moves`)),
    hoverinfo: "text",
    colorscale: HEAT,
    zmin: 0,
    zmax: PEAK,
    ygap: 2,
    colorbar: { thickness: 10, outlinewidth: 0 },
  };
  const plain = { showgrid: false, zeroline: false, fixedrange: true };
  await plot(node, [trace], {
    height: 22 * rows.length + 50,
    margin: { l: 118, r: 10, t: 10, b: 30 },
    xaxis: { ...plain, tickvals: ticks.map((hour) => hour - 0.5), ticktext: ticks.map((hour) => instant(hour * HOUR, false)) },
    yaxis: { ...plain, autorange: "reversed", automargin: true, ticks: "", tickvals: rows, ticktext: DATA.load.map((it) => literal(it.group)) },
  });
  node.on("plotly_click", ({ points }) => {
    byId("hour").value = points[0].x;
    drawDiagram();
  });
}

function drawQuota() {
  const { quota, D, T } = DATA.maintenance, x = D.map((_, index) => day(index * DAY));
  const bars = (name, y, color) => ({ type: "bar", name, x, y, text: y.map((it) => (it ? String(it) : "")), textposition: "inside", textangle: 0, marker: { color } });
  const line = { color: RED, dash: "dash", width: 2 };
  plot(byId("quota"), [bars("distance (D)", D, colour(0)), bars("time (T)", T, colour(1))], {
    barmode: "stack",
    bargap: 0.45,
    shapes: [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: quota, y1: quota, line, name: `quota: ${quota}`, showlegend: true }],
    xaxis: { fixedrange: true },
    yaxis: { fixedrange: true, range: [0, 1.1 * Math.max(1, quota, ...D.map((count, index) => count + T[index]))] },
  });
}

const totals = HOURS.map((hour) => DATA.load.reduce((sum, it) => sum + it.moves[hour], 0));
Object.assign(byId("hour"), { max: HOURS.length - 1, value: totals.indexOf(Math.max(...totals)), oninput: drawDiagram });
byId("show-hour").onclick = () => {
  timeline.centre((Number(byId("hour").value) + 0.5) * HOUR, HOUR);
  byId("occupancy").scrollIntoView();
};
whenVisible(byId("site"), () => {
  drawDiagram();
  drawLoad();
});
whenVisible(byId("quota"), drawQuota);
