"""Judge a plan in continuous time, with one function for each rule. docs/junction.md lists them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from shunter.junction.blocking import NEAR, Blocking, blocking_times_of, points_around, service_of
from shunter.junction.course import Course, course_of
from shunter.junction.model import Junction, Train, clock_time
from shunter.junction.plan import Plan, Point, Run
from shunter.verdict import BaseVerdict

MOMENT = 1e-3
"""Seconds by which a time may be off."""
CREEP = 0.01
"""Metres per second by which a speed may be off."""
ROUNDING = 1e-9


@dataclass(frozen=True)
class Violation:
    """One broken rule: which trains broke it, where and when."""

    rule: str
    trains: tuple[str, ...]
    place: str
    time: float
    message: str

    def __str__(self) -> str:
        if not self.trains:
            return f"{self.rule} {self.place}: {self.message}"
        return f"{self.rule} {self.place}, {clock_time(self.time)}: {self.message}"


Violations = Iterator[Violation]


@dataclass(frozen=True)
class Verdict(BaseVerdict[Violation]):
    """The term `trains` is minus the sum of the priorities, 1 for a flow's train; `routes` is the penalties.

    Violations are in order of time.
    """

    by_class: dict[str, int]
    """How many trains run."""


def check(junction: Junction, plan: Plan) -> Verdict:
    """List the broken rules. A run whose train, route or motion makes no sense is judged no further."""
    runs, violations = sound_runs(junction, plan)
    for run in runs:
        course = course_of(junction, service_of(junction, run), run.route)
        for rule in (_acceleration, _speed_limits, _end_speeds, _stops):
            violations += rule(course, run)
        violations += _entry_and_exit(junction, run)
    violations += _turnarounds(junction, runs)
    violations += _one_train_at_a_time(blocking_times_of(junction, runs))

    by_class = dict(Counter(service_of(junction, run).label for run in runs))
    violations += _least_shares(plan.shares, by_class)

    timetabled = [(junction.train[run.train], run.route) for run in runs if run.flow is None]
    worth = sum(train.priority for train, _ in timetabled) + len(runs) - len(timetabled)
    penalties = sum(train.penalties.get(route, 0) for train, route in timetabled)
    return Verdict(
        violations=tuple(sorted(violations, key=lambda violation: violation.time)),
        terms={"trains": 0.0 - worth, "routes": float(penalties)},
        by_class=by_class,
    )


def sound_runs(junction: Junction, plan: Plan) -> tuple[list[Run], list[Violation]]:
    """The runs that can be followed, and what is wrong with the others."""
    runs, violations, seen = [], [], set[str]()
    for run in plan.runs:
        if faults := list(_known(junction, run, seen)) or list(_motion(junction, run)):
            violations += faults
        else:
            runs.append(run)
        seen.add(run.train)
    return runs, violations


def _broken(rule: str, run: Run, place: str, time: float, message: str) -> Violation:
    return Violation(rule, (run.train,), place, time, f"{run.train} {message}")


def _place(course: Course, position: float) -> str:
    return next((p for p in course.passages if position < p.end), course.passages[-1]).section


def _known(junction: Junction, run: Run, seen: set[str]) -> Violations:
    if run.train in seen:
        fault = "runs twice"
    elif run.flow is None and run.train not in junction.train:
        fault = "is not in the timetable, and names no flow"
    elif run.flow is not None and run.flow not in junction.flow:
        fault = f"belongs to the unknown flow {run.flow}"
    elif run.flow is not None and run.train in junction.train:
        fault = "belongs to a flow, but has the name of a timetabled train"
    elif run.route not in service_of(junction, run).routes:
        fault = "may not take this route"
    else:
        return
    yield _broken("J1", run, run.route, run.entry, fault)


def _motion(junction: Junction, run: Run) -> Violations:
    course = course_of(junction, service_of(junction, run), run.route)
    first, last = run.points[0], run.points[-1]
    if abs(first.position) > NEAR or abs(last.position - course.length) > NEAR:
        span = f"runs from {first.position:g} m to {last.position:g} m; its route is {course.length:g} m long"
        yield _broken("J2", run, run.route, first.time, span)
    gained = 0.0  # Small errors may not add up to a faster run.
    for before, after in pairwise(run.points):
        took, covered = after.time - before.time, after.position - before.position
        expected = took * (before.speed + after.speed) / 2
        gained = max(0, gained + covered - expected - CREEP * took)
        if min(took, covered, before.speed, after.speed) < 0:
            fault = "goes backwards in time or place"
        elif max(gained, abs(covered - expected)) > NEAR + MOMENT * max(before.speed, after.speed):
            fault = f"covers {covered:.2f} m in {took:.2f} s, but its speeds give {expected:.2f} m"
        else:
            continue
        gained = 0
        yield _broken("J2", run, _place(course, before.position), before.time, fault)


def _acceleration(course: Course, run: Run) -> Violations:
    kind, gained, shed = course.train_type, 0.0, 0.0  # Beyond what it can, summed over neighbouring points.
    for before, after in pairwise(run.points):
        took, change = after.time - before.time, after.speed - before.speed
        gained, shed = (
            max(0, gained + change - kind.acceleration * took),
            max(0, shed - change - kind.braking * took),
        )
        verb, rate = ("gains", kind.acceleration) if change > 0 else ("sheds", kind.braking)
        if max(gained, shed) > CREEP:
            gained = shed = 0
            fault = f"{verb} {abs(change):.2f} m/s in {took:.2f} s; it can manage {rate:g} m/s each second"
            yield _broken("J3", run, _place(course, before.position), before.time, fault)


def _speed_limits(course: Course, run: Run) -> Violations:
    """A limit holds from when the head enters the section until the tail leaves it."""
    kind = course.train_type
    for passage in course.passages:
        limit = min(passage.speed_limit, kind.max_speed)
        for before, after in pairwise(points_around(run, passage.start, passage.end + kind.length)):
            start = max(before.position, passage.start)
            end = min(after.position, passage.end + kind.length)
            if start >= end:
                continue
            speed = max(_speed_at(before, after, start), _speed_at(before, after, end))
            if speed > limit + CREEP:
                fault = f"runs at {speed:.2f} m/s; {limit:.2f} m/s are allowed"
                yield _broken("J4", run, passage.section, before.time, fault)
                break


def _speed_at(before: Point, after: Point, position: float) -> float:
    share = (position - before.position) / (after.position - before.position)
    return ((1 - share) * before.speed**2 + share * after.speed**2) ** 0.5


def _end_speeds(course: Course, run: Run) -> Violations:
    first, last = run.points[0], run.points[-1]
    if course.entry_speed is not None and abs(first.speed - course.entry_speed) > CREEP:
        fault = f"enters at {first.speed:.2f} m/s, not at {course.entry_speed:.2f} m/s"
        yield _broken("J5", run, course.passages[0].section, first.time, fault)
    if last.speed > course.exit_speed + CREEP:
        fault = f"leaves at {last.speed:.2f} m/s; {course.exit_speed:.2f} m/s are allowed"
        yield _broken("J5", run, course.passages[-1].section, last.time, fault)
    if last.speed == 0 and course.exit_speed > 0:
        yield _broken(
            "J5", run, course.passages[-1].section, last.time, "stops at the exit, and never leaves"
        )


def _entry_and_exit(junction: Junction, run: Run) -> Violations:
    train = service_of(junction, run)
    if not isinstance(train, Train):
        if not -MOMENT <= run.entry < junction.period:
            yield _broken(
                "J6", run, run.route, run.entry, f"enters outside the period of {junction.period:g} s"
            )
        return
    if not train.entry - MOMENT <= run.entry <= train.last_entry + MOMENT:
        yield _broken("J6", run, run.route, run.entry, f"must enter {_window(train.entry, train.last_entry)}")
    if not train.earliest_exit - MOMENT <= run.exit <= train.latest_exit + MOMENT:
        window = f"must leave {_window(max(train.entry, train.earliest_exit), train.latest_exit)}"
        yield _broken("J6", run, run.route, run.exit, window)


def _window(first: float, last: float) -> str:
    return (
        f"at {clock_time(first)}" if first == last else f"between {clock_time(first)} and {clock_time(last)}"
    )


def _stops(course: Course, run: Run) -> Violations:
    for stop, _, position in course.halts:
        times = [
            point.time for point in run.points if point.speed == 0 and abs(point.position - position) <= NEAR
        ]
        if not times:
            passing = next((point.time for point in run.points if point.position >= position), run.exit)
            yield _broken(
                "J7", run, stop.station, passing, f"does not stop at {position:g} m, the platform's end"
            )
            continue
        arrival, departure = times[0], times[-1]
        for limit, time, sign, words in (
            (stop.earliest_arrival, arrival, -1, "may not arrive before"),
            (stop.arrival, arrival, 1, "must arrive by"),
            (stop.departure, departure, -1, "may not leave before"),
            (stop.latest_departure, departure, 1, "must leave by"),
        ):
            if limit is not None and sign * (time - limit) > MOMENT:
                yield _broken("J7", run, stop.station, time, f"{words} {clock_time(limit)}")
        if departure - arrival < stop.dwell - MOMENT:
            fault = f"stands for {departure - arrival:.1f} s; {stop.dwell:g} s are needed"
            yield _broken("J7", run, stop.station, arrival, fault)


def _turnarounds(junction: Junction, runs: list[Run]) -> Violations:
    by_train = {run.train: run for run in runs}
    for train in junction.trains:
        if not train.turnaround:
            continue
        before, after = by_train.get(train.turnaround.train), by_train.get(train.id)
        if before and after:
            end, start = junction.sections_of(before.route)[-1], junction.sections_of(after.route)[0]
            if end != start:
                yield _broken(
                    "J8", after, start, after.entry, f"starts here, but {before.train} ends on {end}"
                )
            if after.entry - before.exit < train.turnaround.time - MOMENT:
                gap = f"starts {after.entry - before.exit:.1f} s after {before.train} ends"
                yield _broken(
                    "J8", after, start, after.entry, f"{gap}; {train.turnaround.time:g} s are needed"
                )
        elif before:
            yield _broken(
                "J8", before, before.route, before.exit, f"turns into {train.id}, which does not run"
            )
        elif after:
            fault = f"needs the stock of {train.turnaround.train}, which does not run"
            yield _broken("J8", after, after.route, after.entry, fault)


def _one_train_at_a_time(times: dict[str, list[Blocking]]) -> Violations:
    by_section = defaultdict(list)
    for train, blockings in times.items():
        for blocking in blockings:
            by_section[blocking.section].append((blocking.start, blocking.end, train))
    for section, holds in by_section.items():
        holders: list[tuple[float, str]] = []
        for start, end, train in sorted(holds):
            holders = [(until, other) for until, other in holders if until > start + MOMENT]
            for until, other in holders:
                fault = f"{train} locks it while {other} holds it, until {clock_time(until)}"
                yield Violation("J9", (other, train), section, start, fault)
            holders.append((end, train))


def _least_shares(shares: Mapping[str, float], by_class: Mapping[str, int]) -> Violations:
    total = sum(by_class.values())
    for name, share in shares.items():
        if (count := by_class.get(name, 0)) < share * total - ROUNDING:
            fault = f"{count} of {total} trains are less than its share of {share * 100:g}%"
            yield Violation("share", (), name, 0, fault)
