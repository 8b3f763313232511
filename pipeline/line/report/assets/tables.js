// One train's times beside the map, and the whole timetable below it.
"use strict";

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
  Plotly.restyle("map", { "line.width": trains.map((_, at) => (at === index ? 3 : 1.3)) }, [...trains.keys()]);
}

function drawTimetable(direction) {
  const running = trains.filter((train) => train.direction === direction);
  if (!running.length) return;
  const rows = callsOf(running[0]).map(({ location }, at) =>
    tableRow("td", location.name, ...running.map((train) => hms(train.times[at][1]))),
  );
  const header = tableRow("th", direction === "down" ? "Down" : "Up", ...running.map((train) => train.name));
  byId(direction).append(element("table", {}, header, ...rows));
}

byId("train").append(
  ...trains.map((train, value) => element("option", { value }, `${train.name}, ${train.direction} at ${hms(train.times[0][1])}`)),
);
byId("train").onchange = ({ target }) => {
  showTrain(Number(target.value));
  showFrom(Math.max(FIRST, trains[target.value].times[0][1] - (SPAN - LONGEST) / 2));
};
byId("map").on("plotly_click", ({ points: [{ curveNumber }] }) => curveNumber < trains.length && showTrain(curveNumber));
byId("download").onclick = () => {
  const href = URL.createObjectURL(new Blob([DATA.csv], { type: "text/csv" }));
  element("a", { href, download: "timetable.csv" }).click();
};
showTrain(0);
whenVisible(byId("timetable"), () => ["down", "up"].forEach(drawTimetable));
