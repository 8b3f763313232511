"""What would get a task done that the plan leaves undone."""

from collections.abc import Iterator
from dataclasses import replace

from shunter.site.checker.journeys import Journey, Operation
from shunter.site.plan import EventKind
from shunter.station.values import format_duration
from stages.site.explain.reasons import Cause, Reason, listed
from stages.site.explain.relaxation import HOUR, Relaxation
from stages.site.explain.remedies import for_tasks, needs_of
from stages.site.explain.trials import Attempt, Trials


def diagnose_task(trials: Trials, journey: Journey, task: str) -> Reason:
    if attempt := _done(trials, journey, task, Relaxation()):
        text = f"It could be done {_where(attempt, journey.train, task)}"
        if attempt.extra_cost:
            return Reason(
                Cause.PRICE, f"{text}, but the cheapest way found costs more than it saves.", trial=attempt
            )
        return Reason(Cause.SERVABLE, f"{text}, with nothing else lost.", trial=attempt)
    text = "No way was found to do it while the other units keep their schedules."
    singly = [*for_tasks(trials, [task]), *_later(trials, journey)]
    helps = [found for it in singly if (found := _done(trials, journey, task, it))]
    if not helps and (found := _done(trials, journey, task, Relaxation.together(singly))):
        helps = [found]
    if not helps:
        return Reason(Cause.TASK, text)
    remedy = f"It fits, given {'; or '.join(listed(_changes(it, journey)) for it in helps)}."
    return Reason(Cause.TASK, f"{text} {remedy}", remedy=remedy, trial=helps[0])


def _later(trials: Trials, journey: Journey) -> Iterator[Relaxation]:
    if journey.departure:
        calls = trials.coupled(journey.departure.id)
        if shift := trials.plan.leeway(calls, HOUR)[1]:
            yield Relaxation(shift=shift, moved=calls)


def _done(trials: Trials, journey: Journey, task: str, relaxation: Relaxation) -> Attempt | None:
    """The unit is planned afresh: alone, and then with those that it is coupled to."""
    call = relaxation.moved[0] if relaxation.moved else journey.train
    for is_regrouped in (True,) if relaxation.moved else (False, True):
        attempt = trials.serve(call, replace(relaxation, regrouped=is_regrouped), trials.rounds)
        new = attempt.trace.journeys.get(journey.train) if attempt and not attempt.stranded else None
        if attempt and new and _job(new, task) and not trials.objection(attempt):
            return attempt
    return None


def _where(attempt: Attempt, unit: str, task: str) -> str:
    [job] = _job(attempt.trace.journeys[unit], task)
    return f"on {job.visit.resource.id} at {attempt.trace.when(job.begin.time)}"


def _job(journey: Journey, task: str) -> list[Operation]:
    return [it for it in journey.operations_of(EventKind.BEGIN_TASK) if it.begin.complement == task][:1]


def _changes(attempt: Attempt, journey: Journey) -> list[str]:
    shift, departure = attempt.relaxation.shift, journey.departure
    later = (
        [f"{format_duration(shift)} more before {attempt.trace.label(departure)}"]
        if shift and departure
        else []
    )
    return needs_of(attempt) + later
