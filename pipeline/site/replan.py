"""Mends a plan after the news of the day, for `shunter replan` and `shunter.replan` alike.

It takes seconds, so there is no run folder and nothing to resume.
"""

import os
import time
import warnings
from contextlib import ExitStack
from dataclasses import dataclass

from pipeline.result import Result
from pipeline.run import Settings, Watcher
from pipeline.run.process import catching_interrupts, collecting_rarely
from pipeline.site.problem import SITE
from shunter.errors import InputError
from shunter.site import Event, EventKind, Instance, Plan, Verdict
from shunter.site.checker.trace import trace_plan
from shunter.site.instructions import instructions
from shunter.station import read_plan
from shunter.tables import quote
from stages.budget import Budget

CLOSING_SHARE = 0.3
"""Of the time that a run keeps back for delivering its plan: here there is only the check and one file."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Replanned(Result[Plan, Verdict]):
    changes: tuple[str, ...]
    """As a controller would pass them on, in order of time."""
    changed_trains: tuple[str, ...]
    """Those of the old or the new plan whose events differ in any way."""
    lost_calls: tuple[str, ...]
    """Those that the old plan served and the new one does not, unless the news cancels them."""


def plan_to_mend(plan: Plan | str | os.PathLike[str], timetabled: Instance, amended: Instance) -> Plan:
    """A station's file may name what the news cancels, or be from an earlier replan with part of the news."""
    if isinstance(plan, Plan):
        return _for_this_site(plan, timetabled, "the plan")
    try:
        read = read_plan(plan, timetabled)
    except InputError:
        with warnings.catch_warnings(action="ignore"):
            read = read_plan(plan, amended)
    return _for_this_site(read, timetabled, os.fspath(plan))


def _for_this_site(plan: Plan, instance: Instance, name: str) -> Plan:
    known = {arrival.train for arrival in instance.arrivals.values()} | instance.initial_trains.keys()
    if unknown := [train for train, events in plan.schedules.items() if events and train not in known]:
        more = f", nor are {len(unknown) - 1:,} more of its trains" * (len(unknown) > 1)
        raise InputError(
            f"{name}: {quote(unknown[0])} is not a train of {instance.name}{more}; give a plan that was made "
            "for it, and cancel trains with the news rather than in the timetable"
        )
    return plan


def mend_plan(
    timetabled: Instance,
    amended: Instance,
    plan: Plan,
    now: int | None,
    settings: Settings,
    watcher: Watcher,
    started: float,
    until: ExitStack | None = None,
) -> Replanned:
    """`amended` has the parameters and the news. The time limit runs from `started`.

    A command gives `until`, so that signals are caught for as long as it takes to deliver the plan.
    """
    from stages.site.replan import loading, mend

    if not loading.is_compiled():
        watcher.note("Compiling the solver. This happens once, and does not count against the time.")
        began = time.monotonic()
        watcher.stage_started("compile", float("inf"))
        loading.load(watcher.advanced)
        watcher.stage_finished("compile", time.monotonic() - began, None)
        started += time.monotonic() - began
    assert settings.time_limit is not None
    deadline = started + settings.time_limit - CLOSING_SHARE * SITE.closing_seconds(amended)
    budget, began = Budget(deadline, seed=settings.seed), time.monotonic()
    with ExitStack() as scope, collecting_rarely():
        (until or scope).enter_context(catching_interrupts(budget.interrupt, pass_on=until is None))
        mended = mend(amended, plan, now, _named_calls(timetabled, amended), budget)
    new, verdict = mended.plan, mended.verdict
    trains = [it for it in plan.schedules | new.schedules if _events(plan, it) != _events(new, it)]
    lost = {*verdict.cancelled_arrivals, *verdict.uncovered_departures}
    calls = (EventKind.ARRIVAL, EventKind.DEPARTURE)
    served = sorted(event for train in trains for event in _events(plan, train) if event.kind in calls)
    told = ((timetabled, plan), (amended, new))
    changes = instructions(*(trace_plan(site, _part(whole, trains)) for site, whole in told))
    return Replanned(
        plan=new,
        verdict=verdict,
        seconds=round(time.monotonic() - started, 3),
        stage_seconds={"parse": round(began - started, 3), "search": round(mended.search_seconds, 3)},
        history=(),
        interrupted=budget.interrupt.is_set(),
        run_dir=None,
        plan_file=None,
        changes=tuple(changes),
        changed_trains=tuple(trains),
        lost_calls=tuple(dict.fromkeys(it.complement for it in served if it.complement in lost)),
    )


def _events(plan: Plan, train: str) -> tuple[Event, ...]:
    return plan.schedules.get(train, ())


def _part(plan: Plan, trains: list[str]) -> Plan:
    """These trains and those that they come in with, without which their convoys cannot be read."""
    arrivals = {event for train in trains for event in _events(plan, train)[:2]}
    keep = [train for train, events in plan.schedules.items() if events[1:2] and events[1] in arrivals]
    return Plan.model_construct(schedules={train: plan.schedules[train] for train in keep})


def _named_calls(timetabled: Instance, amended: Instance) -> set[str]:
    """Those that the news has moved, pinned or cancelled."""
    pairs = (timetabled.arrivals, amended.arrivals), (timetabled.departures, amended.departures)
    fields = ("time", "pinned_platform", "pinned_departure")
    named = {
        name
        for before, after in pairs
        for name, call in before.items()
        if after.get(name) is not call
        and (
            name not in after
            or any(getattr(call, it, None) != getattr(after[name], it, None) for it in fields)
        )
    }
    return named | {
        pin for name in named & amended.arrivals.keys() if (pin := amended.arrivals[name].pinned_departure)
    }
