// What every report's scripts share. Names from the data reach the page through `element` or `literal` only.
"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);
const MINUTE = 60, HOUR = 3600, DAY = 86400;
const INK = "#1c2733", RED = "#c0262d";
const PALETTE = [
  "#6fa8dc", "#f6a04d", "#7cc47f", "#e78ac3", "#b39ddb", "#e6cf4a", "#4fc3c7", "#c49a6c",
  "#f28b82", "#b5d56a", "#aecdf0", "#fbd0a0", "#8e9fe8", "#a5e0cf", "#d9a7c7", "#a3a86a",
];

const byId = (id) => document.getElementById(id);
const colour = (index) => PALETTE[index % PALETTE.length];

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children) node.append(child);
  return node;
}

/** Plotly reads its labels as markup. */
const literal = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function clock(time, withSeconds = true) {
  const second = ((Math.round(time) % DAY) + DAY) % DAY;
  const parts = [second / HOUR, (second / MINUTE) % 60, second % 60].slice(0, withSeconds ? 3 : 2);
  return parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
}

const dayIndex = (time) => Math.floor(Math.round(time) / DAY);
const day = (time) => DATA.dayNames?.[dayIndex(time)] ?? `d${dayIndex(time) + 1}`;
const instant = (time, withSeconds = true) => `${day(time)} ${clock(time, withSeconds)}`;

function duration(seconds) {
  if (seconds < 2 * MINUTE) return `${seconds} s`;
  const minutes = Math.round(seconds / MINUTE);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")}`;
}

function plot(node, traces, layout, config = {}) {
  const font = { family: "system-ui, sans-serif", size: 12, color: INK };
  const margin = { l: 60, r: 10, t: 10, b: 45 };
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom" };
  const settings = { displayModeBar: false, responsive: true, showTips: false, ...config };
  return Plotly.react(node, traces, { font, margin, legend, height: 280, ...layout }, settings);
}

/** Draws a chart when it first comes near the screen, so that the page opens quickly. */
function whenVisible(node, draw) {
  const observer = new IntersectionObserver((entries) => entries.some((it) => it.isIntersecting) && once(), { rootMargin: "200px" });
  const once = () => {
    observer.disconnect();
    removeEventListener("beforeprint", once);
    draw();
  };
  observer.observe(node);
  addEventListener("beforeprint", once);
}

function showTooltip(event, text) {
  const tip = byId("tooltip");
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - 400))}px`;
  tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4)}px`;
}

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
