"""A relaxation in continuous time, solved by CP-SAT. It gives bounds, and promising orders of the trains.

In the relaxation a train may stop dead anywhere, and go on at full speed. All that is kept of its motion is
that it covers no distance sooner than its fastest run does. So along its route it can only fall further
behind that run, and every plan that obeys the rules is a solution.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from shunter.junction.blocking import NEAR, blocking_times, blocking_times_of
from shunter.junction.checker import CREEP
from shunter.junction.course import Course, course_of
from shunter.junction.model import LATEST, Junction, Train
from shunter.junction.plan import Run
from shunter.junction.running import fastest_run
from stages.budget import Budget
from stages.junction.route.candidates import Working, workings_of
from stages.solvers.cp_sat import solve_within

UNITS = 10**6
"""To a unit of worth."""
WHOLE_TIMETABLE, GROUP = 20, 10
"""The most workings in a relaxation of all, and in one of a part. Ignoring the rest only weakens a bound."""
GROUP_WORK, ORDER_WORK, DELAY_WORK = 2_000, 300, 500
"""In CP-SAT's iterations."""
ORDER_SETTINGS = {
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "use_dynamic_precedence_in_disjunctive": True,
}
"""With these, CP-SAT branches on who goes first, and finds an order several times sooner."""
REACHING, LEAVING = 0, 1
Moment = tuple[float, int]
"""A time of the fastest run, and whether the head then reaches or leaves a place."""


class _Precision(NamedTuple):
    ticks: int
    """To a second."""
    ease: int
    """Ticks by which every limit is eased."""


EXACT, GENEROUS, ROUGH = _Precision(1000, 2), _Precision(20, 3), _Precision(2, 1)
"""For a bound by the rules; for one with room for the errors that the checker allows; and for no bound."""


class RunningOrder(NamedTuple):
    routes: dict[str, str]
    """By train, of those that run."""
    holders: dict[str, list[str]]
    """By section, in order of time."""


def most_worth(trains: Iterable[Train]) -> float:
    return round(sum(max(map(train.worth_on, train.routes)) for train in trains), 6)


def worth_of_runs(junction: Junction, runs: Iterable[Run]) -> float:
    return round(sum(junction.train[run.train].worth_on(run.route) for run in runs), 6)


def upper_bound(junction: Junction, runs: Sequence[Run], budget: Budget) -> float:
    """What no plan is worth more than. A group that `runs` has on its best routes needs no proof."""
    by_train, bound = {run.train: run for run in runs}, 0.0
    for group in groups_of(junction, workings_of(junction)):
        trains = [junction.train[name] for working in group for name in working]
        most = most_worth(trains)
        known = worth_of_runs(junction, (by_train[it.id] for it in trains if it.id in by_train))
        if known < most and not budget.spent():
            relaxation = _Relaxation(junction, trains, GENEROUS)
            relaxation.model.maximize(relaxation.worth)
            if solver := relaxation.solved(budget, GROUP_WORK):
                most = min(most, solver.best_objective_bound / UNITS)
        bound += most
    return round(bound, 6)


def least_delay(
    junction: Junction, working: Working, others: Sequence[Working], enough: float, budget: Budget
) -> float:
    """Seconds below which no delay of the working lets it run with all the others."""
    trains = [junction.train[name] for it in (working, *others) for name in it]
    relaxation = _Relaxation(junction, trains, EXACT, delayed=working, most_delay=enough)
    relaxation.model.add(sum(taken for _, _, taken in relaxation.routes) == len(trains))
    relaxation.model.minimize(relaxation.delay)
    solver = relaxation.solved(budget, DELAY_WORK)
    return solver.best_objective_bound / EXACT.ticks if solver else 0


