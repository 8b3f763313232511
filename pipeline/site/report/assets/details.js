// The panel beside the chart, which describes the selected subject, and the tables whose rows select one.

import { DATA } from "#shell/data.js";
import { byId, element, hasWords, link } from "#shell/dom.js";
import { duration, instant } from "#shell/time.js";
import { isGroup } from "./layout.js";
import { callWords, lateWords, operationWords, routeWords, UNITS } from "./plan.js";
import { periodOf, selectFinding, selection, selectSpot, selectUnit } from "./selection.js";

const close = () => selection.set({ subject: null });

function unitLinks(lead, names) {
  const links = names.filter((name) => UNITS.has(name)).map((name) => link(name, () => selectUnit(UNITS.get(name), { zoom: true })));
  return links.length ? element("p", {}, lead, ...links.flatMap((it, index) => [index ? ", " : " ", it])) : "";
}

function visitRow(visit) {
  const { place, begin, end, operations } = visit, moves = isGroup(visit.resource);
  const what = [element(moves ? "span" : "b", {}, place), `, ${moves ? routeWords(visit) : duration(end - begin)}`];
  return element(
    "tr",
    { className: `${moves ? "minor" : ""} ${visit.id === selection.subject.visit ? "chosen" : ""}` },
    element("td", { className: "tight" }, link(instant(begin), () => selection.set({ period: periodOf([visit]) }))),
    element("td", {}, ...what, ...[...operations.map(operationWords), moves ? "" : lateWords(visit)].map((it) => element("div", {}, it))),
  );
}

function journey({ arrival, departure, mates, visits }) {
  const start = arrival ? callWords(arrival) : visits[0]?.begin === 0 ? "On site from the start." : "";
  const finish = departure ? callWords(departure) : visits.at(-1)?.end >= DATA.horizon - 1 ? "Stays to the end." : "";
  const zoom = link("Zoom to the whole journey", () => selection.set({ period: periodOf(visits) }));
  return [
    element("p", {}, ...[start, finish, zoom].map((it) => element("div", {}, it))),
    unitLinks("Coupled to", mates),
    element("table", {}, ...visits.map(visitRow)),
  ];
}

selection.watch(["subject", "simulated"], () => {
  const { subject } = selection;
  byId("details").hidden = !subject;
  if (!subject) return;
  const { title, unit, text, lead, units } = subject;
  const heading = element("h3", {}, element("button", { onclick: close, title: "Close" }, "×"), title);
  byId("details").replaceChildren(heading, ...(unit ? journey(unit) : [element("p", {}, text), unitLinks(lead, units)]));
});

document.addEventListener("click", ({ target }) => {
  const { finding, spot } = target.dataset ?? {};
  if (finding) selectFinding(DATA.findings[finding]);
  if (spot) selectSpot(DATA.spots[spot]);
});
byId("filter")?.addEventListener("input", ({ target }) => {
  const rows = [...document.querySelectorAll("#uncovered tbody tr")];
  for (const row of rows) row.hidden = !hasWords([...row.cells].map((cell) => cell.textContent).join(" "), target.value);
  byId("filtered").value = target.value ? `${rows.filter((row) => !row.hidden).length} of ${rows.length}` : "";
});
addEventListener("keydown", (event) => event.key === "Escape" && close());
