// One train's times beside the map, and the whole timetable below it.

import { DATA } from "#shell/data.js";
import { byId, element, whenVisible } from "#shell/dom.js";
import { callsOf, hms, selection, trains } from "./trains.js";

function tableRow(tag, name, ...figures) {
  const cells = figures.map((text) => element(tag, { className: "number" }, text));
  return element("tr", {}, element(tag, { className: "tight" }, name), ...cells);
}

function showTrain(index) {
  const rows = callsOf(trains[index]).map(({ location, arrival, departure, wait, isFirst, isLast }) =>
    tableRow("td", location.name, isFirst ? "" : hms(arrival), isLast ? "" : hms(departure), wait > 0 ? `${wait} s` : ""),
  );
  byId("times").replaceChildren(tableRow("th", "Location", "Arrives", "Leaves", "Waits"), ...rows);
  byId("train").value = index;
}

function drawTimetable(direction) {
  const running = trains.filter((train) => train.direction === direction);
  if (!running.length) return;
  const rows = callsOf(running[0]).map(({ location }, at) =>
    tableRow("td", location.name, ...running.map((train) => hms(train.calls[at].departure))),
  );
  const header = tableRow("th", direction === "down" ? "Down" : "Up", ...running.map((train) => train.name));
  byId(direction).append(element("table", {}, header, ...rows));
}

byId("train").append(
  ...trains.map((train, value) => element("option", { value }, `${train.name}, ${train.direction} at ${hms(train.calls[0].departure)}`)),
);
byId("train").onchange = ({ target }) => selection.set({ train: Number(target.value), reveal: true });
byId("download").onclick = () => {
  const href = URL.createObjectURL(new Blob([DATA.csv], { type: "text/csv" }));
  element("a", { href, download: "timetable.csv" }).click();
};
selection.watch(["train"], ({ train }) => showTrain(train));
selection.set({ train: 0 });
whenVisible(byId("timetable"), () => ["down", "up"].forEach(drawTimetable));
