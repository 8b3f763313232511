// The drawing of the track with its controls. Pointing at a track or a running line shows all that it reaches.

import { DATA } from "#shell/data.js";
import { byId, svg } from "#shell/dom.js";
import { pathText } from "./geometry.js";
import { exits, isGroup, RESOURCES } from "./layout.js";
import { Sketch } from "./sketch.js";

/** Follows every allowed route from some gates of track groups, as far as the next track or running line. */
function reachFrom(gates) {
  const pending = gates.filter(([resource]) => isGroup(RESOURCES.get(resource))), seen = new Set(), routes = [], places = new Set();
  for (const [group, entry] of pending) {
    for (const exit of exits(group, entry)) {
      const { meets, word } = DATA.track.gates[group][exit], key = `${exit} ${group}`;
      routes.push([group, entry, exit]);
      if (!meets) places.add(word === exit ? `${group} ${exit}` : word);
      else if (!isGroup(RESOURCES.get(meets[0]))) places.add(meets[0]);
      else if (!seen.has(key)) pending.push(meets);
      seen.add(key);
    }
  }
  return { routes, places: [...places].sort((one, other) => one.localeCompare(other, "en", { numeric: true })) };
}

function showReach(gates) {
  const { routes, places } = reachFrom(gates), ways = routes.map((it) => sketch.route(...it)).filter(Boolean);
  sketch.layers.reach.replaceChildren(svg("path", { d: ways.map(pathText).join("") }));
  return gates.length ? `Reaches ${places.join(", ") || "nothing across a throat"}` : "";
}

function describeView() {
  const { view, scale } = sketch, stretch = scale[1] / scale[0];
  const absent = DATA.resources.filter((it) => !isGroup(it) && !Object.hasOwn(view.tracks, it.name)).map((it) => it.name);
  byId("view-note").textContent = [
    view.north ? `From the map${stretch > 1.05 ? `, with distances across the tracks stretched ${stretch.toFixed(1)} times` : ""}.` : "A schematic, not to scale; of many routes, only some are drawn.",
    absent.length ? `Not drawn: ${absent.join(", ")}.` : "",
  ].join(" ");
}

export const sketch = new Sketch(byId("drawing"), showReach);
sketch.overlays.push(describeView);

byId("views").append(...DATA.track.views.map((view, index) => new Option(view.name, index)));
Object.assign(byId("views"), { hidden: DATA.track.views.length < 2, onchange: ({ target }) => sketch.show(DATA.track.views[target.value]) });
byId("closer").onclick = () => sketch.zoomBy(1.6);
byId("farther").onclick = () => sketch.zoomBy(1 / 1.6);
sketch.show(DATA.track.views[0]);
