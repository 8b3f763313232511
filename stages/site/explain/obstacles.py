"""What is in the way: take trains and imposed moves out, try again, and keep only those that matter."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from shunter.site.checker import Violation
from shunter.site.checker.conflicts import move_of
from shunter.site.checker.journeys import Visit
from shunter.site.checker.order import r5_no_passing, r5_one_convoy_per_side
from shunter.site.checker.resources import r2_length_and_capacity, r7_platform_slack
from shunter.site.instance import Departure, Kind, Resource
from shunter.site.timing import Move
from stages.site.explain.reasons import Cause, Item, Reason, imposed_move, listed, time_of
from stages.site.explain.relaxation import Relaxation
from stages.site.explain.trials import Attempt, Trials

Suspect = frozenset[str] | tuple[str, Move]
"""Trains that run coupled, or a track group and an imposed move over it."""

NEAR = 3600
"""Seconds. Trains this near the call are suspected first, then imposed moves, and then the other trains."""
MOST_CULPRITS = 4

_RULES_OF_STANDING = (r2_length_and_capacity, r5_no_passing, r5_one_convoy_per_side, r7_platform_slack)
_CAUSES = {Kind.TRACK_GROUP: Cause.PATH, Kind.PLATFORM: Cause.PLATFORM}


def find_obstacle(
    trials: Trials, item: Item, relaxations: Sequence[Relaxation], kept: Collection[str] = ()
) -> Reason | None:
    """Under the first of the relaxations that serves the item on a site cleared of all but the `kept`."""
    suspects = [it for it in _suspects(trials, item) if isinstance(it, tuple) or it.isdisjoint(kept)]
    hidden = set[tuple[str, Move]]()
    witness: Attempt | None

    def clear(absent: Sequence[Suspect]) -> None:
        trials.plan.leave_out({train for it in absent if isinstance(it, frozenset) for train in it})
        for imposed in hidden ^ {it for it in absent if isinstance(it, tuple)}:
            hidden.symmetric_difference_update({imposed})
            trials.plan.hide_imposed(*imposed, imposed in hidden)

    def opens(count: int) -> bool:
        nonlocal witness
        clear([*culprits, *suspects[:count]])
        attempt = trials.serve(item.id, relaxation)
        witness = attempt or witness
        return attempt is not None

    clear(suspects)
    witness = next(
        filter(None, (trials.serve(item.id, relaxation, rounds=4) for relaxation in relaxations)), None
    )
    culprits: list[Suspect] = []
    while witness and suspects and len(culprits) < MOST_CULPRITS:
        # The shortest run of suspects that opens a way ends with a culprit.
        relaxation, low, high = witness.relaxation, 0, 0
        while high < len(suspects) and not opens(high):
            low, high = high + 1, min(2 * high + 1, len(suspects))
        count = bisect_left(range(high), True, lo=min(low, high), key=opens)
        culprits += suspects[max(count - 1, 0) : count]
        suspects = suspects[: max(count - 1, 0)]
    clear([])
    return _tell(trials, item, witness, culprits + suspects) if witness else None


def _suspects(trials: Trials, item: Item) -> list[Suspect]:
    instance = trials.instance
    tied = (instance.arrivals.get(it) or instance.departures.get(it) for it in trials.tied(item.id))
    instants = {time_of(it or item) for it in tied}
    near: list[Suspect] = []
    far: list[Suspect] = []
    for gap, train in trials.plan.trains_by_nearness(instants):
        (near if gap <= NEAR else far).append(trials.convoys[train])
    moves = sorted(
        (
            (group, move)
            for group in instance.resources
            for instant in instants
            for move in trials.trace.timing.imposed(group, instant - NEAR, instant + NEAR)
        ),
        key=lambda it: 0 if it[1].closure else min(abs(it[1].time - instant) for instant in instants),
    )
    return list(dict.fromkeys([*near, *moves, *far]))


def _tell(trials: Trials, item: Item, witness: Attempt, culprits: list[Suspect]) -> Reason:
    """Follows the witness away from the call, and names each culprit where it is first met."""
    trains = sorted({train for it in culprits if isinstance(it, frozenset) for train in it} - {witness.train})
    moves = [it for it in culprits if isinstance(it, tuple)]
    met: dict[Resource, list[str]] = {}
    named: set[str] = set()
    for visit in witness.journey.visits[:: -1 if isinstance(item, Departure) else 1]:
        if names := [
            it for it in dict.fromkeys(_met(trials, witness, visit, trains, moves)) if it not in named
        ]:
            met.setdefault(visit.resource, []).extend(names)
            named.update(names)
    if not met:
        unchanged = f"{listed(trains)} keep their schedules" if trains else "the plan stays as it is"
        return Reason(
            Cause.KNOCK_ON,
            f"No way was found for it while {unchanged}.",
            trains=tuple(trains[:MOST_CULPRITS]),
        )
    places = list(met)[:MOST_CULPRITS]
    lacks = ("path across" if it.kind == Kind.TRACK_GROUP else "room or way out on" for it in places)
    clauses = [
        f"no {lack} {it.id} because of {listed(met[it])}" for lack, it in zip(lacks, places, strict=True)
    ]
    in_the_way = tuple(name for place in places for name in met[place] if name in trains)
    text = f"It has {'; and '.join(clauses)}."
    # A culprit that the witness never meets keeps some other train from giving way.
    unmet = tuple(it for it in trains if it not in in_the_way) if len(culprits) <= MOST_CULPRITS else ()
    text += f" {listed(unmet)} would have to make room too." if unmet else ""
    cause = _CAUSES.get(places[0].kind, Cause.PARKING)
    return Reason(cause, text, tuple(it.id for it in places), in_the_way + unmet)


def _met(
    trials: Trials, witness: Attempt, visit: Visit, trains: list[str], moves: list[tuple[str, Move]]
) -> Iterator[str]:
    resource, timing = visit.resource, trials.trace.timing
    if resource.kind != Kind.TRACK_GROUP:
        yield from (it for clash in clashes(trials, witness, visit) for it in clash.trains if it in trains)
        return
    rivals = [
        (it.train, move_of(it)) for it in trials.trace.visits.get(resource.id, ()) if it.train in trains
    ]
    rivals += [(imposed_move(trials.instance, timing, *it), it[1]) for it in moves if it[0] == resource.id]
    yield from (name for name, it in rivals if timing.is_in_the_way(resource.id, it, move_of(visit)))


def clashes(trials: Trials, attempt: Attempt, stop: Visit) -> list[Violation]:
    """The rules that one stop of an attempt would break among the trains of the plan."""
    trace, added, place, slack = (
        trials.trace,
        attempt.trace,
        stop.resource.id,
        trials.instance.parameters.slack,
    )
    visits = [it for it in trace.visits.get(place, ()) if it.train not in added.journeys] + added.visits[
        place
    ]
    near = [it for it in visits if it.enter <= stop.exit + slack and stop.enter <= it.exit + slack]
    together = replace(trace, visits={place: near}, units=trace.units | added.units)
    return [it for rule in _RULES_OF_STANDING for it in rule(together) if stop.train in it.trains]
