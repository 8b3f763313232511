// Draws a view of the track as SVG, and keeps it in step with zooming and dragging.

import { DATA } from "#shell/data.js";
import { showTooltip, svg } from "#shell/dom.js";
import { onGestures } from "#shell/gestures.js";
import { boxBetween, boxesAlong, pathLength, pathText, section } from "./geometry.js";
import { exits, isGroup, openSides, RESOURCES } from "./layout.js";
import { Names } from "./names.js";

export class Sketch {
  /** A map's running lines may be too short for their names, which then stand beside it. */
  static MARGIN = { x: 16, y: 26, ofMap: 110 };
  static TALLEST_MAP = 600;

  /** `onPoint` is told the gates of the track or line under the pointer. Each of `overlays` is called after a drawing. */
  constructor(node, onPoint) {
    Object.assign(this, { node, onPoint, overlays: [], layers: {} });
    for (const name of ["track", "reach", "trains", "names"]) this.layers[name] = node.appendChild(svg("g", { class: name }));
    node.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    onGestures(node, {
      drag: (_, step) => this.zoom > 1 && this.shiftBy(...step),
      pinch: (factor, pivot) => this.zoomBy(factor, this.locate(pivot)),
    });
    addEventListener("resize", () => node.parentNode.clientWidth !== this.width && this.show(this.view));
  }

  /** Fits a view to the page's width. Heights have a scale of their own, so that the tracks lie well apart. */
  show(view) {
    const routes = Object.values(view.routes).flatMap(Object.values);
    const points = [...Object.values(view.tracks), ...Object.values(view.areas), ...view.lines.map((it) => it.points), ...view.links, ...routes].flat();
    const bound = (axis, pick) => points.reduce((best, it) => pick(best, it[axis]), points[0]?.[axis] ?? 0);
    const low = [0, 1].map((axis) => bound(axis, Math.min)), size = [0, 1].map((axis) => Math.max(bound(axis, Math.max) - low[axis], view.spacing));
    const { MARGIN, TALLEST_MAP } = Sketch, width = this.node.parentNode.clientWidth;
    const across = Math.min(TALLEST_MAP / size[1], (view.north ? 17 : 40) / view.spacing), along = (width - 2 * (view.north ? Math.min(MARGIN.ofMap, width / 8) : MARGIN.x)) / size[0];
    const scale = view.north ? [along, across] : [Math.min(along, 50), Math.max(across, 14)];
    if (view.north && across < along) scale.fill(Math.min(along, TALLEST_MAP / size[1]));
    const height = size[1] * scale[1] + 2 * MARGIN.y, corner = [(width - size[0] * scale[0]) / 2, MARGIN.y];
    Object.assign(this, { view, low, scale, corner, width, height, zoom: 1, shift: [0, 0] });
    this.node.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.draw();
  }

  /** In pixels, between tracks that lie side by side. */
  get pitch() { return this.view.spacing * this.scale[1] * this.zoom; }
  get fontSize() { return Math.min(Math.max(this.pitch * 0.64, 9), 12); }
  /** Whether there is room for a name between two trains. */
  get isRoomy() { return this.pitch >= 26; }
  get trainWidth() { return Math.min(this.isRoomy ? this.pitch - this.fontSize - 1 : this.pitch * 0.82, 17); }

  onScreen(points) {
    const { low, scale, corner, zoom, shift } = this;
    return points.map((point) => point.map((value, axis) => ((value - low[axis]) * scale[axis] + corner[axis]) * zoom + shift[axis]));
  }

