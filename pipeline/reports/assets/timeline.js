// Resources against time, from the whole horizon down to a minute.
//
//   row:  { name, height in pixels, lanes, startsGroup }
//   bar:  { row, begin, end, colour, label, ink, owner, isAside, tip(), strips: [{ begin, end, colour, share of the height }], fills, scale }
//   mark: { row, time, colour, symbol, label, tip(), onClick() }
//
// A `label` may be a list of texts, of which the first that fits is shown. `period` is what the chart opens with.
// `onPick` is told the bar that was clicked, and `onPickTime` the time of a click on none.
// A line joins the bars of a selected owner, but for those that lie aside. `ink` is the colour of the label.
// Bars that overlap share their row, which has at least `lanes` lanes; but one that `fills` a fraction of the row lies
// behind the others. A bar's `scale` limits it to views of about a day or less, "near", or to the others, "far".
// All bars of a colour are one path, which keeps thousands of them quick; so pointing and zooming are worked out here, not by Plotly.

import { element, showTooltip, textWidth } from "./dom.js";
import { onGestures } from "./gestures.js";
import { INK, literal, plot } from "./plot.js";
import { clock, DAY, day, HOUR, instant, MINUTE } from "./time.js";

const isBehind = (it) => it.fills != null || it.share === 1;
const stripsOf = ({ row, top, bottom, strips = [] }) => strips.map((it) => ({ ...it, row, top: bottom - (bottom - top) * (it.share ?? 0.25), bottom }));

export class Timeline {
  /** A day's service runs on past midnight. */
  static NEAR = 30 * HOUR;
  static WIDEST_NAME = 190;
  /** In pixels, the room for a chart on A4. */
  static PAPER = { landscape: { width: 1040, height: 590 }, portrait: { width: 720, height: 900 } };
  static TICKS = [10, 30, 60, 120, 300, 600, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 7 * DAY, 28 * DAY];

  constructor(node, toolbar, { rows, bars, marks, horizon, onPick, onPickTime, period = [0, horizon] }) {
    this.setBars(bars);
    Object.assign(this, { node, rows, marks, horizon, onPick, onPickTime, period, begin: period[0], end: period[1] });
    this.height = 0;
    for (const row of rows) {
      row.top = this.height += row.startsGroup ? 7 : 0;
      this.height += row.height;
    }
    const names = rows.reduce((widest, row) => Math.max(widest, textWidth(row.name, 11)), 60);
    this.margin = { l: Math.min(names, Timeline.WIDEST_NAME) + 14, r: 14, t: 24, b: 24 };
    this.cursorLine = element("div", { className: "cursor" });
    this.band = element("div", { className: "band", hidden: true });
    node.classList.add("timeline");
    this.select([]);
    this.addControls(toolbar);
    this.ready = this.draw().then(() => this.listen());
  }

  get span() { return this.end - this.begin; }
  get outerWidth() { return this.paperWidth ?? this.node.clientWidth; }
  get outerHeight() { return this.height + this.margin.t + this.margin.b; }
  get width() { return this.outerWidth - this.margin.l - this.margin.r; }

  setBars(bars) { this.bars = bars.toSorted((one, other) => one.begin - other.begin); }

  show(begin, end) {
    const span = Math.min(Math.max(end - begin, MINUTE), this.horizon);
    this.begin = Math.min(Math.max((begin + end - span) / 2, 0), this.horizon - span);
    this.end = this.begin + span;
    return this.draw();
  }

  centre(time, span) { return this.show(time - span / 2, time + span / 2); }

  zoom(factor, time) { return this.show(time - (time - this.begin) / factor, time + (this.end - time) / factor); }

  pan(pixels) { return this.centre(this.begin + this.span * (0.5 + pixels / this.width), this.span); }

  /** At the next drawing, brings these owners' bars forward, marks a time and lights some rows. */
  select(owners, cursor = null, litRows = []) {
    Object.assign(this, { selected: new Set(owners), cursor, litRows });
  }

  /** Needs no drawing, so it can keep up with a replay. */
  moveCursor(time) {
    this.cursor = time;
    this.cursorLine.hidden = time == null || time < this.begin || time > this.end;
    this.cursorLine.style.left = `${(100 * (this.margin.l + ((time - this.begin) / this.span) * this.width)) / this.outerWidth}%`;
  }

