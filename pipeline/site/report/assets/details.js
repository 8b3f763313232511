// The panel beside the timeline, and the ways to fill it: a click, a search, or a row of a table.
"use strict";

const TRAINS = new Map(DATA.trains.map((train) => [train.name, train]));

function openPanel(title, ...content) {
  const close = element("button", { onclick: closePanel, title: "Close" }, "×");
  byId("details").replaceChildren(element("h3", {}, close, title), ...content);
  byId("details").hidden = false;
}

function closePanel() {
  byId("details").hidden = true;
  timeline.select([]);
  timeline.draw();
}

const link = (text, onclick) => element("button", { className: "link", onclick }, text);

function trainLinks(lead, names) {
  const links = names.filter((name) => TRAINS.has(name)).map((name) => link(name, () => showTrain(TRAINS.get(name), true)));
  return links.length ? element("p", {}, lead, ...links.flatMap((it, index) => [index ? ", " : " ", it])) : "";
}

function visitRow(visit) {
  const { resource, begin, end } = visit, margin = Math.max(10 * MINUTE, (end - begin) / 4);
  const what = isGroup(resource) ? routeWords(resource, visit.entry, visit.exit) : duration(end - begin);
  return element(
    "tr",
    { className: isGroup(resource) ? "minor" : "" },
    element("td", { className: "tight" }, link(instant(begin), () => timeline.show(begin - margin, end + margin))),
    element(
      "td",
      {},
      element(isGroup(resource) ? "span" : "b", {}, resource.name),
      `, ${what}`,
      ...visit.operations.map((it) => element("div", {}, it.text)),
    ),
  );
}

function showTrain(train, zoom) {
  const start = train.arrival ? callWords(train, train.arrival) : "On site from the start.";
  const finish = train.departure ? callWords(train, train.departure) : "Stays to the end.";
  const begin = train.visits[0]?.begin ?? 0, end = train.visits.at(-1)?.end ?? DATA.horizon;
  const showAll = () => timeline.centre((begin + end) / 2, (end - begin) * 1.15 + 10 * MINUTE);
  openPanel(
    `${train.name} (${DATA.categories[train.category]})`,
    element("p", {}, start, element("br"), finish, element("br"), link("Zoom to the whole journey", showAll)),
    trainLinks("Coupled to", train.mates),
    element("table", {}, ...train.visits.map(visitRow)),
  );
  timeline.select([train.name]);
  return zoom ? showAll() : timeline.draw();
}

function showTrouble(title, { text, time, trains }, lead) {
  openPanel(title, element("p", {}, text), trainLinks(lead, trains));
  timeline.select(trains, time);
  timeline.centre(time, HOUR);
  setTime(time);
}

const showFinding = (it) => showTrouble(`${it.id}: uncovered ${it.kind}, ${instant(it.time)}`, it, "In its way:");
const showViolation = (it) => showTrouble("Violation", it, "Trains:");

function searchIndex() {
  const index = new Map();
  for (const it of DATA.findings) {
    for (const name of [it.id, it.train]) if (name) index.set(name, () => showFinding(it));
  }
  for (const it of DATA.trains) {
    for (const name of [it.arrival?.label, it.departure?.label, it.arrival?.id, it.departure?.id, it.name]) if (name) index.set(name, () => showTrain(it, true));
  }
  return index;
}

function wireSearch() {
  const index = searchIndex(), names = [...index.keys()], input = byId("search");
  const matches = (query) => names.filter((name) => name.toLowerCase().includes(query.toLowerCase()));
  const best = (query) => matches(query).sort((one, other) => one.length - other.length);
  input.oninput = () => byId("names").replaceChildren(...best(input.value.trim()).slice(0, 20).map((name) => new Option(name)));
  const search = () => {
    const query = input.value.trim(), name = index.has(query) ? query : best(query)[0];
    if (!query) return closePanel();
    if (name) return index.get(name)();
    openPanel("Not found", element("p", {}, `No train or call has “${query}” in its name.`));
    timeline.select([]);
    timeline.draw();
  };
  input.onkeydown = (event) => event.key === "Enter" && search();
  input.onchange = () => index.has(input.value) && document.activeElement === input && search();
}

function wireTables() {
  document.addEventListener("click", ({ target }) => {
    const { finding, violation } = target.dataset ?? {};
    if (finding) showFinding(DATA.findings[finding]);
    if (violation) showViolation(DATA.violations[violation]);
    if (finding || violation) byId("toolbar").previousElementSibling.scrollIntoView();
  });
  byId("filter")?.addEventListener("input", ({ target }) => {
    for (const row of document.querySelectorAll("#uncovered tbody tr")) {
      row.hidden = !row.textContent.toLowerCase().includes(target.value.trim().toLowerCase());
    }
  });
  addEventListener("keydown", (event) => event.key === "Escape" && closePanel());
}

wireSearch();
wireTables();
