// The key to the occupancy chart, and the choice of what its colours stand for.

import { DATA } from "#shell/data.js";
import { byId, element, link } from "#shell/dom.js";
import { RED } from "#shell/plot.js";
import { COLOURS, COUPLING, CROWDED, lookOf, SHUT, TASKS, WORK } from "./colours.js";
import { CLOSURES } from "./plan.js";
import { selectAll, selection } from "./selection.js";

const swatch = (name, style) => element("span", {}, element("i", { style }), name);
const strip = (name, colour) => swatch(name, `border-bottom: 4px solid ${colour}`);
const sign = (name, glyph, color) => element("span", {}, element("b", { style: `color: ${color}` }, glyph), ` ${name}`);

function drawLegend() {
  const operations = DATA.units.flatMap((unit) => unit.operations), by = selection.colouredBy;
  byId("legend").replaceChildren(...[
    ...[...COLOURS[by]].map(([name, colour]) => swatch(link(name, () => selectAll(by, name)), `background: ${colour}`)),
    ...[...TASKS].map(([name, colour]) => strip(name, colour)),
    operations.some((it) => it.isWork && !it.task) && strip("maintenance", WORK),
    operations.some((it) => !it.isWork) && strip("coupling", COUPLING),
    selection.simulated && strip("should have left; +4 is four minutes late", RED),
    CLOSURES.length + DATA.imposed.length && swatch("shut or imposed", `background: ${SHUT}`),
    DATA.findings.length && sign("uncovered arrival, departure", "▼▲", CROWDED),
    DATA.findings.some((it) => it.impossible) && sign("impossible", "▼▲", SHUT),
    ...[...Map.groupBy(DATA.spots, (it) => it.title)].map(([title, [spot]]) => sign(title.toLowerCase(), lookOf(spot).glyph, lookOf(spot).colour)),
    sign("the time on the track", "│", RED),
  ].filter(Boolean));
}

const choices = Object.keys(COLOURS);
byId("colours").append(...choices.map((by) => new Option(`Colour by ${by}`, by, false, by === selection.colouredBy)));
Object.assign(byId("colours"), { hidden: choices.length < 2, onchange: ({ target }) => selection.set({ colouredBy: target.value }) });
selection.watch(["colouredBy", "simulated"], drawLegend);
drawLegend();