  /** From the top of the window. */
  bottomOf(row) { return this.node.getBoundingClientRect().top + this.margin.t + this.y(row, 1); }

  addControls(toolbar) {
    const button = (text, title, onclick) => element("button", { title, onclick }, text);
    const middle = () => this.begin + this.span / 2;
    const days = Array.from({ length: Math.ceil(this.horizon / DAY) }, (_, it) => new Option(day(it * DAY).replace(/^d/, "Day "), it));
    const onchange = ({ target }) => {
      this.show(target.value * DAY, target.value * DAY + DAY);
      target.selectedIndex = 0;
    };
    this.readout = element("output");
    toolbar.prepend(
      button("All", "The whole period", () => this.show(...this.period)),
      element("select", { onchange, title: "Show one day" }, new Option("Day…", ""), ...days),
      button("6 h", "Six hours", () => this.centre(middle(), 6 * HOUR)),
      button("1 h", "One hour", () => this.centre(middle(), HOUR)),
      button("−", "Zoom out", () => this.centre(middle(), this.span * 2)),
      button("+", "Zoom in", () => this.centre(middle(), this.span / 2)),
      button("‹", "Earlier", () => this.centre(middle() - this.span / 2, this.span)),
      button("›", "Later", () => this.centre(middle() + this.span / 2, this.span)),
      this.readout,
    );
  }

  listen() {
    const { node } = this;
    node.append(this.cursorLine, this.band);
    onGestures(node, {
      tap: (event) => this.pick(event),
      drag: (event, [step], start) => (event.pointerType === "touch" ? this.pan(-step) : this.stretchBand(start, event)),
      pinch: (factor, pivot) => this.zoom(factor, this.locate(pivot).time),
      drop: (event, start) => {
        if (event && !this.band.hidden) this.show(...[start, event].map((it) => this.locate(it).time).sort((one, other) => one - other));
        this.band.hidden = true;
      },
    });
    node.addEventListener("mousemove", (event) => showTooltip(event, !event.buttons && this.pointedAt(event)?.tip()));
    node.addEventListener("mouseleave", (event) => showTooltip(event, null));
    node.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    new ResizeObserver(() => node.clientWidth && this.outerWidth !== node.layout.width && this.draw()).observe(node);
    addEventListener("beforeprint", () => this.fitPaper(true));
    addEventListener("afterprint", () => this.fitPaper(false));
  }

  pick(event) {
    const target = this.pointedAt(event), { time } = this.locate(event);
    if (target?.onClick) target.onClick();
    else if (target) this.onPick(target);
    else if (time >= this.begin) this.onPickTime?.(time);
  }

  stretchBand(start, event) {
    const left = Math.min(start.clientX, event.clientX) - this.node.getBoundingClientRect().left;
    Object.assign(this.band, { hidden: false, style: `left: ${left}px; width: ${Math.abs(event.clientX - start.clientX)}px` });
  }

  /** Draws the chart in the proportions of a page, which stands upright if the rows are many. */
  fitPaper(printing) {
    const { landscape, portrait } = Timeline.PAPER, isTall = this.outerHeight > 1.3 * landscape.height, paper = isTall ? portrait : landscape;
    this.node.closest("section")?.classList.toggle("portrait", isTall);
    this.paperWidth = printing ? paper.width * Math.max(1, this.outerHeight / paper.height) : null;
    if (this.node.isConnected) this.draw();
  }

  onWheel(event) {
    const zooms = event.ctrlKey || event.metaKey;
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : Math.abs(event.deltaX) > Math.abs(event.deltaY) && event.deltaX;
    if (!zooms && !sideways) return;
    event.preventDefault();
    if (zooms) this.zoom(event.deltaY > 0 ? 1 / 1.4 : 1.4, this.locate(event).time);
    else this.pan(sideways);
  }

  locate({ clientX, clientY }) {
    const box = this.node.getBoundingClientRect();
    const time = this.begin + ((clientX - box.left - this.margin.l) / this.width) * this.span;
    return { time, y: clientY - box.top - this.margin.t };
  }

  pointedAt(event) {
    const { time, y } = this.locate(event), pixel = this.span / this.width, slack = event.pointerType === "touch" ? 10 : 2;
    if (time < this.begin || time > this.end) return null;
    const mark = this.marks.findLast((it) => Math.abs(it.time - time) < (slack + 3) * pixel && Math.abs(this.y(it.row, 0.5) - y) < slack + 5);
    const level = this.visible.filter((bar) => this.y(bar.row, bar.top) <= y && y <= this.y(bar.row, bar.bottom));
    const within = (pixels) => level.findLast((bar) => bar.begin - pixels * pixel <= time && time <= bar.end + pixels * pixel);
    return mark ?? within(0) ?? within(slack);
  }

