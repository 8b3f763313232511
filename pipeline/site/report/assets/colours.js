// What the colours of trains stand for: their stock, their group or their route.

import { DATA } from "#shell/data.js";
import { colour, RED } from "#shell/plot.js";
import { runsAs, SERVICES } from "./plan.js";
import { selection } from "./selection.js";

export const NONE = "#c3cbd4", SHUT = "#8a949e", WORK = "#1c2733", COUPLING = "#7b1fa2", CROWDED = "#d9730d", WEAK = "#8e1b6b";
const DARK = ["#0b4f9c", "#00695c", "#a84300", "#263238", "#556b00", "#880e4f", "#5d4037", "#4a2c82"];
/** Tasks are dark, so that they show on any train. */
export const TASKS = new Map(DATA.tasks.map((name, index) => [name, DARK[index % DARK.length]]));

/** How a spot is marked in the chart, and its `glyph` in the key. */
export function lookOf({ title, rank, is_fault: isFault }) {
  if (rank) return { symbol: "circle", glyph: "❶", colour: WEAK, label: `${rank}` };
  if (title === "Breach") return { symbol: "square", glyph: "■", colour: CROWDED };
  return isFault ? { symbol: "x", glyph: "✖", colour: RED } : { symbol: "diamond", glyph: "◆", colour: "#0c7a3c" };
}

const coloured = (names) => new Map([...names].map((name, index) => [name, colour(index)]));

/** By what the trains can be coloured, and then the colour of each name. */
export const COLOURS = Object.fromEntries(
  Object.entries({ stock: DATA.categories.map((it) => it.name), group: SERVICES.group.keys(), route: SERVICES.route.keys() })
    .map(([by, names]) => [by, coloured(names)])
    .filter(([by, colours]) => colours.size || by === "stock"),
);
selection.colouredBy = Object.keys(COLOURS).find((by) => COLOURS[by].size > 1) ?? "stock";

/** At the visit's start and at its end, which differ if the unit comes for one service and leaves for another. */
export function coloursOf(visit) {
  const { unit } = visit, by = selection.colouredBy;
  const calls = visit.calls.length ? visit.calls : [runsAs(visit) ?? unit.departure ?? unit.arrival];
  return [calls[0], calls.at(-1)].map((call) => COLOURS[by].get(by === "stock" ? unit.category : call?.[by]) ?? NONE);
}