def promising_order(
    junction: Junction, group: Sequence[Working], fixed: Sequence[Run], margin: float, budget: Budget
) -> RunningOrder:
    """The most that the relaxation can fit among the fixed runs, with so many seconds after each train."""
    trains = [junction.train[name] for working in group for name in working]
    relaxation = _Relaxation(junction, trains, ROUGH, margin=margin, fixed=fixed)
    relaxation.model.maximize(relaxation.worth)
    if not (solver := relaxation.solved(budget, ORDER_WORK, **ORDER_SETTINGS)):
        return RunningOrder({}, {})
    routes = {train.id: route for train, route, taken in relaxation.routes if solver.value(taken)}
    holders = {}
    for section, holds in relaxation.holds.items():
        starts = (
            (solver.value(hold.start_expr()), it) for it, route, hold in holds if routes.get(it) == route
        )
        holders[section] = [train for _, train in sorted(starts)]
    return RunningOrder(routes, holders)


def groups_of(
    junction: Junction, workings: Sequence[Working], size: int = WHOLE_TIMETABLE
) -> Iterator[list[Working]]:
    """Cut in the middle half, at the longest pause between two entries."""
    workings = sorted(workings, key=lambda working: junction.train[working[0]].entry)
    if len(workings) <= size:
        yield workings
        return
    entries, quarter = [junction.train[working[0]].entry for working in workings], len(workings) // 4
    cut = max(range(quarter, len(workings) - quarter), key=lambda at: entries[at] - entries[at - 1])
    yield from groups_of(junction, workings[:cut], GROUP)
    yield from groups_of(junction, workings[cut:], GROUP)