  y(row, fraction) { return this.rows[row].top + 1 + fraction * (this.rows[row].height - 2); }

  draw() {
    const { begin, end, span } = this, chosen = (bar) => this.selected.has(bar.owner);
    const hidden = span <= Timeline.NEAR ? "far" : "near";
    this.visible = this.bars.filter((bar) => bar.end >= begin && bar.begin <= end && (bar.scale !== hidden || chosen(bar)));
    this.arrange();
    const [front, back] = [this.visible.filter(chosen), this.visible.filter((bar) => !chosen(bar))];
    // A white edge parts a bar from the next, but would leave nothing of a thin one.
    const isThin = (bar) => bar.fills != null || (bar.end - bar.begin) * this.width < 3 * span || this.y(bar.row, bar.bottom) - this.y(bar.row, bar.top) < 3;
    const opacity = this.selected.size ? 0.3 : 1;
    const shapes = [
      ...this.shapes(back.filter(isThin), { opacity, line: { width: 0 } }),
      ...this.shapes(back.filter((bar) => !isThin(bar)), { opacity, line: { width: 0.6, color: "white" } }),
      ...this.shapes(back.flatMap(stripsOf), { opacity, line: { width: 0 } }),
      ...this.shapes(front, { line: { width: 1.2, color: INK } }),
      ...this.shapes(front.flatMap(stripsOf), { line: { width: 0 } }),
    ];
    const traces = [this.threads(), this.labels(), this.markers(), { x: [], y: [], xaxis: "x2" }];
    this.readout.value = `${instant(begin, span < HOUR)} to ${end % DAY ? instant(end, span < HOUR) : `${day(end - 1)} 24:00`}`;
    this.moveCursor(this.cursor);
    return plot(this.node, traces, this.layout(shapes), { responsive: false, staticPlot: true });
  }

  /** Gives each bar in view its `top` and `bottom`, as fractions of the row. Only a crowd is made thin. */
  arrange() {
    const crowds = new Map();
    for (const bar of this.visible) {
      if (bar.fills != null) {
        Object.assign(bar, { crowd: null, top: 1 - bar.fills, bottom: 1 });
        continue;
      }
      if (!crowds.get(bar.row)?.some((end) => end > bar.begin)) crowds.set(bar.row, []);
      const crowd = crowds.get(bar.row), free = crowd.findIndex((end) => end <= bar.begin);
      Object.assign(bar, { crowd, lane: free < 0 ? crowd.length : free });
      crowd[bar.lane] = bar.end;
    }
    for (const bar of this.visible.filter((it) => it.crowd)) {
      const lanes = Math.max(bar.crowd.length, this.rows[bar.row].lanes ?? 1);
      Object.assign(bar, { top: bar.lane / lanes, bottom: (bar.lane + 1) / lanes });
    }
  }

  /** Lines from each stop of the selected owners to the next, unless they are many. */
  threads() {
    const x = [], y = [], level = (bar) => this.y(bar.row, ((bar.top ?? 0) + (bar.bottom ?? 1)) / 2);
    for (const owner of this.selected.size > 10 ? [] : this.selected) {
      const stops = this.bars.filter((bar) => bar.owner === owner && !bar.scale && !bar.isAside);
      stops.slice(1).forEach((bar, index) => {
        x.push(stops[index].end, bar.begin, null);
        y.push(level(stops[index]), level(bar), null);
      });
    }
    return { x, y, mode: "lines", line: { width: 1, color: INK, dash: "dot" } };
  }

  shapes(bars, style) {
    const paths = new Map(), thinnest = this.span / this.width;
    for (const bar of bars.toSorted((one, other) => isBehind(other) - isBehind(one))) {
      if (!paths.has(bar.colour)) paths.set(bar.colour, []);
      const left = Math.max(bar.begin, this.begin - this.span), right = Math.min(Math.max(bar.end, left + thinnest), this.end + this.span);
      const top = this.y(bar.row, bar.top), bottom = this.y(bar.row, bar.bottom);
      paths.get(bar.colour).push(`M${left},${top}H${right}V${bottom}H${left}Z`);
    }
    return [...paths].map(([fillcolor, parts]) => (
      { type: "path", path: parts.join(""), fillcolor, fillrule: "nonzero", layer: "below", ...style }
    ));
  }

