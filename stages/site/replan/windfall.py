"""Serves the calls that were already lost, where the changes have made room for them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from shunter.site.plan import Event, EventKind
from stages.budget import Budget
from stages.site.held.plan import HeldPlan
from stages.site.improve.retrial import Cover, serve_what_fits
from stages.site.kernel.plans.to_plan import snapshot


def serve_in_freed_room(held: HeldPlan, budget: Budget) -> None:
    """A plan made elsewhere may have left out a call that fits anyway. The news is no reason to add it."""
    changed, margin = held.changed_trains(), int(held.state.rules.longest_window)
    freed, mended = defaultdict(list), snapshot(held.model, held.state, held.units(changed).tolist())()
    for train in changed:
        old, new = ({*_visits(it.schedules.get(train, ()))} for it in (held.disruption.plan, mended))
        for resource, enter, exit in old - new:
            freed[resource].append((enter - margin, exit + margin))

    def is_due_to_the_news(call: int, cover: Cover) -> bool:
        train = held.model.timetable.trains[cover.unit]
        if held.old_service.is_wanted[call] or train in changed:
            return True
        visits = _visits(snapshot(held.model, held.state, [cover.unit])().schedules[train])
        return any(begin <= exit and enter <= end for at, enter, exit in visits for begin, end in freed[at])

    serve_what_fits(held.state, budget, is_due_to_the_news)


def _visits(events: tuple[Event, ...]) -> Iterator[tuple[str, int, int]]:
    passages = (it for it in events if it.kind in (EventKind.ENTER_RESOURCE, EventKind.EXIT_RESOURCE))
    return (
        (one.resource, one.time, two.time) for one, two in pairwise(passages) if one.resource == two.resource
    )
