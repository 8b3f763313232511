// The site's tracks and track groups, and how they are joined.

import { DATA } from "#shell/data.js";

export const RESOURCES = new Map(DATA.resources.map((it) => [it.name, it]));
/** Where a place is shown. */
export const shownAt = (place) => (Object.hasOwn(DATA.throatOf, place) ? DATA.throatOf[place] : place);
/** The track group at which a running line ends. */
export const throatOf = (line) => DATA.track.views.flatMap((view) => view.lines).find((it) => it.name === line)?.gate[0];
export const isGroup = (resource) => resource.kind === "track group";
export const gateWord = (resource, gate) => DATA.track.gates[resource]?.[gate]?.word ?? gate;

const MISSING = new Map(Object.entries(DATA.track.missing).map(([group, pairs]) => [group, new Set(pairs.map((it) => it.join(" ")))]));

/** The gates by which a train that enters a track group at `entry` may leave it. */
export const exits = (group, entry) => Object.keys(DATA.track.gates[group] ?? {})
  .filter((exit) => exit[0] !== entry[0] && !MISSING.get(group)?.has(`${entry} ${exit}`));

/** The sides, A and B, by which a track can be entered. */
export const openSides = (name) => new Set(Object.keys(DATA.track.gates[name] ?? {}).map((gate) => gate[0]));
