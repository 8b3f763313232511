// The occupancy chart's rows for the members of each team, and for work that needs no team.

import { DATA } from "#shell/data.js";
import { instant } from "#shell/time.js";
import { TASKS } from "./colours.js";
import { busiest, operationWords } from "./plan.js";

export const staffRows = () => DATA.staff.map(({ name, roster, jobs }, index) => {
  const lanes = Math.min(busiest(jobs).count, 6) || 1;
  return { name, lanes, height: Math.max(20, 14 * lanes), startsGroup: roster !== DATA.staff[index - 1]?.roster };
});

export function* staffBars(firstRow) {
  for (const [index, { name, jobs, away }] of DATA.staff.entries()) {
    const row = firstRow + index;
    for (const { begin, end } of away) {
      yield { row, begin, end, fills: 1, colour: "#d5dbe2", label: "away", tip: () => `${name}: not at work\n${instant(begin)} to ${instant(end)}` };
    }
    for (const { begin, end, task, units, place, to } of jobs) {
      const train = units.join(" + "), what = task ? `${task} of ${train} on ${place}` : `${train} from ${place} to ${to}`;
      const tip = () => `${name}\n${operationWords({ what, begin, end })}`;
      yield { row, begin, end, tip, owner: units[0], isAside: true, colour: TASKS.get(task) ?? "#5d6b7a", ink: "white", label: [what, train] };
    }
  }
}
