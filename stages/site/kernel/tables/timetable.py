"""Numbers the calls and the categories, and writes them into tables."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np

from shunter.clock import DAY
from shunter.site.buffers import LONGEST_BUFFER, SHUNT, delay_through, stakes_of_calls
from shunter.site.instance import Arrival, Call, Departure, InitialTrain, Instance, Kind
from stages.compiled import Bits, new, table
from stages.site.kernel.tables import records
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.track import TrackTables

NEVER = 400 * DAY
"""The time of a task that cannot be done on a unit: longer than any horizon."""


class Timetable:
    def __init__(self, instance: Instance, track: TrackTables) -> None:
        self.instance, self.track = instance, track
        initial = list(instance.initial_trains.values())
        arrivals = sorted(instance.arrivals.values(), key=lambda call: call.time)
        departures = sorted(instance.departures.values(), key=lambda call: call.time)
        self.calls: list[InitialTrain | Arrival | Departure] = [*initial, *arrivals, *departures]
        self.trains = [train.id for train in initial] + [arrival.train for arrival in arrivals]
        self.unit_index = {train: unit for unit, train in enumerate(self.trains)}
        self.arrival_index = {call.id: index for index, call in enumerate(arrivals, len(initial))}
        self.departure_index = {call.id: index for index, call in enumerate(departures, len(self.trains))}
        self.category_index = {category: index for index, category in enumerate(instance.categories)}
        self.groups = {name: index for index, name in enumerate(("", *instance.groups))}
        routes = dict.fromkeys(it.route for it in departures if it.route and instance.parameters.regular_cost)
        self.routes = {name: index for index, name in enumerate(routes)}
        self.task_index = {name: index for index, name in enumerate(instance.tasks)}
        calls = self._calls()
        self.tables = {
            "rules": self._rules(),
            "categories": self._categories(),
            "calls": calls,
            "by_time": np.argsort(calls.time, kind="stable").astype(np.int32),
            "reuses": self._reuses(calls),
            "accepts": self._accepts(),
            "prefers": self.platforms(lambda call: call.preferred_platforms),
            "may_use": self.platforms(instance.platforms_for),
            **self._buffers(),
            **self._tasks(),
            "may_form": self._may_form(),
        }

    def _rules(self) -> records.Rules:
        given, tasks = self.instance.parameters, self.instance.tasks.items()
        shared = {name: value for name, value in given if name in (records.Rules.dtype.names or ())}
        return new(
            records.Rules,
            **shared,
            units=len(self.trains),
            has_loose_pins=any(it.loosely_pinned for it in self.instance.arrivals.values()),
            drivers=next((at for at, it in enumerate(self.instance.teams.values()) if it.drives), NONE),
            optional_tasks=self._task_mask(name for name, it in tasks if it.undone_cost is not None),
            blocking_tasks=self._task_mask(name for name, it in tasks if it.blocks_track),
            delay_price=self.instance.delay_price,
            horizon=self.instance.horizon,
            longest_window=max([given.slack, *map(self.track.reach, self.track.network.groups)]),
            range_cost=(given.distance_left_cost, given.time_left_cost),
            scale=given.uncovered_cost or max(given.reuse_cost, 1.0),
        )

    def _categories(self) -> Any:
        given = self.instance.categories.values()
        groups = [category.coupling_group for category in given]
        categories = table(records.CategoryRow, len(given))
        for index, category in enumerate(given):
            categories[index] = (
                category.length,
                groups.index(category.coupling_group),
                self.track.profiles[index],
                (category.full_distance, category.full_time),
                (category.distance_maintenance_time, category.time_maintenance_time),
                self.instance.parameters.reversal_time
                if category.reversal_time is None
                else category.reversal_time,
            )
        return categories

    def _calls(self) -> Any:
        calls, units = table(records.CallRow, len(self.calls)), len(self.trains)
        calls.start_place = calls.link = calls.next_linked = calls.pin = NONE
        calls.next_mate, calls.mates = np.arange(len(calls)), 1
        column = {name: calls[name] for name in calls.dtype.names}
        for index, call in enumerate(self.calls):
            for name, value in self._fields(index, call).items():
                column[name][index] = value
            if isinstance(call, Arrival) and call.linked_departure:
                departure = column["link"][index] = self.departure_index[call.linked_departure]
                column["next_linked"][index], column["link"][departure] = column["link"][departure], index
            if isinstance(call, Arrival) and call.pinned_departure:
                departure = column["pin"][index] = self.departure_index[call.pinned_departure]
                column["pin"][departure], column["through"][index] = index, call.through
                column["is_loose"][index] = column["is_loose"][departure] = call.loosely_pinned
        joints = [[self.arrival_index[id] for id in joint] for joint in self.instance.joint_arrivals.values()]
        joints += [
            [self.departure_index[id] for id in joint] for joint in self.instance.joint_departures.values()
        ]
        for members in filter(None, joints):
            column["next_mate"][members] = members[1:] + members[:1]
            column["mates"][members], column["position"][members] = len(members), range(len(members))
        self._add_windows(calls)
        given, priorities = self.instance.parameters, np.array([call.priority for call in self.calls])
        calls.price, calls.retime_price = priorities * given.uncovered_cost, priorities * given.retime_price
        arriving, departing = calls.time[:units] - given.max_early, calls.time[units:] + given.max_late
        calls.opposite[:units] = units + np.searchsorted(departing, arriving)
        calls.opposite[units:] = np.searchsorted(arriving, departing, side="right") - 1
        return calls

    def _add_windows(self, calls: Any) -> None:
        """A linked arrival stays after its departure, as each may use only half of the time between them."""
        given = self.instance.parameters
        movable = np.array([isinstance(call, Call) and not call.fixed for call in self.calls], bool)
        calls.earliest, calls.latest = (
            calls.time - given.max_early * movable,
            calls.time + given.max_late * movable,
        )
        arrivals = np.flatnonzero(calls.link[: len(self.trains)] != NONE)
        departures = calls.link[arrivals]
        half = np.maximum((calls.time[arrivals] - calls.time[departures] - 1) // 2, 0)
        np.maximum.at(calls.earliest, arrivals, calls.time[arrivals] - half)
        np.minimum.at(calls.latest, departures, calls.time[departures] + half)

    def _fields(self, index: int, call: InitialTrain | Arrival | Departure) -> dict[str, object]:
        fields: dict[str, object]
        if isinstance(call, Departure):
            fields = {"ranges": (call.distance_required, call.time_required)}
        else:
            fields = {
                "ranges": (call.distance_left, call.time_left),
                "category": self.category_index[call.category],
            }
        if isinstance(call, InitialTrain):
            return fields | {
                "start_place": self.track.place_index.get(call.resource, NONE),
                "position": index,
            }
        ways = self.track.arrival_corridors if isinstance(call, Arrival) else self.track.departure_corridors
        corridors = {"first_corridor": ways[call.id].start, "corridors": len(ways[call.id])}
        dwell = {"ideal_dwell": call.ideal_dwell, "max_dwell": call.max_dwell}
        rules = {"group": self.groups[call.group], "route": self.routes.get(call.route, NONE)}
        rules["tasks"] = self._task_mask(call.tasks)
        if isinstance(call, Arrival):
            rules["turn_round"] = self.instance.turn_round(call)
        return fields | dwell | corridors | rules | {"time": call.time}

    def _buffers(self) -> dict[str, Any]:
        price, stakes = self.instance.delay_price, table(records.StakesRow, len(self.calls) + 1)
        known = stakes_of_calls(self.instance) if price else {}
        stakes[:] = [*(known.get(it.id, SHUNT) for it in self.calls), SHUNT]
        delays = np.array([*map(delay_through, range(LONGEST_BUFFER if price else 0))], float)
        return {"stakes": stakes, "buffer_price": price * delays}

    def _task_mask(self, names: Iterable[str]) -> int:
        return sum(1 << self.task_index[name] for name in set(names))

    def _tasks(self) -> dict[str, Any]:
        instance, teams = self.instance, {name: at for at, name in enumerate(self.instance.teams)}
        tasks, times = (
            table(records.TaskRow, len(instance.tasks)),
            table(int, len(self.trains), len(instance.tasks)),
        )
        units = [it for it in self.calls if not isinstance(it, Departure)]
        for index, (name, task) in enumerate(instance.tasks.items()):
            tasks[index] = teams.get(task.team, NONE), instance.price_of_omitting(name)
            times[:, index] = [
                instance.task_time(name, train, unit.category) or NEVER
                for train, unit in zip(self.trains, units, strict=True)
            ]
        return {"tasks": tasks, "task_time": times}

    def _may_form(self) -> Any:
        forms = [None, *(group.forms for group in self.instance.groups.values())]
        return np.array([[its is None or name in its for name in self.groups] for its in forms])

    def _reuses(self, calls: Any) -> Any:
        wanted = defaultdict(list)
        for reuse in self.instance.reuses:
            wanted[self.departure_index[reuse.departure]].append(self.arrival_index[reuse.arrival])
        units: list[int] = []
        for departure, arrivals in wanted.items():
            calls.first_reuse[departure], calls.reuses[departure] = len(units), len(arrivals)
            units += arrivals
        return np.array(units, np.int32)

    def _accepts(self) -> Any:
        accepts = table(bool, len(self.calls), len(self.category_index))
        for index, call in enumerate(self.calls):
            for category in call.categories if isinstance(call, Departure) else ():
                accepts[index, self.category_index[category]] = True
        return accepts

    def platforms(self, choose: Callable[[Call], tuple[str, ...] | None]) -> Any:
        """By call and platform area, the platforms chosen. None stands for all."""
        areas = [places for places in self.track.network.areas if places[0].kind is Kind.PLATFORM]
        chosen = table(Bits, len(self.calls), len(areas), fill=-1)

        @cache
        def masks(names: tuple[str, ...]) -> list[int]:
            return [sum((place.id in names) << bit for bit, place in enumerate(area)) for area in areas]

        for index, call in enumerate(self.calls):
            if isinstance(call, Call) and (names := choose(call)) is not None:
                chosen[index] = masks(names)
        return chosen
