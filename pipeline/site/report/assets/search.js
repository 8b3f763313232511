// The box that finds a train or a call.

import { DATA } from "#shell/data.js";
import { byId } from "#shell/dom.js";
import { selectFinding, selection, selectUnit } from "./selection.js";

const index = new Map(), input = byId("search");
for (const it of DATA.findings) for (const name of [it.id, it.unit]) if (name) index.set(name, () => selectFinding(it));
for (const unit of DATA.units) {
  for (const name of [...unit.calls.flatMap((call) => [call.label, call.id]), unit.name]) index.set(name, () => selectUnit(unit, { zoom: true }));
}
const best = (query) => [...index.keys()].filter((name) => name.toLowerCase().includes(query.toLowerCase())).sort((one, other) => one.length - other.length);

function search() {
  const query = input.value.trim(), name = index.has(query) ? query : best(query)[0];
  if (query && name) index.get(name)();
  else selection.set({ subject: query ? { title: "Not found", text: `No train or call has “${query}” in its name.`, units: [] } : null });
}

input.oninput = () => byId("names").replaceChildren(...best(input.value.trim()).slice(0, 20).map((name) => new Option(name)));
input.addEventListener("keydown", (event) => event.key === "Enter" && search());
input.addEventListener("change", () => index.has(input.value) && document.activeElement === input && search());