class _Relaxation:
    def __init__(
        self,
        junction: Junction,
        trains: Sequence[Train],
        precision: _Precision,
        *,
        delayed: Working = (),
        most_delay: float = 0,
        margin: float = 0,
        fixed: Sequence[Run] = (),
    ) -> None:
        from ortools.sat.python.cp_model import CpModel

        self.model: Any = CpModel()
        self._junction, self._precision = junction, precision
        self._most_delay = self._ticks(most_delay)
        self.delay = self.model.new_int_var(0, self._most_delay, "")
        self.routes: list[tuple[Train, str, Any]] = []
        """Each with the variable that says whether its train takes it."""
        self.holds: dict[str, list[tuple[str, str, Any]]] = defaultdict(list)
        """By section: a train, a route, and the interval for which it would hold it."""
        self._margin = self._ticks(margin)
        self.worth: Any = 0
        turning = defaultdict[tuple[str, str], Any](int)
        for train in trains:
            untimed = train.replace(stops=[stop.untimed() for stop in train.stops])
            choices = [self.model.new_bool_var("") for _ in train.routes]
            left_out = self.model.new_bool_var("")
            self.model.add_exactly_one([left_out, *choices])
            # Counted down from its best route, the worth has a tight bound without a linear relaxation.
            worths = [round(train.worth_on(route) * UNITS) for route in train.routes]
            losses = ((max(worths) - worth) * taken for worth, taken in zip(worths, choices, strict=True))
            self.worth += max(worths) * (1 - left_out) - sum(losses)
            for route, taken in zip(train.routes, choices, strict=True):
                course = course_of(junction, untimed, route)
                delay = self.delay if train.id in delayed else 0
                self._add_run(
                    train, _a_little_faster(course) if precision == GENEROUS else course, taken, delay
                )
                self.routes.append((train, route, taken))
                if train.turnaround:
                    turning[train.turnaround.train, course.passages[0].section] -= taken
                if train.id in junction.onward:
                    turning[train.id, course.passages[-1].section] += taken
        for surplus in turning.values():
            self.model.add(surplus == 0)

        intervals = {section: [hold for _, _, hold in holds] for section, holds in self.holds.items()}
        for time in (time for times in blocking_times_of(junction, fixed).values() for time in times):
            start, end = self._ticks(time.start) + precision.ease, self._ticks(time.end) - precision.ease
            if time.section in intervals and start < end:
                intervals[time.section].append(self.model.new_fixed_size_interval_var(start, end - start, ""))
        for rivals in intervals.values():
            self.model.add_no_overlap(rivals)

    def solved(self, budget: Budget, work: int, **settings: int) -> Any:
        """The solver; or None if it was stopped before it had a solution, and so a bound to trust."""
        from ortools.sat.python.cp_model import FEASIBLE, OPTIMAL, CpSolver

        solver = CpSolver()
        for name, value in settings.items():
            setattr(solver.parameters, name, value)
        status = solve_within(replace(budget, iterations=work), solver, self.model)
        return solver if status in (OPTIMAL, FEASIBLE) else None

    def _ticks(self, seconds: float) -> int:
        return round(seconds * self._precision.ticks)

    def _add_run(self, train: Train, course: Course, taken: Any, delay: Any) -> None:
        run, ease = fastest_run(course), self._precision.ease
        times, due = blocking_times(course, run), self._junction.latest_exit(train)
        locks = [(times[passage.reference].enter, LEAVING) for passage in course.passages]
        clears = [
            (time.clear, LEAVING if passage.clear_at > course.length + NEAR else REACHING)
            for passage, time in zip(course.passages, times, strict=True)
        ]
        locks[0] = run.entry, REACHING
        windows: list[tuple[Moment, float | None, float | None]] = [
            (locks[0], train.entry, train.last_entry),
            ((run.exit, LEAVING), train.earliest_exit, due),
        ]
        for halt, stop in zip(course.halts, train.stops, strict=True):
            windows.append(((times[halt.passage].arrive, REACHING), stop.earliest_arrival, stop.arrival))
            windows.append(((times[halt.passage].leave, LEAVING), stop.departure, stop.latest_departure))

        most_late = max(0, self._ticks(due - run.exit)) + self._most_delay + 2 * ease
        moments = sorted({*locks, *clears, *(moment for moment, _, _ in windows)})
        late = {moment: self.model.new_int_var(-ease, most_late, "") for moment in moments}
        at = {moment: self._ticks(moment[0]) + late[moment] for moment in moments}
        for before, after in pairwise(moments):
            self.model.add(late[before] <= late[after])
        for moment, earliest, latest in windows:
            if earliest is not None:
                self.model.add(at[moment] >= self._ticks(earliest) + delay - ease).only_enforce_if(taken)
            if latest is not None:
                self.model.add(at[moment] <= self._ticks(latest) + delay + ease).only_enforce_if(taken)

        onward = self._junction.onward.get(train.id)
        for passage, lock, clear in zip(course.passages, locks, clears, strict=True):
            formation, release = (
                self._ticks(passage.formation_time),
                self._ticks(passage.release_time) + self._margin,
            )
            start, end = at[lock] - formation, at[clear] + release
            least = self._ticks(clear[0]) - self._ticks(lock[0]) + formation + release
            if train.turnaround and passage is course.passages[0]:
                start, least = at[lock], least - formation
            if onward and passage is course.passages[-1]:
                end, least = self._ticks(onward.entry) + delay, least - release - 2 * ease
            if least > 2 * ease:
                length = self.model.new_int_var(least - 2 * ease, self._ticks(4 * LATEST), "")
                hold = self.model.new_optional_interval_var(start + ease, length, end - ease, taken, "")
                self.holds[passage.section].append((train.id, course.route, hold))


def _a_little_faster(course: Course) -> Course:
    def eased(speed: float) -> float:
        return speed and speed + 2 * CREEP

    kind = course.train_type
    rates = {"acceleration": 1.01 * kind.acceleration, "braking": 1.01 * kind.braking}
    return replace(
        course,
        train_type=kind.model_copy(update={"max_speed": eased(kind.max_speed), **rates}),
        passages=tuple(it._replace(speed_limit=eased(it.speed_limit)) for it in course.passages),
        entry_speed=course.entry_speed and eased(course.entry_speed),
        exit_speed=eased(course.exit_speed),
    )
