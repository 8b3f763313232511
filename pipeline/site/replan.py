"""Mends a plan after the news of the day, for `shunter replan` and `shunter.replan` alike.

It takes seconds, so there is no run folder and nothing to resume.
"""

import os
import re
import time
import warnings
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import NamedTuple

from pipeline.result import Result
from pipeline.run import Settings, Source, Watcher
from pipeline.run.process import catching_interrupts, collecting_rarely
from pipeline.site.problem import SITE
from pipeline.site.start_from import amended_at, instant_of
from shunter.clock import DAY
from shunter.errors import InputError, InputWarning
from shunter.site import Event, EventKind, Instance, Plan, Verdict
from shunter.site.checker.tasks import Duty, duties
from shunter.site.checker.trace import trace_plan
from shunter.site.instructions import instructions
from shunter.site.news import News, apply_news, now_of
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


class ReplanRequest(NamedTuple):
    plan: Plan
    before: Instance
    """With the news that the plan carries."""
    after: Instance
    source: Source
    now: int | None

    @classmethod
    def of(
        cls,
        timetabled: Instance,
        source: Source,
        plan: Plan | str | os.PathLike[str],
        earlier: News,
        news: News,
        now: str | int | None,
        option: str,
    ) -> "ReplanRequest":
        before = timetabled
        with suppress(InputError):  # What no longer fits the timetable must be withdrawn, and is said below.
            before = apply_news(timetabled, (), earlier)
        instant = now_of(before) if now is None else _instant(now, before, option)
        after, source = amended_at(instant, timetabled, source, news, earlier)
        read = _read(plan, timetabled, before, after)
        if instant is not None and (later := _after_work_in_hand(read, before, after, instant)):
            after, source = amended_at(instant, timetabled, source, news + later, earlier)
        return cls(read, before, after, source, instant)


def _read(
    plan: Plan | str | os.PathLike[str], timetabled: Instance, before: Instance, after: Instance
) -> Plan:
    if isinstance(plan, Plan):
        return _for_this_site(plan, timetabled, "the plan")
    try:
        read = read_plan(plan, before)
    except InputError:  # A plan of version 1 may have been made with news that is now given again.
        with warnings.catch_warnings(action="ignore"):
            read = read_plan(plan, after)
    return _for_this_site(read, timetabled, os.fspath(plan))


def _after_work_in_hand(plan: Plan, before: Instance, after: Instance, now: int) -> News:
    """News that lets members of a team finish what they have begun before they leave."""
    texts = [text for kind, text in after.news if kind == "close"]
    given = zip(reversed(after.closures), reversed(texts), strict=False)
    absences = [(it, text) for it, text in given if it.resource in after.teams and it not in before.closures]
    news: News = ()
    work = duties(trace_plan(after, plan)) if absences else {}
    for absence, text in absences:
        ends = (it.end + _longer(it, before, after) for it in work[absence.resource] if it.begin < now)
        away = sum(
            it.places
            for it in after.closures
            if it.resource == absence.resource and it.begin <= absence.begin < it.end
        )
        busy = sorted(ends, reverse=True)[max(after.teams[absence.resource].size - away, 0) :]
        if busy and absence.begin < busy[0]:
            name, begin = text.rpartition("=")[0], after.wording.time(busy[0])
            warnings.warn(
                InputWarning(f"The work in hand is finished first, so {quote(name)} is away from {begin}"),
                stacklevel=4,
            )
            news += (("withdraw", f"close {text}"),)
            news += (("close", f"{name}={begin}..{after.wording.time(absence.end)}"),) * (
                busy[0] < absence.end
            )
    return news


def _longer(duty: Duty, before: Instance, after: Instance) -> int:
    old, new = (it.overruns.get(duty.units[0], {}).get(duty.task, 0) for it in (before, after))
    return max(new - old, 0)


def _instant(now: str | int, before: Instance, option: str) -> int:
    """After a replan at 23:50, 00:05 is the next day's."""
    instant, last = instant_of(now, before, option), now_of(before)
    is_next_day = last is not None and last - instant > DAY // 2 and re.fullmatch(r"[\d:.h]{3,8}", str(now))
    return instant + DAY if is_next_day and isinstance(now, str) else instant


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
    request: ReplanRequest,
    settings: Settings,
    watcher: Watcher,
    started: float,
    until: ExitStack | None = None,
) -> tuple[Replanned, Instance]:
    """Also gives the instance that the new plan is for. The time limit runs from `started`.

    A command gives `until`, so that signals are caught for as long as it takes to deliver the plan.
    """
    from stages.site.replan import loading, mend

    plan, before, after, _, now = request
    if not loading.is_compiled():
        watcher.note("Compiling the solver. This happens once, and does not count against the time.")
        began = time.monotonic()
        watcher.stage_started("compile", float("inf"))
        loading.load(watcher.advanced)
        watcher.stage_finished("compile", time.monotonic() - began, None)
        started += time.monotonic() - began
    assert settings.time_limit is not None
    deadline = started + settings.time_limit - CLOSING_SHARE * SITE.closing_seconds(after)
    budget, began = Budget(deadline, seed=settings.seed), time.monotonic()
    with ExitStack() as scope, collecting_rarely():
        (until or scope).enter_context(catching_interrupts(budget.interrupt, pass_on=until is None))
        mended = mend(after, plan, now, _named_calls(before, after, plan), budget)
    new, verdict = mended.plan.model_copy(update={"news": mended.instance.news}), mended.verdict
    trains = [it for it in plan.schedules | new.schedules if _events(plan, it) != _events(new, it)]
    lost = {*verdict.cancelled_arrivals, *verdict.uncovered_departures}
    calls = (EventKind.ARRIVAL, EventKind.DEPARTURE)
    served = sorted(event for train in trains for event in _events(plan, train) if event.kind in calls)
    told = ((before, plan), (mended.instance, new))
    changes = instructions(*(trace_plan(site, _part(whole, trains)) for site, whole in told))
    result = Replanned(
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
    return result, mended.instance


def _events(plan: Plan, train: str) -> tuple[Event, ...]:
    return plan.schedules.get(train, ())


def _part(plan: Plan, trains: list[str]) -> Plan:
    """These trains and those that they come in with, without which their convoys cannot be read."""
    arrivals = {event for train in trains for event in _events(plan, train)[:2]}
    keep = [train for train, events in plan.schedules.items() if events[1:2] and events[1] in arrivals]
    return Plan.model_construct(schedules={train: plan.schedules[train] for train in keep})


def _named_calls(before: Instance, after: Instance, plan: Plan) -> set[str]:
    """Those that the news has moved, pinned, cancelled or restored; and the lost ones, if a track reopens."""
    old, new = ({**it.arrivals, **it.departures} for it in (before, after))
    fields = ("time", "pinned_platform", "pinned_departure")
    named = old.keys() ^ new.keys() | {
        name
        for name, call in old.items()
        if (now := new.get(name, call)) is not call
        and any(getattr(call, it, None) != getattr(now, it, None) for it in fields)
    }
    if not {*before.closures} <= {*after.closures}:
        named |= new.keys() - {event.complement for events in plan.schedules.values() for event in events}
    return named | {
        pin for name in named & after.arrivals.keys() if (pin := after.arrivals[name].pinned_departure)
    }
