// The trains' calls, and which train is selected.

import { DATA } from "#shell/data.js";
import { Store } from "#shell/store.js";
import { clock, HOUR } from "#shell/time.js";

export const { locations, trains } = DATA;
/** `train` is an index. With `reveal`, the map moves to it. */
export const selection = new Store({ train: 0, reveal: false });

/** Like the CSV: the hours may pass 24. */
export const hms = (time) => String(Math.floor(time / HOUR)).padStart(2, "0") + clock(time).slice(2);

export function callsOf(train) {
  return train.calls.map(({ arrival, departure }, index) => {
    const location = locations.at(train.direction === "down" ? index : -1 - index);
    const isFirst = index === 0, isLast = index === locations.length - 1;
    const wait = isFirst || isLast ? 0 : departure - arrival - location.stop;
    return { location, arrival, departure, wait, isFirst, isLast };
  });
}