  labels() {
    const trace = { x: [], y: [], text: [], mode: "text", textfont: { size: [], color: [] } };
    for (const bar of this.visible) {
      const left = Math.max(bar.begin, this.begin), right = Math.min(bar.end, this.end);
      const size = Math.min(11, this.y(bar.row, bar.bottom) - this.y(bar.row, bar.top));
      const room = ((right - left) / this.span) * this.width, fits = (text) => text && textWidth(text, size) + 2 <= room;
      const label = size >= 8 && room > 6 && [bar.label].flat().find(fits);
      if (!label) continue;
      trace.x.push((left + right) / 2);
      trace.y.push(this.y(bar.row, (bar.top + bar.bottom) / 2));
      trace.text.push(literal(label));
      trace.textfont.size.push(size);
      trace.textfont.color.push(!this.selected.size || this.selected.has(bar.owner) ? (bar.ink ?? INK) : "#8794a1");
    }
    return trace;
  }

  markers() {
    const marks = this.marks.filter((mark) => this.begin <= mark.time && mark.time <= this.end);
    const marker = { size: marks.map((it) => (it.label ? 15 : 9)), opacity: 1, symbol: marks.map((it) => it.symbol), color: marks.map((it) => it.colour) };
    const labels = { text: marks.map((it) => literal(it.label ?? "")), textfont: { size: 10, color: "white" } };
    return { x: marks.map((it) => it.time), y: marks.map((it) => this.y(it.row, 0.5)), mode: "markers+text", marker, ...labels, cliponaxis: false };
  }

  layout(bars) {
    const step = Timeline.TICKS.find((it) => (it / this.span) * this.width >= 70) ?? Timeline.TICKS.at(-1);
    const tickvals = [];
    for (let time = Math.ceil(this.begin / step) * step; time < this.end; time += step) tickvals.push(time);
    const ticktext = tickvals.map((time) => (time % DAY ? clock(time, step < MINUTE) : `<b>${day(time)}</b>`));
    const axis = () => ({ range: [this.begin, this.end], tickvals, ticktext, tickangle: 0, zeroline: false, showgrid: false });
    const band = { type: "rect", xref: "paper", x0: 0, x1: 1, layer: "below", fillcolor: "#f5f7fa", line: { width: 0 } };
    const shapes = this.rows.filter((_, index) => index % 2).map((row) => ({ ...band, y0: row.top, y1: row.top + row.height }));
    for (const row of this.litRows) shapes.push({ ...band, y0: this.y(row, 0) - 1, y1: this.y(row, 1) + 1, fillcolor: "#ffdf9e" });
    for (const row of this.rows.filter((it) => it.startsGroup)) {
      shapes.push({ type: "line", xref: "paper", x0: 0, x1: 1, y0: row.top - 3.5, y1: row.top - 3.5, line: { width: 1, color: "#aab5c1" } });
    }
    // Plotly's own grid would lie on the bars, and it never clears the layer between its grid and its traces.
    const grid = tickvals.map((time) => `M${time},0V${this.height}`).join("");
    shapes.push({ type: "path", path: grid, layer: "below", line: { width: 1, color: "#e3e8ee" } });
    const shortened = (name) => {
      const half = Math.floor((name.length * Timeline.WIDEST_NAME) / textWidth(name, 11) / 2) - 1;
      return textWidth(name, 11) > Timeline.WIDEST_NAME ? `${name.slice(0, half)}…${name.slice(-half)}` : name;
    };
    return {
      height: this.outerHeight,
      width: this.outerWidth,
      margin: { ...this.margin, autoexpand: false },
      showlegend: false,
      hovermode: false,
      shapes: [...shapes, ...bars],
      xaxis: { ...axis(), side: "top" },
      xaxis2: { ...axis(), overlaying: "x", fixedrange: true },
      yaxis: {
        range: [this.height, 0],
        fixedrange: true,
        showgrid: false,
        zeroline: false,
        tickfont: { size: 11 },
        ticklabelstandoff: 6,
        tickvals: this.rows.map((_, index) => this.y(index, 0.5)),
        ticktext: this.rows.map((row) => literal(shortened(row.name))),
      },
    };
  }
}
