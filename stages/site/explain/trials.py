"""Asks the solver's kernel to serve one more call in a plan."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from math import inf

import numpy as np

from shunter.clock import DAY
from shunter.site.checker import Verdict, Violation, check
from shunter.site.checker.journeys import Journey
from shunter.site.checker.trace import PlanTrace, trace_plan
from shunter.site.instance import Instance
from shunter.site.news import pins_of
from shunter.site.plan import EventKind, Plan
from stages.site import loading
from stages.site.explain.reasons import uncovered_items
from stages.site.explain.relaxation import Relaxation, coupled_with, tied_with
from stages.site.explain.relaxed_plan import RelaxedPlan
from stages.site.improve.retrial import Cover, rounds_for, try_call
from stages.site.improve.trial import take_back
from stages.site.kernel.plans.to_plan import snapshot


@dataclass(frozen=True)
class Attempt:
    """A call that the kernel has served, and booked under its rules."""

    relaxation: Relaxation
    train: str
    stranded: tuple[str, ...]
    """The trains that lose a call by it."""
    extra_cost: float
    _original: PlanTrace
    _changed: Callable[[], Plan]
    _whole: Callable[[], Plan]

    @cached_property
    def instance(self) -> Instance:
        return self.relaxation.applied(self._original.instance)

    @cached_property
    def trace(self) -> PlanTrace:
        """Of just the trains that the attempt has planned. For speed, most of the instance is left out."""
        return self.trace_under(self.instance)

    def trace_under(self, instance: Instance) -> PlanTrace:
        plan = self._changed()
        arrivals = {name: it for name, it in instance.arrivals.items() if it.train in plan.schedules}
        joints = {name: it for name, it in instance.joint_arrivals.items() if all(map(arrivals.get, it))}
        part = {"arrivals": arrivals, "joint_arrivals": joints, "connections": (), "imposed_moves": ()}
        return trace_plan(instance.model_copy(update=part), plan)

    @property
    def journey(self) -> Journey:
        return self.trace.journeys[self.train]

    def days_over_quota(self) -> list[str]:
        """Those on which it has more maintenance than the original instance allows."""
        before, journeys = self._original.instance, self._original.journeys | self.trace.journeys
        work = (
            it for journey in journeys.values() for it in journey.operations_of(EventKind.BEGIN_MAINTENANCE)
        )
        done = Counter(it.begin.time // DAY for it in work)
        return [
            before.wording.day(day * DAY)
            for day in sorted(done)
            if done[day] > before.parameters.max_maintenance
        ]

    def new_tracks(self, task: str) -> list[str]:
        """Those on which it does the task, and the original instance does not allow that."""
        jobs = (it.begin for it in self.trace.operations(EventKind.BEGIN_TASK) if it.begin.complement == task)
        return sorted({it.resource for it in jobs} - {*self._original.instance.tasks[task].tracks})

    def plan(self) -> Plan:
        return Plan.model_construct(schedules=self._original.schedules | self._whole().schedules)


class Trials:
    """They change nothing before `now`. Whatever takes time raises `TimeoutError` after the deadline."""

    def __init__(self, trace: PlanTrace, verdict: Verdict, deadline: float, now: int | None = None) -> None:
        self.trace, self.instance, self._deadline = trace, trace.instance, deadline
        self._mind_the_time()
        loading.load()
        plan = Plan.model_construct(schedules=trace.schedules)
        self._violations = set(verdict.violations)
        self.lost = {item.id: item for item in uncovered_items(trace)}
        self._mind_the_time()
        self.plan = RelaxedPlan(self.instance, plan, verdict, now)
        self.rounds = rounds_for(self.plan.state)
        """For a trial whose failure is reported."""
        self.pins = pins_of(self.instance)
        self.coupled, self.tied = (cache(partial(it, self.instance)) for it in (coupled_with, tied_with))
        self.convoys = {
            train: frozenset(other for visit in journey.visits for other in visit.convoy_in)
            & self.plan.trains
            for train, journey in trace.journeys.items()
        }
        """Each train, with all that it is ever coupled to."""

    def _mind_the_time(self) -> None:
        if time.monotonic() >= self._deadline:
            raise TimeoutError

    def serve(
        self, call: str, relaxation: Relaxation, rounds: int = 2, only: str | None = None
    ) -> Attempt | None:
        """An attempt that strands no train, if there is one. `only` names the one partner to consider."""
        plan, found, best = self.plan, None, (True, inf)
        with plan.relaxed(relaxation, self.coupled(only) if only else ()):
            for number in range(rounds):
                self._mind_the_time()
                cover = try_call(plan.state, plan.index[call], number, relaxation.regrouped)
                if cover and (rank := (bool(cover.stranded), cover.extra_cost)) < best:
                    found, best = self._record(relaxation, cover), rank
                take_back(plan.state)
                if cover and (
                    cover.pays
                    or (not cover.stranded and replace(relaxation, regrouped=False) != Relaxation())
                ):
                    break
        return found

    def _record(self, relaxation: Relaxation, cover: Cover) -> Attempt:
        held, state, trains = self.plan.held, self.plan.state, self.plan.model.timetable.trains
        changed = snapshot(held.model, state, np.asarray(state.touched)[: state.search.touched].tolist())
        whole = snapshot(held.model, state) if held.is_exact else held.snapshot()
        stranded, extra_cost = (
            tuple(trains[it] for it in cover.stranded),
            0.0 if cover.pays else cover.extra_cost,
        )
        return Attempt(relaxation, trains[cover.unit], stranded, extra_cost, self.trace, changed, whole)

    def objection(self, attempt: Attempt) -> Violation | None:
        """Where the kernel holds only part of the plan, the checker has the last word."""
        if self.plan.held.is_exact:
            return None
        self._mind_the_time()
        violations = check(attempt.instance, attempt.plan()).violations
        return next((it for it in violations if it not in self._violations), None)
