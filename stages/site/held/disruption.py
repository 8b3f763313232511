"""Which trains the news has hit, and from when each of them may change."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from copy import copy
from functools import cached_property

from shunter.errors import InputError
from shunter.site.checker import Verdict, Violation, check
from shunter.site.checker.journeys import Journey, Operation
from shunter.site.checker.tasks import jobs
from shunter.site.checker.trace import trace_plan
from shunter.site.instance import Instance
from shunter.site.plan import EventKind, Plan
from stages.site.held.groups import linked_with
from stages.site.kernel.tables.records import UNLIMITED

ALWAYS = -UNLIMITED
MALFORMED = ("S1", "S4", "S5")
"""A schedule that breaks one of these rules is of no use."""
DATED_EARLY = ("C1", "C4", "C6", "C7", "P2", "P3", "R4", "S6", "T1")
"""These rules report the start of what is wrong, so there may still be time to put it right."""
_COUPLINGS = frozenset((EventKind.BEGIN_DISJUNCTION, EventKind.END_JUNCTION))


class Disruption:
    """Raises `InputError` if a rule is broken in the past."""

    def __init__(
        self, instance: Instance, plan: Plan, verdict: Verdict, now: int | None, named: Collection[str]
    ) -> None:
        self.instance, self.plan, self.verdict, self.named = instance, plan, verdict, frozenset(named)
        self.now = ALWAYS if now is None else now
        self.arrivals = {arrival.train: arrival for arrival in instance.arrivals.values()}
        self._overruled = self._overrule_the_past()
        """By train, the instant from which the news contradicts what the plan has it do before now."""
        if past := [it for it in verdict.violations if self._is_past(it)]:
            raise InputError(self._impossible_past(past), *map(str, past))

    def remaining(self, plan: Plan, verdict: Verdict) -> "Disruption":
        """What is still wrong with a plan that has been mended, and so has the same past."""
        disruption = copy(self)
        disruption.plan, disruption.verdict = plan, verdict
        for name in ("convoys", "overruns"):
            vars(disruption).pop(name, None)
        return disruption

    @property
    def revived(self) -> set[str]:
        """Calls that were lost, and that the news names. They get another chance."""
        return {*self.verdict.cancelled_arrivals, *self.verdict.uncovered_departures} & self.named

    def breaking(self, *rules: str) -> set[str]:
        return {train for it in self.verdict.violations if it.rule in rules for train in it.trains}

    @property
    def hit(self) -> dict[str, int]:
        """The trains that break a rule, and when each first does."""
        return {train: it.time for it in reversed(self.verdict.violations) for train in it.trains}

    def free_from(self, train: str) -> int:
        return self._overruled.get(train, self.now)

    def has_a_past(self, train: str) -> bool:
        events = self.plan.schedules.get(train)
        return bool(events and events[0].time < self.free_from(train))

    @cached_property
    def convoys(self) -> dict[frozenset[str], int]:
        """The sets of trains that are coupled at some time, each with the first such instant."""
        convoys = {}
        for members in self.instance.joint_arrivals.values():
            trains = [self.instance.arrivals[member].train for member in members]
            if starts := [events[0].time for train in trains if (events := self.plan.schedules.get(train))]:
                convoys[frozenset(trains)] = starts[0]
        for events in self.plan.schedules.values():
            for index, event in enumerate(events):
                if event.kind in _COUPLINGS:
                    begun = events[index - (event.kind is EventKind.END_JUNCTION)].time
                    convoy = frozenset(event.complement.split("+"))
                    convoys[convoy] = min(begun, convoys.get(convoy, begun))
        return convoys

    def journeys(self, trains: Iterable[str]) -> dict[str, Journey]:
        """Of some trains, which must include all that they are ever coupled to."""
        schedules = {train: self.plan.schedules.get(train, ()) for train in trains}
        return trace_plan(self.instance, Plan.model_construct(schedules=schedules)).journeys

    def without_offenders(self, plan: Plan, verdict: Verdict) -> tuple[Plan, Verdict]:
        """The last resort for a plan that still breaks rules. It ends, as the empty plan is feasible."""
        while not verdict.feasible:
            convoys = self.remaining(plan, verdict).convoys
            offenders = linked_with({train for it in verdict.violations for train in it.trains}, convoys)
            if any(map(self.has_a_past, offenders)):
                raise self._no_plan(map(str, verdict.violations))
            plan = Plan.model_construct(
                schedules={k: v for k, v in plan.schedules.items() if k not in offenders}
            )
            verdict = check(self.instance, plan)
        return plan, verdict

    def no_way_on(self, trains: Iterable[str]) -> InputError:
        rules = {train: f" ({it})" for it in reversed(self.verdict.violations) for train in it.trains}
        return self._no_plan(
            f"{it} is on site then, and no way on was found for it{rules.get(it, '')}" for it in trains
        )

    def _no_plan(self, reasons: Iterable[str]) -> InputError:
        now = self.instance.wording.time(self.now)
        return InputError(f"found no plan that keeps everything before {now}; try an earlier time:", *reasons)

    def _knows(self, train: str) -> bool:
        return train in self.arrivals or train in self.instance.initial_trains

    def _overrule_the_past(self) -> dict[str, int]:
        """A train that is late or cancelled has not come or gone, whatever the plan says."""
        if self.now == ALWAYS:
            return {}
        overruled = {train: ALWAYS for train in self.breaking("S1") if not self._knows(train)}
        for train in self.breaking("S2") & self.arrivals.keys():
            arrival = self.arrivals[train]
            if arrival.id in self.named and min(self.plan.schedules[train][0].time, arrival.time) < self.now:
                overruled[train] = ALWAYS
        for train in self.breaking("S3") - overruled.keys():
            for event in self.plan.schedules[train]:
                if event.kind is EventKind.DEPARTURE and event.complement in self.named:
                    departure = self.instance.departures.get(event.complement)
                    overruled[train] = min(event.time, departure.time if departure else self.now, self.now)
        for train, time in self._held_up_by_overruns():
            overruled[train] = min(time, overruled.get(train, time))
        return self._with_companions(overruled) if overruled else {}

    @cached_property
    def overruns(self) -> list[tuple[Operation, int]]:
        """The jobs that take longer than the plan allows them, each with its true end."""
        short = self.breaking("T1")
        trace = trace_plan(self.instance, self.plan) if short else None
        return [
            (job, job.begin.time + needed)
            for job, _ in (jobs(trace) if trace else ())
            if trace and (unit := job.visit.train) in short
            if (needed := self.instance.task_time(job.begin.complement, unit, trace.units[unit].category.id))
            and needed > job.length
        ]

    def _held_up_by_overruns(self) -> Iterator[tuple[str, int]]:
        """A unit whose job should be over is still there, and what needed its team or track has waited."""
        tasks = self.instance.tasks
        for job, end in self.overruns:
            if (due := job.end.time) >= self.now:
                continue
            yield job.visit.train, due
            team = tasks[job.begin.complement].team
            for train, events in self.plan.schedules.items():
                for time, kind, resource, _, name in events:
                    needs_team = (
                        team and kind is EventKind.BEGIN_TASK and name in tasks and tasks[name].team == team
                    )
                    if due <= time < min(end, self.now) and (needs_team or resource == job.begin.resource):
                        yield train, time

    def _with_companions(self, overruled: dict[str, int]) -> dict[str, int]:
        """Nor has anything been done together with such a train."""
        together = defaultdict(set)
        for train, events in self.plan.schedules.items():
            for time, kind, resource, gate, _ in events:
                if gate and time < self.now:
                    together[time, kind, resource, gate].add(train)
        shared = [(key[0], trains) for key, trains in together.items() if len(trains) > 1]
        shared += [(time, set(trains)) for trains, time in self.convoys.items() if time < self.now]
        for time, trains in sorted(shared, key=lambda it: it[0]):
            if any(overruled.get(train, self.now) <= time for train in trains):
                overruled |= {train: min(overruled.get(train, time), time) for train in trains}
        return overruled

    def _is_past(self, violation: Violation) -> bool:
        is_over = all(violation.time < self.free_from(train) for train in violation.trains)
        return is_over and violation.time < self.now and violation.rule not in DATED_EARLY

    def _impossible_past(self, violations: list[Violation]) -> str:
        now = self.instance.wording.time(self.now)
        if all(it.rule == "R3" for it in violations):
            return f"a track cannot close before {now} if a train was on it:"
        advice = "give all the news and parameters that it was made with, or try an earlier time"
        return f"the plan is already impossible before {now}; {advice}:"
