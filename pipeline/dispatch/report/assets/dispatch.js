// The two charts of a dispatching report. An exit's hold has no end.

import { DATA } from "#shell/data.js";
import { byId, element, whenVisible } from "#shell/dom.js";
import { colour, literal, plot } from "#shell/plot.js";
import { Store } from "#shell/store.js";
import { clock, DAY, duration, MINUTE } from "#shell/time.js";
import { Timeline } from "#shell/timeline.js";

const RELEASE_COLOUR = "#d5dbe2", FIRST_ROWS = 150;
/** The charts count from the midnight before the first hold. */
const ORIGIN = Math.floor(DATA.first / DAY) * DAY;
const MARGIN = Math.max(10, (DATA.last - DATA.first) / 50);
const HORIZON = Math.max(MINUTE, DATA.last - ORIGIN + MARGIN);
const selection = new Store({ followed: null, showsAll: DATA.resources.length <= FIRST_ROWS });

function barsOf(train, owner, rowOf) {
  return train.holds.filter(({ resource }) => rowOf.has(resource)).flatMap(({ resource, begin, end, free }) => {
    const until = end == null ? "for good" : `to ${clock(end)}${free > end ? `, free at ${clock(free)}` : ""}`;
    const tip = () => `${train.name}, ${duration(train.delay)} late\n${resource}\n${clock(begin)} ${until}`;
    const bar = { row: rowOf.get(resource), owner, tip }, leaves = end == null ? HORIZON : end - ORIGIN;
    const held = { ...bar, begin: begin - ORIGIN, end: leaves, colour: colour(owner), label: train.name };
    const released = { ...bar, begin: leaves, end: free - ORIGIN, colour: RELEASE_COLOUR, fills: 1, scale: "near" };
    return end != null && free > end ? [held, released] : [held];
  });
}

/** Those of the train that is followed, in its order; or else all, or the busiest. */
function resourcesInView({ followed, showsAll }) {
  if (followed != null) return [...new Set(DATA.trains[followed].holds.map(({ resource }) => resource))];
  const all = DATA.resources, uses = Map.groupBy(DATA.trains.flatMap((train) => train.holds), (hold) => hold.resource);
  const busiest = new Set(all.toSorted((one, other) => uses.get(other).length - uses.get(one).length).slice(0, FIRST_ROWS));
  return all.filter((resource) => showsAll || busiest.has(resource));
}

function rowsButton({ followed, showsAll }) {
  const onclick = () => selection.set(followed == null ? { showsAll: true } : { followed: null });
  if (followed != null) return element("button", { onclick }, `Stop following ${DATA.trains[followed].name}`);
  const text = `These are the ${FIRST_ROWS} busiest; show all ${DATA.resources.length}`;
  return showsAll ? "" : element("button", { onclick }, text);
}

function drawUse() {
  const { followed } = selection;
  const resources = resourcesInView(selection), rowOf = new Map(resources.map((resource, row) => [resource, row]));
  const height = Math.min(28, Math.max(13, Math.floor(700 / resources.length)));
  const toolbar = element("div", { className: "toolbar" }, rowsButton(selection)), chart = element("div");
  byId("use").replaceChildren(toolbar, chart);
  const timeline = new Timeline(chart, toolbar, {
    rows: resources.map((resource) => ({ name: resource, height })),
    // Of two bars that begin together, one of no length comes first, or the two would be stacked.
    bars: DATA.trains.flatMap((train, owner) => barsOf(train, owner, rowOf)).sort((one, other) => one.end - other.end),
    marks: [],
    horizon: HORIZON,
    onPick: (bar) => follow(bar.owner === followed ? null : bar.owner),
  });
  const holds = followed == null ? [{ begin: DATA.first, free: DATA.last }] : DATA.trains[followed].holds;
  const begin = holds[0].begin, end = Math.max(...holds.map((hold) => hold.free)), margin = Math.max(10, (end - begin) / 20);
  timeline.select(followed == null ? [] : [followed]);
  timeline.ready.then(() => timeline.show(begin - ORIGIN - margin, end - ORIGIN + margin));
}

function follow(train) {
  if (byId("use") && (train == null || DATA.trains[train].holds.length)) selection.set({ followed: train });
}

function drawDelays() {
  const setsOut = (number) => DATA.trains[number].holds[0]?.begin ?? 0;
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
if (byId("use")) whenVisible(byId("use"), () => byId("use").firstChild ?? drawUse());
selection.watch(["followed", "showsAll"], () => {
  drawUse();
  byId("resources").scrollIntoView();
});