  zoomBy(factor, centre = [this.width / 2, this.height / 2]) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), 24);
    this.shift = this.shift.map((value, axis) => centre[axis] - ((centre[axis] - value) * zoom) / this.zoom);
    this.zoom = zoom;
    this.shiftBy(0, 0);
  }

  shiftBy(...pixels) {
    this.shift = [this.width, this.height].map((size, axis) => Math.max(Math.min(this.shift[axis] + pixels[axis], 0), size * (1 - this.zoom)));
    this.draw();
  }

  onWheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.zoomBy(event.deltaY > 0 ? 1 / 1.3 : 1.3, this.locate(event));
  }

  locate({ clientX, clientY }) {
    const box = this.node.getBoundingClientRect();
    return [clientX - box.left, clientY - box.top];
  }

  /** On the screen, the way across a track group. There is none if the view lacks one of the gates. */
  route(group, entry, exit) {
    const from = this.view.leads[group]?.[entry], to = this.view.leads[group]?.[exit], drawn = this.view.routes[group] ?? {};
    if (!from || !to) return null;
    const within = drawn[`${entry} ${exit}`] ?? drawn[`${exit} ${entry}`]?.toReversed() ?? [];
    return this.onScreen([...from.toReversed(), ...within, ...to]);
  }

  /** On the screen, the rails of a track, a running line or a track group. */
  courses(name) {
    const { lines, tracks } = this.view, course = Object.hasOwn(tracks, name) ? tracks[name] : lines.find((it) => it.name === name)?.points;
    return (course ? [course] : this.switchwork(name)).map((points) => this.onScreen(points));
  }

  /** All routes, unless a schematic would be black with them. It then shows each gate's most level route, and the outermost. */
  switchwork(group) {
    if (this.view.north) return Object.values(this.view.routes[group] ?? {});
    const leads = this.view.leads[group] ?? {}, pairs = new Map(), level = (gate) => leads[gate][0][1];
    const gates = Object.keys(leads).sort((one, other) => level(one) - level(other));
    const few = gates.flatMap((gate) => exits(group, gate)).length <= 5 * gates.length;
    for (const gate of gates) {
      const slope = (other) => Math.abs(level(other) - level(gate)), side = gates.filter((it) => it[0] === gate[0]);
      const reached = exits(group, gate).sort((one, other) => slope(one) - slope(other));
      const outermost = gate === side[0] || gate === side.at(-1);
      for (const other of few ? reached : [reached[0], outermost && reached.at(-1)]) {
        if (other) pairs.set([gate, other].sort().join(), [leads[gate][0], leads[other][0]]);
      }
    }
    return [...pairs.values()];
  }

  draw() {
    const { view, layers } = this, paths = (name, all) => svg("path", { class: name, d: all.map((it) => pathText(this.onScreen(it))).join("") });
    this.node.style.fontSize = `${this.fontSize}px`;
    this.node.style.setProperty("--train", `${this.trainWidth}px`);
    this.node.style.touchAction = this.zoom > 1 ? "none" : "pan-y";
    layers.reach.replaceChildren();
    layers.track.replaceChildren(
      paths("background", view.background),
      ...Object.entries(view.areas).map(([name, outline]) => this.area(RESOURCES.get(name), this.onScreen(outline))),
      paths("switchwork", Object.keys(view.leads).flatMap((group) => this.switchwork(group))),
      paths("link", view.links),
      ...Object.entries(view.tracks).filter(([name]) => !Object.hasOwn(view.areas, name)).map(([name, points]) => this.track(RESOURCES.get(name), this.onScreen(points))),
      ...view.lines.map((line) => this.runningLine(line)),
      ...this.northArrow(),
    );
    this.writeNames();
    for (const overlay of this.overlays) overlay();
  }

  /** A track is named at the end that trains fill last. `clear` has the fractions of each track that its name leaves to them. */
  writeNames() {
    const { view, fontSize: size, trainWidth } = this, isYard = (name) => Object.hasOwn(view.areas, name);
    const tracks = Object.entries(view.tracks).filter(([name]) => !isYard(name)).map(([name, points]) => ({ name, points: this.onScreen(points) }));
    const lines = view.lines.map(({ name, points }) => ({ name, points: this.onScreen(points).toReversed() }));
    const rails = [...tracks, ...lines].flatMap(({ points }) => boxesAlong(points, trainWidth));
    this.names = new Names(this.layers.names, { frame: this, size, rails, lift: this.isRoomy ? (trainWidth + size) / 2 + 0.5 : 0 });
    for (const [name, outline] of Object.entries(view.areas)) {
      if (!isGroup(RESOURCES.get(name))) this.names.boxes.push(boxBetween(...this.onScreen([outline[0], outline[2]])));
    }
    if (view.north) this.names.boxes.push(boxBetween([0, 0], [50, 30]));
    if (!this.isRoomy) this.names.boxes.push(...lines.map(({ points }) => this.arrowBox(points)));
    this.clear = new Map(tracks.map(({ name, points }) => {
      const fromA = openSides(name).has("A"), taken = this.names.along(name, fromA ? points : points.toReversed(), RESOURCES.get(name).kind) ?? [0, 0];
      const [from, to] = fromA ? taken : [1 - taken[1], 1 - taken[0]];
      return [name, from > 1 - to ? [0, from] : [to, 1]];
    }));
    for (const { name, points } of lines) this.names.along(name, points, "line", this.isRoomy ? 0 : 18);
    for (const { name: group } of DATA.resources.filter(isGroup)) {
      const [x, y] = this.topOf(group);
      if (x >= 0 && x <= this.width && y >= 0 && y <= this.height) this.names.beside(group, [x, y - size], "group");
    }
  }

  /** Around the tip of a running line. One without a length has its whole arrow to the left. */
  arrowBox(points) {
    const [[x, y]] = points;
    return boxBetween([x - (pathLength(points) ? 4 : 16), y - 3], [x + 4, y + 3]);
  }

  /** On the screen, the highest point of a track group halfway along it. */
  topOf(group) {
    const { areas } = this.view, ways = Object.hasOwn(areas, group) ? [areas[group].slice(0, 2)] : this.switchwork(group);
    const middles = ways.map((points) => section(this.onScreen(points), 0.5, 0.5)[0]);
    return middles.reduce((top, point) => (point[1] < top[1] ? point : top), [0, Infinity]);
  }

  pointable(shape, describe, gates) {
    shape.onmousemove = (event) => showTooltip(event, [describe, this.onPoint(gates)].filter(Boolean).join("\n"));
    shape.onmouseleave = (event) => showTooltip(event, this.onPoint([]));
    return shape;
  }

  static gatesOf(resource) { return Object.values(DATA.track.gates[resource.name] ?? {}).map((it) => it.meets).filter(Boolean); }

  static text(words, [x, y], anchor, name = "") { return svg("text", { x, y, "text-anchor": anchor, class: name }, words); }

  area(resource, outline) {
    const shape = svg("path", { class: isGroup(resource) ? "group" : "yard", d: `${pathText(outline)}Z` });
    if (isGroup(resource)) return this.pointable(shape, `${resource.name}: ${resource.crossing} s to cross, ${resource.headway} s between conflicting moves`, []);
    const name = Sketch.text(resource.name, [outline[0][0] + 5, outline[0][1] + Math.min(this.pitch * 0.4, this.fontSize)], "start");
    return this.pointable(svg("g", {}, shape, name), `${resource.name}: ${resource.capacity} places`, Sketch.gatesOf(resource));
  }

  track(resource, points) {
    const d = pathText(points), open = openSides(resource.name);
    const ends = { A: points[0], B: points.at(-1) }, reach = Math.min(this.pitch * 0.3, 6);
    const stops = ["A", "B"].filter((side) => !open.has(side)).map((side) => `M${ends[side][0]},${ends[side][1] - reach}v${2 * reach}`);
    const kind = resource.kind.replace(" ", "-");
    const shape = svg("g", { class: kind }, svg("path", { class: "bed", d }), svg("path", { class: "rail", d: d + stops.join("") }));
    const size = resource.length ? `${resource.length} m` : `${resource.capacity} places`;
    return this.pointable(shape, `${resource.name}: ${resource.word}, ${size}`, Sketch.gatesOf(resource));
  }

  runningLine({ name, direction, gate, points: inView }) {
    const points = this.onScreen(inView), d = pathText(points), [x, y] = points.at(-1), before = points.at(-2) ?? [x - 1, y];
    const angle = (Math.atan2(y - before[1], x - before[0]) * 180) / Math.PI;
    const heads = { out: "M0,0l-9,-4v8z", in: "M-9,0l9,-4v8z", both: "M0,0l-7,-4v8zM-16,0l7,-4v8z" };
    const shape = svg(
      "g",
      { class: "line" },
      svg("path", { class: "bed", d }),
      svg("path", { class: "rail", d }),
      svg("path", { class: "arrow", d: heads[direction], transform: `translate(${x},${y}) rotate(${angle})` }),
    );
    const use = { in: "for arriving trains", out: "for departing trains", both: "in both directions" }[direction];
    return this.pointable(shape, `${name}: running line, ${use}`, [gate]);
  }

  northArrow() {
    if (!this.view.north) return [];
    const [x, y] = this.view.north.map((value, axis) => value * this.scale[axis]), angle = (Math.atan2(y, x) * 180) / Math.PI;
    return [svg("path", { class: "arrow", d: "M11,0l-20,-5l5,5l-5,5z", transform: `translate(34,16) rotate(${angle})` }), Sketch.text("N", [12, 16], "middle")];
  }
}
