// The ways to set the time: the slider, the box for typing it, stepping and playing.

import { DATA } from "#shell/data.js";
import { byId } from "#shell/dom.js";
import { DAY, dayIndex, instant, parseInstant } from "#shell/time.js";
import { isGroup } from "./layout.js";
import { VISITS } from "./plan.js";
import { hourAround, selection, selectTime } from "./selection.js";

const movesBegin = () => [...VISITS.values()].filter((it) => isGroup(it.resource)).map((it) => it.begin).sort((one, other) => one - other);
const [FIRST, END] = DATA.period, slider = byId("time"), box = byId("clock");
let playing = false;

function showTime() {
  slider.value = selection.time;
  box.value = instant(Math.floor(selection.time));
  box.setCustomValidity("");
}

/** A time without a day is on the day shown, or else on the nearest day on which the plan has it. */
function readTime() {
  const away = (time) => Math.abs(dayIndex(time) - dayIndex(selection.time));
  const meant = parseInstant(box.value, Math.ceil(END / DAY)), [time] = meant.filter((it) => FIRST <= it && it <= END).sort((one, other) => away(one) - away(other));
  if (time != null) return selectTime(time);
  box.setCustomValidity(`Write a time like 07:45, from ${instant(FIRST, false)} to ${instant(END, false)}.`);
  if (document.activeElement === box) box.reportValidity();
}

/** Each press starts a run of its own, so that an earlier one stops. */
function play(on) {
  const run = on && {};
  playing = run;
  byId("play").textContent = on ? "Pause" : "Play";
  if (on && selection.time >= END - 1) selectTime(FIRST);
  const frame = (last) => requestAnimationFrame((stamp) => {
    if (playing !== run) return;
    selectTime(selection.time + (Math.min(stamp - (last ?? stamp), 250) / 1000) * byId("speed").value);
    return selection.time >= END - 1 ? play(false) : frame(stamp);
  });
  if (on) frame();
}

Object.assign(slider, { min: FIRST, max: END - 1, oninput: () => selectTime(Number(slider.value)) });
box.addEventListener("focus", () => {
  play(false);
  box.select();
});
box.addEventListener("input", () => box.setCustomValidity(""));
box.addEventListener("keydown", (event) => event.key === "Enter" && readTime());
box.addEventListener("change", readTime);
byId("play").onclick = () => play(!playing);
byId("next-move").onclick = () => selectTime(movesBegin().find((time) => time > selection.time) ?? selection.time);
byId("last-move").onclick = () => selectTime(movesBegin().findLast((time) => time < selection.time) ?? selection.time);
byId("show-hour").onclick = () => {
  selection.set({ subject: null, period: hourAround(selection.time) });
  byId("occupancy").scrollIntoView();
};
byId("next-move").hidden = byId("last-move").hidden = !movesBegin().length;
selection.watch(["time"], showTime);
showTime();
