// What every page does: its menu, cost against time, and the template's plain scripts.

import { DATA } from "./data.js";
import * as dom from "./dom.js";
import * as charts from "./plot.js";
import * as time from "./time.js";
import { Timeline } from "./timeline.js";

const { byId, element, whenVisible } = dom, { colour, literal, plot } = charts;

function drawHistory() {
  const stages = [...new Set(DATA.history.map((sample) => sample.stage))];
  const traces = stages.map((stage, index) => {
    const samples = DATA.history.filter((sample) => sample.stage === stage);
    return {
      name: literal(stage),
      x: samples.map((sample) => sample.seconds),
      y: samples.map((sample) => sample.cost),
      mode: "lines+markers",
      line: { shape: "hv", color: colour(index) },
      marker: { size: samples.length > 3 ? 4 : 10 },
      hovertemplate: "%{y:,.0f} after %{x:.1f} s",
    };
  });
  const xaxis = { title: { text: "seconds" }, rangemode: "tozero" };
  plot(byId("history"), traces, { xaxis, yaxis: { tickformat: ",.0f", automargin: true }, showlegend: true });
}

for (const section of document.querySelectorAll("section[id]")) {
  const title = section.querySelector("h2").firstChild.textContent;
  document.querySelector("nav").append(element("a", { href: `#${section.id}` }, title));
}
if (byId("history")) whenVisible(byId("history"), drawHistory);

// A plain script cannot import, so it is held back until it can find the shell's names as globals.
const { content } = byId("plain-scripts");
if (content.childElementCount) {
  Object.assign(globalThis, dom, charts, time, { DATA, Timeline });
  document.body.append(document.importNode(content, true));
}
