"""Holds a plan in the kernel while a search changes it.

Any plan that keeps the rules can be held. A train whose itinerary the kernel would not make is booked as it
is and left alone. One that does not even fit the kernel's rows becomes an obstacle.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from shunter.clock import DAY
from shunter.site.checker.trace import trace_plan
from shunter.site.plan import EventKind, Plan
from stages.compiled import table
from stages.site.held.disruption import ALWAYS, MALFORMED, Disruption
from stages.site.held.groups import linked_with
from stages.site.held.obstacles import as_obstacles
from stages.site.held.old_plan import OldItinerary, OldService
from stages.site.held.recoupling import standing
from stages.site.held.room import allow_for_rounding, most_moves
from stages.site.held.splice import splice
from stages.site.held.trust import Marks, Units, book_on_trust, mark_changed, pick_out_odd, readmit
from stages.site.kernel.plans.from_plan import Draft, fits_a_row, read_drafts, tabulate
from stages.site.kernel.plans.to_plan import snapshot
from stages.site.kernel.reservations.past import UNTOUCHABLE
from stages.site.kernel.tables.network import Network
from stages.site.kernel.tables.records import MAX_JOBS, MAX_STEPS, NONE, UNLIMITED

ON_SITE = 20
"""A train that is on site must stay in the plan. To a search it is worth so many of the dearest calls."""


class HeldPlan:
    def __init__(self, disruption: Disruption, seed: int) -> None:
        self.disruption, self._hit = disruption, disruption.hit
        self._involved = linked_with(self._hit, disruption.convoys)
        """The trains that are hit, and all that are ever coupled to them."""
        instance, network = disruption.instance, Network(disruption.instance)
        drafts = read_drafts(instance, network, disruption.plan)
        drafts |= {train: [] for train in disruption.breaking(*MALFORMED) & drafts.keys()}
        unfit = {train for train, steps in drafts.items() if not fits_a_row(steps)} | _side_by_side(drafts)
        self._obstacles, self._cut_short = unfit - self._involved, unfit & self._involved
        if self._obstacles:
            instance = as_obstacles(trace_plan(instance, disruption.plan), self._obstacles)
        drafts |= {train: _past_of(drafts[train], disruption.free_from(train)) for train in self._cut_short}
        held = {train: steps for train, steps in drafts.items() if steps and train not in self._obstacles}
        self.model, self._itineraries, self._steps = tabulate(instance, network, held)
        self._trains = self.model.timetable.trains
        self._is_used = np.arange(MAX_STEPS) < self._itineraries["steps"][:, None]
        self.model.least_slots = most_moves(self.model, self._steps[self._is_used])
        self.state = self.model.new_state(seed)
        self.old_service, self.old_itinerary = self._describe()
        self._freeze()
        self._lengthen_jobs()
        self._set_reference()
        self._rule_out_obstacles()
        self._book(held.keys())

    def trapped(self) -> list[str]:
        """The trains that are on site, and no longer in the plan."""
        cancelled = (self._trains[unit] for unit in np.flatnonzero(~self._rows()["placed"]))
        return [it for it in cancelled if self.disruption.has_a_past(it) and it not in self._obstacles]

    def snapshot(self) -> Callable[[], Plan]:
        """Note what has changed by now, and return a function that writes it into the plan's own events."""
        trains = self.changed_trains()
        changed = snapshot(self.model, self.state, self.units(trains).tolist())
        return lambda: splice(self.disruption, trains, changed())

    def changed_trains(self) -> set[str]:
        """Those whose events may differ, and all that are ever coupled to them."""
        marks, trains, known = table(bool, self.model.units), self._involved, -1
        while known < len(trains):
            known = len(trains)
            marks[self.units(trains)] = True
            mark_changed(self.state, Marks(by_unit=marks))
            trains = trains | {self._trains[unit] for unit in np.flatnonzero(marks)}
            trains = linked_with(trains, self.disruption.convoys) - self._obstacles
        return trains

    def _rows(self) -> Any:
        return np.asarray(self.state.itineraries)[: self.model.units]

    def units(self, trains: Iterable[str]) -> Any:
        index = self.model.timetable.unit_index
        return np.array(sorted(index[train] for train in trains if train in index), np.int32)

    def _describe(self) -> tuple[Any, Any]:
        """Note how each call was served."""
        disruption, timetable, units = self.disruption, self.model.timetable, self.model.units
        calls, rows, steps = np.asarray(self.state.calls), self._itineraries, self._steps
        service, old = table(OldService, len(calls)), table(OldItinerary, units)
        service.unit, service.platform = NONE, NONE
        held = np.flatnonzero(rows["steps"])
        leaving = held[rows["departure"][held] != NONE]
        departures, last = rows["departure"][leaving], steps[leaving, rows["steps"][leaving] - 1]
        service.unit[held], service.unit[departures] = held, leaving
        service.platform[held], service.platform[departures] = steps["place"][held, 0], last["origin"]
        service.time[held], service.time[departures] = steps["enter"][held, 0], last["start"]
        is_off_time = (service.time < calls["earliest"]) | (service.time > calls["latest"])
        service.time[is_off_time] = calls["time"][is_off_time]
        verdict = disruption.verdict
        lost = {*verdict.cancelled_arrivals, *verdict.uncovered_departures, *verdict.unused_initial_trains}
        lost -= disruption.revived | self._orphans(service)
        service.is_wanted = [call.id not in lost for call in timetable.calls]
        old.hit_at, old.ends_well = ALWAYS, True
        is_job = np.arange(MAX_JOBS) < rows["jobs"][:, None]
        old.tasks = np.bitwise_or.reduce(is_job.astype(np.int64) << rows["job_task"], axis=1)
        for train in self._hit.keys() & timetable.unit_index.keys():
            old.hit_at[timetable.unit_index[train]] = self._hit[train]
        return service, old

    def _orphans(self, service: Any) -> set[str]:
        """The departures of trains that the news has cancelled. They keep their platforms if they can."""
        orphans, timetable = set(), self.model.timetable
        for train in self._hit.keys() - timetable.unit_index.keys():
            for event in self.disruption.plan.schedules[train]:
                if event.kind is EventKind.DEPARTURE and (
                    call := timetable.departure_index.get(event.complement)
                ):
                    orphans.add(event.complement)
                    service.platform[call] = self.model.track.place_index.get(event.resource, NONE)
        return orphans

    def _lengthen_jobs(self) -> None:
        """A job that has begun runs to its true end, and the unit's next ones wait."""
        timetable, rows = self.model.timetable, self._itineraries
        for job, end in self.disruption.overruns:
            unit = timetable.unit_index[job.visit.train]
            row = rows[unit]
            starts, count = row["job_start"], row["jobs"]
            row["job_end"][:count][starts[:count] == job.begin.time] = end
            self.old_itinerary.is_moved[unit] = True
            if job.begin.time < self.disruption.free_from(job.visit.train):
                self.state.free_from[unit] = max(self.state.free_from[unit], end)
            if not (kept := (starts[:count] <= job.begin.time) | (starts[:count] >= end)).all():
                row["jobs"], row["placed"] = kept.sum(), False
                for name in ("job_task", "job_start", "job_end"):
                    row[name][: kept.sum()] = row[name][:count][kept]

    def _set_reference(self) -> None:
        """Move the late calls in the old itineraries, and note which of those can be put back or copied."""
        disruption, units, rows, steps = self.disruption, self.model.units, self._itineraries, self._steps
        service, old = self.old_service, self.old_itinerary
        beyond_help = self.units(disruption.breaking("S8", "G2", "A4") | self._cut_short)
        for unit in self.units(disruption.breaking("S2")):
            service["is_outdated"][unit] = not self._move_call(unit, unit, 0)
        for unit in self.units(disruption.breaking("S3")):
            old["ends_well"][unit] = self._move_call(unit, rows["departure"][unit], rows["steps"][unit] - 1)
        service["is_outdated"][self.units(disruption.breaking("S8", "G2", "A4"))] = True
        old["ends_well"][beyond_help] = False
        rows["placed"] &= old["ends_well"] & ~service["is_outdated"][:units]
        np.asarray(self.state.itineraries)[2 * units : 3 * units] = rows
        np.asarray(self.state.steps)[2 * units : 3 * units] = steps

    def _move_call(self, unit: int, call: int, index: int) -> bool:
        """Give a call's leg its new time. False if that is not what was wrong with it."""
        if call == NONE or not self._itineraries["steps"][unit]:
            return False
        details, steps = self.state.calls[call], self._steps[unit]
        shift = self.old_service.time[call] - steps["enter" if call == unit else "start"][index]
        if not shift or not 0 <= steps["corridor"][index] - details.first_corridor < details.corridors:
            return False
        steps["start"][index] += shift
        steps["enter"][index] += shift
        if call != unit:
            steps["exit"][index - 1 : index + 1] += shift
        self.old_itinerary.is_moved[unit] = True
        return True

    def _freeze(self) -> None:
        disruption, state, index = self.disruption, self.state, self.model.timetable.unit_index
        state.search.frozen_until = disruption.now
        free_from, frozen = np.asarray(state.free_from), np.asarray(state.frozen)
        free_from[:] = list(map(disruption.free_from, self._trains))
        has_begun = self._is_used & (self._steps["start"] < free_from[:, None])
        frozen[:] = has_begun.sum(axis=1)
        is_on_site = (frozen > 0) & (self._steps["place"][np.arange(len(frozen)), frozen - 1] != NONE)
        on_site = {self._trains[unit] for unit in np.flatnonzero(is_on_site)}
        journeys = disruption.journeys(linked_with(on_site, disruption.convoys))
        for train in on_site:
            if stand := standing(journeys[train], disruption.free_from(train)):
                ring = [index[it] for it in stand.convoy if it in on_site]
                unit = index[train]
                state.next_coupled[unit] = ring[(ring.index(unit) + 1) % len(ring)]
                free_from[unit] = stand.free_from
        # Only a call that the news has put in the past, or that of a train overruled, may be served there.
        calls, service = np.asarray(state.calls), self.old_service
        is_open = (service["unit"] == NONE) | (service["time"] >= disruption.now)
        is_open[: len(frozen)] &= frozen == 0
        earliest = np.maximum(calls["earliest"], np.minimum(calls["time"], disruption.now))
        calls["earliest"][is_open] = earliest[is_open]
        np.asarray(state.ruled_out)[:] = (service["unit"] == NONE) & (calls["latest"] < disruption.now)

    def _rule_out_obstacles(self) -> None:
        state, service = self.state, self.old_service
        for train in self._obstacles:
            calls = [self.model.timetable.unit_index[train]]
            for event in self.disruption.plan.schedules[train]:
                if event.kind is EventKind.DEPARTURE:
                    calls.append(self.model.timetable.departure_index[event.complement])
                elif event.kind is EventKind.BEGIN_MAINTENANCE:
                    state.work_quota[event.time // DAY] -= 1
            np.asarray(state.ruled_out)[calls] = True
        service["is_wanted"] &= ~np.asarray(state.ruled_out)

    def _book(self, held: Iterable[str]) -> None:
        state, suspects = self.state, self._hit.keys() | self._cut_short
        overloads = [it for it in self.disruption.verdict.violations if it.rule == "R2"]
        allow_for_rounding(self.model, state, self._steps[self._is_used], overloads)
        trusted = set(held) - suspects
        book_on_trust(state, Units(members=self.units(trusted)))
        pick_out_odd(state, tried := Units(members=self.units(trusted)))
        odd = {self._trains[unit] for unit in tried.members if unit != NONE}
        odd = linked_with(odd | self._obstacles, self.disruption.convoys)
        self._leave_alone(self.units(odd - self._involved))
        self.is_exact = not odd and not suspects
        """Whether the kernel can speak for the checker: it holds every train, under its own rules."""
        doubtful = self.units(suspects | (odd & self._involved))
        on_site_first = np.argsort(np.asarray(state.frozen)[doubtful] == 0, kind="stable")
        readmit(state, Units(members=doubtful[on_site_first]))

    def _leave_alone(self, units: Any) -> None:
        """They keep their identity too. If a change upstream makes them other trains, the checker says."""
        state, calls, rows = self.state, np.asarray(self.state.calls), self._rows()
        np.asarray(state.frozen)[units] = UNTOUCHABLE
        np.asarray(state.tabu_until)[units] = UNLIMITED << 20
        calls["link"][units] = NONE
        for field in ("category", "ranges"):
            calls[field][units] = rows[field][units]


def _side_by_side(drafts: dict[str, list[Draft]]) -> set[str]:
    """Trains that make one shunt in the same second by different gates. The kernel would couple them."""
    first: dict[tuple[object, ...], tuple[str, Draft]] = {}
    found = set()
    for train, steps in drafts.items():
        for step in steps:
            other, leg = first.setdefault((step.start, step.origin, step.place), (train, step))
            if leg.passages != step.passages and leg.chain == step.chain:
                found |= {train, other}
    return found


def _past_of(steps: list[Draft], free_from: int) -> list[Draft]:
    """As much of what a train has done as matters for what it may do next."""
    past = [step for step in steps if step.start < free_from]
    return [
        step
        for index, step in enumerate(past)
        if index == 0 or step.work_day != NONE or index >= len(past) - MAX_STEPS // 4
    ][-MAX_STEPS:]
