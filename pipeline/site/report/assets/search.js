// The box that finds a train, a call, a group or a route, and lists what a part of a name may mean.

import { DATA } from "#shell/data.js";
import { byId, element, hasWords } from "#shell/dom.js";
import { instant } from "#shell/time.js";
import { SERVICES, serviceWords, VISITS } from "./plan.js";
import { selectAll, selectFinding, selection, selectUnit } from "./selection.js";

const MOST_LISTED = 200;
const input = byId("search"), list = byId("matches");
let listed = [], active = -1;

function* entries() {
  for (const [by, services] of Object.entries(SERVICES)) {
    for (const name of services.keys()) yield { name, ids: [], time: -1, note: `the whole ${by}`, select: () => selectAll(by, name) };
  }
  for (const it of DATA.findings) {
    yield { name: it.label, ids: [it.id, it.unit], time: it.time, note: `lost ${it.kind}, ${instant(it.time, false)}`, service: serviceWords(it), select: () => selectFinding(it) };
  }
  for (const unit of DATA.units) {
    for (const call of unit.calls) {
      const { id, label, arrives, time, visit } = call;
      const note = `${arrives ? "arrives" : "departs"} ${instant(time, false)}, ${VISITS.get(visit)?.place ?? ""}`;
      yield { name: label, ids: [id], time, note, service: serviceWords(call), select: () => selectUnit(unit, { visit, time, zoom: true }) };
    }
    if (unit.name !== unit.arrival?.label) yield { name: unit.name, ids: [], time: 0, note: unit.category, select: () => selectUnit(unit, { zoom: true }) };
  }
}
const ENTRIES = [...entries()].sort((one, other) => one.time - other.time);

const isCalled = ({ name, ids }, query) => [name, ...ids].some((it) => it?.toLowerCase() === query);

/** Whole names first, then those that begin with the query, and last trains that match by route, group or place. The units of a coupled train are listed once. */
function matches(query) {
  const rank = (it) => (isCalled(it, query) ? 0 : it.name.toLowerCase().startsWith(query) ? 1 : hasWords(it.name, query) ? 2 : 3);
  const found = ENTRIES.filter((it) => isCalled(it, query) || hasWords(it.name + (it.service ?? ""), query)).sort((one, other) => rank(one) - rank(other));
  return [...Map.groupBy(found, (it) => `${it.name} ${it.note}`).values()].map(([first]) => first);
}

const query = () => input.value.trim().toLowerCase();

function showList(open) {
  const found = open && query() ? matches(query()) : [];
  [listed, active] = [found.slice(0, MOST_LISTED), -1];
  const option = (it, index) => element("li", { id: `match-${index}`, role: "option", onclick: () => choose(it) }, element("b", {}, it.name), ` ${it.note}`, element("span", { className: "hint" }, it.service ?? ""));
  const more = found.length - listed.length, remark = more ? `and ${more} more` : !found.length && "No train or call has that in its name.";
  list.replaceChildren(...listed.map(option), remark ? element("li", { className: "hint" }, remark) : "");
  list.hidden = !open || !query();
  input.ariaExpanded = !list.hidden;
  input.removeAttribute("aria-activedescendant");
}

function choose(entry) {
  showList(false);
  entry.select();
}

function step(by) {
  if (list.hidden) showList(true);
  if (!listed.length) return;
  active = by > 0 ? (active + 1) % listed.length : (active > 0 ? active : listed.length) - 1;
  for (const [index, option] of [...list.children].entries()) option.ariaSelected = index === active;
  list.children[active].scrollIntoView({ block: "nearest" });
  input.setAttribute("aria-activedescendant", `match-${active}`);
}

/** A name that may mean several trains leaves them listed. */
function enter() {
  if (!query()) return selection.set({ subject: null });
  if (list.hidden) showList(true);
  const meant = listed[active] ?? (listed.length === 1 ? listed[0] : listed.find((it) => isCalled(it, query())));
  if (meant) choose(meant);
}

const KEYS = { ArrowDown: () => step(1), ArrowUp: () => step(-1), Enter: enter };
input.addEventListener("keydown", (event) => {
  if (event.key === "Escape") showList(false);
  if (!KEYS[event.key]) return;
  event.preventDefault();
  KEYS[event.key]();
});
input.addEventListener("input", () => showList(true));
input.addEventListener("blur", () => showList(false));
list.addEventListener("mousedown", (event) => event.preventDefault()); // The box keeps the focus, and so the list stays for the click.
