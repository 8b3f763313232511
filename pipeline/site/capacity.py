"""Finds a station's spare capacity within a time limit. There is no run folder, and nothing to resume."""

import math
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace

from pipeline.errors import RunError
from pipeline.run import Settings, Source, Watcher, start_run
from pipeline.run.process import catching_interrupts, collecting_rarely
from pipeline.site.problem import SITE
from shunter.clock import DAY
from shunter.errors import InputError, InputWarning
from shunter.site import Instance, Plan, Verdict, check
from shunter.station.copies import Copier, Copy
from shunter.tables import quote
from stages.budget import Budget
from stages.site.capacity.bound import Ceiling
from stages.site.capacity.fuller import shortfalls
from stages.site.capacity.saturation import Saturation
from stages.site.capacity.thinning import Level, levels, polished
from stages.site.improve import improve

PLANNING, FILLING, POLISHING, THINNING = 0.15, 0.5, 0.1, 0.25
"""The shares of the time or the steps."""
SERVING = 0.4
"""A further share, where the first plan does not serve all of the station's own trains."""


@dataclass(frozen=True)
class SpareCapacity:
    period: range
    copies: list[Copy]
    ceilings: list[Ceiling]
    """One for each working."""
    levels: list[Level]
    instance: Instance
    plan: Plan
    verdict: Verdict
    interrupted: bool

    @property
    def bound(self) -> int:
        return sum(it.copies for it in self.ceilings)


def period_of(text: str | None, instance: Instance, copier: Copier) -> range:
    """Both ends belong to it. By default it reaches from the first call to the last."""
    wording = instance.wording
    times = [call.time for call in (*instance.arrivals.values(), *instance.departures.values())]
    begin, end = _ends(text, instance) if text is not None else (min(times, default=0), max(times, default=0))
    period = range(max(begin, copier.open.start), min(end + 1, copier.open.stop))
    limits = " and ".join(wording.short_time(it) for it in (copier.open[0], copier.open[-1]))
    if not period:
        raise InputError(f"--between: trains can be added only between {limits}")
    if text and len(period) <= end - begin:
        warnings.warn(
            InputWarning(f"--between is cut short, as trains can be added only between {limits}"),
            stacklevel=1,
        )
    return period


def _ends(text: str, instance: Instance) -> tuple[int, int]:
    wording = instance.wording
    first, dots, last = map(str.strip, text.partition(".."))
    if not dots:
        raise InputError(f'--between {quote(text)} is not a period; write it like "07:00..09:00"')

    def instant(part: str, days: list[int]) -> int:
        """A bare clock time is on the first of these days on which it is not too early."""
        for day in days:
            with suppress(ValueError):
                if (found := wording.parse_time(f"{wording.day(day)} {part}")) >= days[0]:
                    return found
        try:
            return wording.parse_time(part)
        except ValueError as error:
            raise InputError(f"--between {quote(part)} {error}") from None

    begin = instant(first, [wording.midnight])
    if (end := instant(last, [begin, begin + DAY])) < begin:
        raise InputError(f"--between {quote(text)} must end after it begins")
    return begin, end


def find_capacity(
    copier: Copier, period: range, settings: Settings, watcher: Watcher, started: float, until: ExitStack
) -> SpareCapacity:
    """The time limit runs from `started`. Signals are caught `until` the result has been delivered."""
    limit, steps, bare = settings.time_limit, settings.iterations, copier.instance([])
    first = {"time_limit": limit and PLANNING * limit, "iterations": steps and math.ceil(PLANNING * steps)}
    run = start_run(SITE, bare, Source(), settings.model_copy(update=first), None, watcher, started)
    planned = run.execute(until)
    if not planned.feasible:
        raise RunError(
            f"no feasible plan was found for the station as it is: {planned.verdict.violations[0]}"
        )
    # The run's origin leaves out any compilation.
    deadline = run.origin + (limit or math.inf) - 2 * SITE.closing_seconds(bare)
    whole = Budget(deadline, steps, settings.seed, settings.worker_count())
    until.enter_context(catching_interrupts(whole.interrupt, pass_on=False))
    until.enter_context(collecting_rarely())
    if planned.interrupted:
        whole.interrupt.set()

    @contextmanager
    def stage(name: str, share: float, later: float) -> Iterator[Budget]:
        budget = replace(whole.part(share / (share + later)), iterations=steps and math.ceil(share * steps))
        began = time.monotonic()
        watcher.stage_started(name, budget.deadline)
        yield budget
        watcher.stage_finished(name, time.monotonic() - began, None)

    watcher.word_cost = lambda cost: f"copies {-cost:,.0f}"
    plan = planned.plan
    if shortfalls(planned.verdict):
        with stage("serve", SERVING, FILLING + POLISHING + THINNING) as budget:
            plan = improve(bare, plan, budget)
    with stage("fill", FILLING, POLISHING + THINNING) as budget:
        saturation = Saturation(copier, plan, period)
        fuller = saturation.fill(replace(budget, on_best=lambda cost, _: watcher.improved(cost)))
    with stage("polish", POLISHING, THINNING) as budget:
        fuller = polished(fuller, period, budget)
    with stage("simulate", THINNING, 0) as budget:
        found = levels(fuller, saturation.bare, period, budget)
    instance = copier.instance(fuller.copies)
    verdict, interrupted = check(instance, fuller.plan), whole.interrupt.is_set()
    return SpareCapacity(
        period, sorted(fuller.copies), saturation.ceilings, found, instance, fuller.plan, verdict, interrupted
    )
