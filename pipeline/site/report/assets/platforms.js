// Draws the sheet to pin up. The screen shows one of its pages, and the printer gets them all.

import { DATA } from "#shell/data.js";
import { byId, svg, whenVisible } from "#shell/dom.js";
import { INK, RED } from "#shell/plot.js";
import { clock, DAY, day, HOUR, instant, MINUTE } from "#shell/time.js";
import { cutTo, heightOf, pagesOf, SHEET, width } from "./sheet.js";

const KEY = "Arrives as › departs as.   A dark end is a call, and a plain end an empty move.   * Moved call.   (Unit without a call)";
const text = (words, x, y, attributes = {}) => svg("text", { x, y, ...attributes }, words);

function stayShapes(stay, top, { begin, end }) {
  const { left, right, labels, colour, arrival, departure, isLost } = stay, y = top + 9.5;
  const tick = (x) => svg("rect", { x: x - 0.75, y: y - 0.5, width: 1.5, height: 4.5, fill: INK });
  const goesOn = (x, way) => svg("path", { d: `M${x},${y - 0.5}l${3.5 * way},2.25l${-3.5 * way},2.25z`, fill: colour });
  const names = labels.map((it) => text(it.text, it.x, top + 4.8, isLost ? { class: "lost" } : {}));
  if (isLost) return [svg("path", { d: `M${left - 2},${y}l4,4m0,-4l-4,4`, stroke: RED }), ...names];
  return [
    svg("rect", { class: "stay", x: left, y, width: right - left, height: 3.5, fill: colour }),
    stay.begin < begin ? goesOn(left, -1) : arrival ? tick(left) : "",
    stay.end > end ? goesOn(right, 1) : departure ? tick(right) : "",
    ...names,
  ];
}

/** The first time of a strip has its date, and so has midnight. */
function* axisShapes({ begin, end, x, top, rows }) {
  const hours = (end - begin) / HOUR, step = (hours <= 3 ? 5 : 15) * MINUTE, named = hours <= 1 ? HOUR / 4 : hours <= 3 ? HOUR / 2 : HOUR;
  let taken = -Infinity;
  for (let time = begin; time <= end; time += step) {
    yield svg("path", { d: `M${x(time)},${top}v${heightOf(rows)}`, stroke: time % named ? "#dde3ea" : "#98a5b3", "stroke-width": 0.4 });
    const words = time === begin || (time % DAY === 0 && time < end) ? instant(time, false) : clock(time, false);
    const left = Math.max(x(time) - width(words) + width("00:00") / 2, 0);
    if (time % named || left < taken) continue;
    taken = left + width(words) + 4;
    yield text(words, left, top - 5.5);
  }
}

function stripShapes(strip) {
  const bands = [], contents = [];
  let { top } = strip;
  for (const [index, row] of strip.rows.entries()) {
    const height = heightOf([row]), fill = row.isLost ? "#fdeeee" : index % 2 ? "white" : "#f1f4f8";
    bands.push(svg("rect", { class: "row", x: 0, y: top, width: strip.x(strip.end), height, fill }));
    contents.push(text(row.name, 2, top + height / 2));
    contents.push(...row.lanes.flatMap((lane, at) => lane.flatMap((stay) => stayShapes(stay, top + 1 + at * SHEET.lane, strip))));
    top += height;
  }
  return [...bands, ...axisShapes(strip), ...contents];
}

function periodWords(strips) {
  const { begin } = strips[0], { end } = strips.at(-1), isSameDay = day(begin) === day(end - 1);
  return `${instant(begin, false)} to ${isSameDay ? (end % DAY ? clock(end, false) : "24:00") : instant(end, false)}`;
}

function pageShape(strips, index, pages) {
  const { top, rows } = strips.at(-1), bold = { "font-size": 11, "font-weight": 600 };
  return svg(
    "svg",
    { viewBox: `0 0 ${SHEET.width} ${top + heightOf(rows) + 1}`, "font-size": SHEET.font, role: "img", "aria-label": periodWords(strips) },
    text(cutTo(document.querySelector("h1").textContent, 230), 0, 7, bold),
    text(`${periodWords(strips)}, page ${index + 1} of ${pages.length}`, SHEET.width, 7, { ...bold, "text-anchor": "end" }),
    text(KEY, 0, 21, { class: "key" }),
    text(byId("sheet").dataset.warning, SHEET.width, 21, { class: "lost", "text-anchor": "end" }),
    ...strips.flatMap(stripShapes),
  );
}

function showPage() {
  for (const [index, page] of [...byId("sheet").children].entries()) page.classList.toggle("shown", index === byId("sheet-page").selectedIndex);
}

function drawSheet() {
  const pages = pagesOf(byId("sheet-day").selectedIndex);
  byId("sheet").replaceChildren(...pages.map(pageShape));
  byId("sheet-page").replaceChildren(...pages.map((strips, index) => new Option(`Page ${index + 1} of ${pages.length}: ${periodWords(strips)}`)));
  showPage();
}

byId("sheet-day").append(...DATA.days.map((time) => new Option(day(time))));
Object.assign(byId("sheet-day"), { hidden: DATA.days.length < 2, onchange: drawSheet });
byId("sheet-page").onchange = showPage;
byId("print-sheet").onclick = () => {
  document.body.classList.add("sheet-alone");
  print();
};
addEventListener("afterprint", () => document.body.classList.remove("sheet-alone"));
whenVisible(byId("platforms"), drawSheet);
