"""A plan in the solver's kernel, from which trains can be taken out and whose rules can be relaxed."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from operator import setitem
from typing import Any, cast

import numpy as np

from shunter.site.checker import Verdict
from shunter.site.instance import InitialTrain, Instance, Kind
from shunter.site.plan import Plan
from shunter.site.timing import Move
from stages.site.explain.relaxation import Relaxation
from stages.site.held.disruption import ALWAYS, Disruption
from stages.site.held.plan import HeldPlan
from stages.site.improve.retrial import PRICELESS, be_patient, changing
from stages.site.improve.trial import first_way
from stages.site.kernel.plans.exchange import Offer, adopt
from stages.site.kernel.tables.model import as_windows, members_at_work
from stages.site.kernel.tables.records import IMPOSED, NONE, UNLIMITED, VIRTUAL
from stages.site.kernel.tables.state import MOVE_SHIFT


class RelaxedPlan:
    def __init__(self, instance: Instance, plan: Plan, verdict: Verdict, now: int | None) -> None:
        extra = _extra_units(instance)
        self.extra_names = list(extra)
        enlarged = instance.model_copy(update={"initial_trains": instance.initial_trains | extra})
        self.held = HeldPlan(Disruption(enlarged, plan, verdict, now, ()), seed=0)
        self.model, self.state = self.held.model, self.held.state
        self._arrays = cast(Any, self.state)
        """The same state, as numpy sees it."""
        self._calls = np.asarray(self.state.calls)
        timetable, units = self.model.timetable, self.model.units
        self.index = timetable.unit_index | timetable.arrival_index | timetable.departure_index
        self._itineraries = np.array(self._arrays.itineraries[:units])
        self._steps = np.array(self._arrays.steps[:units])
        self.trains = {timetable.trains[unit] for unit in self._itineraries["placed"].nonzero()[0]}
        """Those of the plan that the kernel can express."""
        self._absent: set[str] = set()
        self._arrays.ruled_out[self._rows(extra)] = True
        self._arrays.free_from[self._rows(extra)] = ALWAYS
        be_patient(self.state, setitem)

    @cached_property
    def _group_platforms(self) -> Any:
        """By call, those that it may use without its pin."""
        return self.model.timetable.platforms(
            lambda call: self.model.instance.group_of(call).platforms or None
        )

    @cached_property
    def _pinned_platforms(self) -> Any:
        return self.model.timetable.platforms(
            lambda it: (it.pinned_platform,) if it.pinned_platform else None
        )

    def _rows(self, names: Iterable[str]) -> list[int]:
        return [self.index[name] for name in names]

    def next_path(self, calls: tuple[str, ...], first: int, last: int) -> int | None:
        """The first shift, from `first` towards `last`, at which the outer two calls have a path."""
        shift = first_way(self.state, self.index[calls[0]], self.index[calls[-1]], first, last)
        return None if shift == UNLIMITED else shift

    def leeway(self, calls: tuple[str, ...], most: int) -> tuple[int, int]:
        """How far the calls can be shifted either way, within the horizon and the order of their links."""
        arrivals, low, high = self._calls[: self.model.units], -most, most
        for row in self._rows(calls):
            link, time = self._calls["link"][row], self._calls["time"][row]
            begin = self._calls["latest"][link] + 1 if row < len(arrivals) and link != NONE else 0
            end = (arrivals["earliest"][arrivals["link"] == row] - 1).min(initial=self.state.rules.horizon)
            low, high = max(low, int(max(begin, 0) - time)), min(high, int(end - time))
        return low, high

    @contextmanager
    def relaxed(self, relaxation: Relaxation, partners: Collection[str]) -> Iterator[None]:
        """If any `partners` are named, no others are considered."""
        arrays, calls, track = self._arrays, self._calls, self.model.track
        with changing() as change:
            if partners:
                change(arrays.ruled_out, slice(None), True)
            offered = self._rows([*partners, *(unit.id for unit in relaxation.extra_units)])
            change(arrays.ruled_out, offered, False)
            change(arrays.urgency, offered, PRICELESS * self.state.rules.scale)
            change(arrays.work_quota, slice(None), arrays.work_quota + relaxation.extra_operations)
            for unit in relaxation.extra_units:
                row = calls[self.index[unit.id]]
                row["category"] = self.model.timetable.category_index[unit.category]
                row["start_place"] = track.place_index[unit.resource]
                row["ranges"] = unit.distance_left, unit.time_left
            for yard, places in relaxation.extra_places:
                capacity = np.asarray(arrays.places)["capacity"]
                change(capacity, track.place_index[yard], capacity[track.place_index[yard]] + places)
            if moved := self._rows(relaxation.moved):
                for column in ("earliest", "latest", "time"):
                    change(calls[column], moved, calls["time"][moved] + relaxation.shift)
            if relaxation.any_range:
                change(calls["ranges"], self._rows(relaxation.any_range), 0)
            if rows := self._rows(relaxation.unpinned):
                change(arrays.may_use, rows, self._group_platforms[rows])
                change(
                    calls["pin"], [it for it in rows if not calls["through"][min(it, calls["pin"][it])]], NONE
                )
            if relaxation.extra_members or relaxation.longer_hours:
                instance = self.model.instance
                staffed = instance.model_copy(update={"teams": relaxation.teams(instance)})
                more = members_at_work(staffed) - members_at_work(instance)
                change(arrays.team_free, slice(None), arrays.team_free + more)
            for task in relaxation.any_track:
                tasks = np.asarray(arrays.areas)["tasks"]
                change(tasks, slice(None), tasks | 1 << self.model.timetable.task_index[task])
            if relaxation.ungrouped:
                change(arrays.may_use, slice(None), self._pinned_platforms)
                change(arrays.may_form, slice(None), True)
                change(calls["turn_round"], slice(None), 0)
            yield

    def leave_out(self, trains: Collection[str]) -> None:
        """Have the plan lack just these trains. The calls that they serve are not offered to others."""
        absent, itineraries = self.trains.intersection(trains), self._itineraries
        units = np.array(sorted(self._rows(absent ^ self._absent)), np.int32)
        itineraries["placed"][units] ^= True
        adopt(self.state, Offer(units=units, itineraries=itineraries, steps=self._steps), False)
        leaving = units[itineraries["departure"][units] != NONE]
        for calls in (leaving, itineraries["departure"][leaving]):
            self._arrays.ruled_out[calls] = ~itineraries["placed"][leaving]
        self._absent = absent

    def hide_imposed(self, group: str, move: Move, is_hidden: bool) -> None:
        """The kernel passes over virtual moves, so what is imposed at this instant poses as such."""
        moves = np.asarray(self.state.moves)[self.model.track.group_index[group]]
        for time, gap in as_windows(move) if move.closure else [(move.time, self.state.rules.longest_window)]:
            first, last = (min(max(time + way * gap >> MOVE_SHIFT, 0), len(moves) - 1) for way in (-1, 1))
            near = moves[first : last + 1]
            near["unit"][(near["time"] == time) & (near["unit"] <= IMPOSED)] = (
                VIRTUAL if is_hidden else IMPOSED
            )

    def trains_by_nearness(self, instants: Collection[int]) -> list[tuple[int, str]]:
        """The plan's trains, with the seconds from the instants to their nearest move."""
        gaps = np.min([abs(self._steps["start"] - instant) for instant in instants], axis=0)
        gaps[np.arange(gaps.shape[1]) >= self._itineraries["steps"][:, None]] = UNLIMITED
        nearest = gaps.min(axis=1).tolist()
        return sorted((nearest[self.index[train]], train) for train in self.trains)


def _extra_units(instance: Instance) -> dict[str, InitialTrain]:
    """Stand-ins, enough for the longest convoy. A relaxation gives them their category and their place."""
    trains = [arrival.train for arrival in instance.arrivals.values()]
    taken, prefix = (
        [*instance.initial_trains, *instance.arrivals, *instance.departures, *trains],
        "extra unit ",
    )
    while any(name.startswith(prefix) for name in taken):
        prefix = f"another {prefix}"
    count = max(map(len, instance.joint_departures.values()), default=1)
    places = [it.id for it in instance.resources.values() if it.kind != Kind.TRACK_GROUP]
    return {
        name: InitialTrain(id=name, category=category, resource=place, distance_left=0, time_left=0)
        for name in (f"{prefix}{number + 1}" for number in range(count))
        for category, place in zip(instance.categories, places[:1], strict=False)
    }
