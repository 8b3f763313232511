// The two charts of a dispatching report. A hold is [resource, begin, end, free]; an exit's has no end.
"use strict";

const RELEASE_COLOUR = "#d5dbe2", FIRST_ROWS = 150;
/** The charts count from the midnight before the first hold. */
const ORIGIN = Math.floor(DATA.first / DAY) * DAY;
const MARGIN = Math.max(10, (DATA.last - DATA.first) / 50);
const HORIZON = Math.max(MINUTE, DATA.last - ORIGIN + MARGIN);
let timeline = null, followed = null, showsAll = DATA.resources.length <= FIRST_ROWS;

function barsOf(train, owner, rowOf) {
  return train.holds.filter(([resource]) => rowOf.has(resource)).flatMap(([resource, begin, end, free]) => {
    const until = end == null ? "for good" : `to ${clock(end)}${free > end ? `, free at ${clock(free)}` : ""}`;
    const tip = () => `${train.name}, ${duration(train.delay)} late\n${DATA.resources[resource]}\n${clock(begin)} ${until}`;
    const bar = { row: rowOf.get(resource), owner, tip }, leaves = end == null ? HORIZON : end - ORIGIN;
    const held = { ...bar, begin: begin - ORIGIN, end: leaves, colour: colour(owner), label: train.name };
    const released = { ...bar, begin: leaves, end: free - ORIGIN, colour: RELEASE_COLOUR, fills: 1, scale: "near" };
    return end != null && free > end ? [held, released] : [held];
  });
}

/** Those of the train that is followed, in its order; or else all, or the busiest. */
function resourcesInView() {
  if (followed != null) return [...new Set(DATA.trains[followed].holds.map(([resource]) => resource))];
  const all = [...DATA.resources.keys()], uses = all.map(() => 0);
  for (const train of DATA.trains) for (const [resource] of train.holds) uses[resource] += 1;
  const busiest = new Set(all.toSorted((one, other) => uses[other] - uses[one]).slice(0, FIRST_ROWS));
  return all.filter((resource) => showsAll || busiest.has(resource));
}

function rowsButton() {
  const onclick = () => {
    if (followed == null) showsAll = true;
    follow(null);
  };
  if (followed != null) return element("button", { onclick }, `Stop following ${DATA.trains[followed].name}`);
  const text = `These are the ${FIRST_ROWS} busiest; show all ${DATA.resources.length}`;
  return showsAll ? "" : element("button", { onclick }, text);
}

function drawUse() {
  const resources = resourcesInView(), rowOf = new Map(resources.map((resource, row) => [resource, row]));
  const height = Math.min(28, Math.max(13, Math.floor(700 / resources.length)));
  const toolbar = element("div", { className: "toolbar" }, rowsButton()), chart = element("div");
  if (timeline) timeline.draw = () => {}; // It still listens for the window's size.
  byId("use").replaceChildren(toolbar, chart);
  timeline = new Timeline(chart, toolbar, {
    rows: resources.map((resource) => ({ name: DATA.resources[resource], height })),
    // Of two bars that begin together, one of no length comes first, or the two would be stacked.
    bars: DATA.trains.flatMap((train, owner) => barsOf(train, owner, rowOf)).sort((one, other) => one.end - other.end),
    marks: [],
    horizon: HORIZON,
    onPick: (bar) => follow(bar.owner === followed ? null : bar.owner),
  });
  const shown = timeline, holds = followed == null ? [[0, DATA.first, 0, DATA.last]] : DATA.trains[followed].holds;
  const begin = holds[0][1], end = Math.max(...holds.map((hold) => hold[3])), margin = Math.max(10, (end - begin) / 20);
  shown.select(followed == null ? [] : [followed]);
  shown.ready.then(() => shown.show(begin - ORIGIN - margin, end - ORIGIN + margin));
}

function follow(train) {
  if (!byId("use") || (train != null && !DATA.trains[train].holds.length)) return;
  followed = train;
  drawUse();
  byId("resources").scrollIntoView();
}

function drawDelays() {
  const setsOut = (number) => DATA.trains[number].holds[0]?.[1] ?? 0;
  const order = [...DATA.trains.keys()].sort((one, other) => setsOut(one) - setsOut(other));
  const names = order.map((number) => literal(DATA.trains[number].name)), places = [...order.keys()];
  const trace = {
    type: "bar",
    x: places,
    y: order.map((number) => DATA.trains[number].delay / MINUTE),
    marker: { color: order.map(colour) },
    customdata: names,
    hovertemplate: "%{customdata}: %{y:,.1f} min<extra></extra>",
  };
  const labelled = places.filter((place) => place % Math.ceil(places.length / 40) === 0);
  const xaxis = { tickvals: labelled, ticktext: labelled.map((place) => names[place]), automargin: true };
  const yaxis = { title: { text: "minutes" }, rangemode: "nonnegative", fixedrange: true };
  plot(byId("delay-chart"), [trace], { xaxis, yaxis }).then((chart) => {
    chart.on("plotly_click", ({ points }) => follow(order[points[0].pointIndex]));
  });
}

for (const button of document.querySelectorAll("[data-train]")) button.onclick = () => follow(Number(button.dataset.train));
if (byId("delays")) whenVisible(byId("delay-chart"), drawDelays);
if (byId("use")) whenVisible(byId("use"), () => timeline ?? drawUse());
