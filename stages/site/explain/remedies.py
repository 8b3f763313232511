"""The smallest change under which the kernel serves a call."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from shunter.site.instance import Departure, InitialTrain, Kind
from shunter.tables import quote
from stages.site.explain.reasons import Item, listed
from stages.site.explain.relaxation import HOUR, Relaxation
from stages.site.explain.trials import Attempt, Trials

LONGEST_SHIFT = 900
"""Seconds, beyond what the instance itself allows."""
STRIDE = 15
"""After a failure, the search for a shift goes on by this many seconds, or by a quarter."""
MOST_CHOICES = 3
"""Of categories, places and numbers for extra units, and of yards for an extra place."""


def cure(trials: Trials, call: str, relaxation: Relaxation, only: str | None = None) -> Attempt | None:
    """An attempt that loses no other call."""
    rounds = trials.rounds // 4 * (3 if relaxation.regrouped else 1)
    attempt = trials.serve(call, relaxation, rounds, only)
    return attempt if attempt and not attempt.stranded else None


def for_tasks(trials: Trials, tasks: Iterable[str]) -> Iterator[Relaxation]:
    """One more in a team, longer hours, or another track."""
    instance, tasks = trials.instance, list(tasks)
    needed = {instance.tasks[it].team for it in tasks}
    teams = {name: it for name, it in instance.teams.items() if name in needed or it.drives}
    yield from (Relaxation(extra_members=(name,)) for name in teams)
    yield from (Relaxation(longer_hours=(name,)) for name, it in teams.items() if it.hours)
    yield from (Relaxation(any_track=(it,)) for it in tasks)


def supplies(trials: Trials, item: Item) -> Iterator[Relaxation]:
    """More for tasks, more maintenance, more room or more units: from the least to the most."""
    instance = trials.instance
    whole = len(trials.coupled(item.id)) if instance.parameters.strict else 1
    counts = [count for count in range(1, whole + 1) if count <= MOST_CHOICES or count == whole]
    categories = item.categories if isinstance(item, Departure) else (item.category,)
    places = [it for it in instance.resources.values() if not set(it.categories).isdisjoint(categories)]
    places.sort(key=lambda it: (it.kind != Kind.YARD, it.kind == Kind.PLATFORM, -(it.capacity or 0)))
    yards = [place.id for place in places if place.kind == Kind.YARD][:MOST_CHOICES]
    yield from for_tasks(trials, instance.tasks)
    if any(place.maintenance for place in places):
        yield from (Relaxation(extra_operations=count) for count in counts)
    yield from (Relaxation(extra_places=((yard, count),)) for count in counts for yard in yards)
    for count in counts if isinstance(item, Departure) else ():
        for category in (instance.categories[name] for name in categories[:MOST_CHOICES]):
            homes = [it for it in places if category.id in it.categories and it.kind != Kind.TRACK_GROUP]
            for home in homes[:MOST_CHOICES]:
                ranges = {"distance_left": category.full_distance, "time_left": category.full_time}
                units = tuple(
                    InitialTrain(id=name, category=category.id, resource=home.id, **ranges)
                    for name in trials.plan.extra_names[:count]
                )
                yield Relaxation(extra_units=units)
                if home.kind == Kind.YARD:
                    yield Relaxation(extra_units=units, extra_places=((home.id, count),))


def find_remedy(trials: Trials, item: Item) -> Attempt | None:
    """A shift is the smallest remedy, then a supply, and then both together."""
    plain, supplied = Relaxation(), list(supplies(trials, item))
    if not all(map(trials.lost.get, trials.coupled(item.id))):
        supplied = [replace(it, regrouped=again) for it in (plain, *supplied) for again in (False, True)][1:]
    candidates: list[Callable[[], Attempt | None]] = [
        lambda: shifted(trials, item, plain),
        lambda: next(filter(None, (cure(trials, item.id, it) for it in supplied)), None),
        lambda: next(filter(None, (shifted(trials, item, it) for it in supplied)), None),
    ]
    attempts = (candidate() for candidate in candidates)
    found = next((it for it in attempts if it and not trials.objection(it)), None)
    while found and len(units := found.relaxation.extra_units) > MOST_CHOICES + 1:
        if not (fewer := cure(trials, item.id, replace(found.relaxation, extra_units=units[:-1]))):
            break
        found = fewer
    return found


def shifted(trials: Trials, item: Item, relaxation: Relaxation, only: str | None = None) -> Attempt | None:
    """The least shift found. With `only`, the item is a departure that waits for that one unit."""
    parameters = trials.instance.parameters
    calls = trials.coupled(item.id) if only else trials.tied(item.id, through_only=True)
    if isinstance(item, InitialTrain) or not all(map(trials.lost.get, calls)):
        return None
    earliest, latest = trials.plan.leeway(
        calls,
        (HOUR if trials.instance.tasks else LONGEST_SHIFT) + max(parameters.max_early, parameters.max_late),
    )

    def attempt(shift: int) -> Attempt | None:
        return cure(trials, item.id, replace(relaxation, shift=shift, moved=calls), only)

    best = None
    for way, most in ((1, latest), (-1, 0 if only else -earliest)):
        most = min(most, abs(best.relaxation.shift) - 1) if best else most
        best = _least_shift(trials, calls, way, most, attempt) or best
    return best


def _least_shift(
    trials: Trials, calls: tuple[str, ...], way: int, most: int, attempt: Callable[[int], Attempt | None]
) -> Attempt | None:
    """Strides out over the shifts that have a path, and halves its way back from the first that works."""
    best, failed, start = None, 0, 1
    while failed < most:
        shift = trials.plan.next_path(calls, way * start, way * most)
        if shift is not None and (found := attempt(shift)):
            best, most = found, abs(shift) - 1
        elif shift is not None:
            failed = abs(shift)
        else:
            most = start - 1 if best else failed
        start = (failed + most + 1) // 2 if best else min(failed + max(STRIDE, failed // 4), most)
    return best


def needs_of(attempt: Attempt) -> list[str]:
    relaxation, journey, wording = attempt.relaxation, attempt.journey, attempt.instance.wording
    needs = []
    if units := relaxation.extra_units:
        homes = [it for it in attempt.trace.journeys.values() if it.train in {unit.id for unit in units}]
        home = max(
            (visit for it in homes or [journey] for visit in it.visits), key=lambda visit: visit.length
        )
        needs.append(f"{_more(len(units), 'unit')} of {units[0].category} by {wording.time(home.exit)}")
    needs += [f"{_more(places, 'place')} on {yard}" for yard, places in relaxation.extra_places]
    if relaxation.extra_operations:
        when = f" on {listed(days)}" if (days := attempt.days_over_quota()) else " a day"
        needs.append(f"{_more(relaxation.extra_operations, 'maintenance operation')}{when}")
    needs += [f"one more in the team {quote(it)}" for it in relaxation.extra_members]
    needs += [f"an hour more at each end of the hours of {quote(it)}" for it in relaxation.longer_hours]
    for task in relaxation.any_track:
        needs.append(f"a place for {task} on {listed(attempt.new_tracks(task)) or 'another track'}")
    return needs


def tell_remedy(attempt: Attempt) -> str:
    relaxation, needs = attempt.relaxation, needs_of(attempt)
    if not (relaxation.shift or relaxation.regrouped):
        return f"It needs {', and '.join(needs)}."
    fits = f"It fits {abs(relaxation.shift)} s {'later' if relaxation.shift > 0 else 'earlier'}"
    fits = "It fits if its whole convoy is planned afresh" if relaxation.regrouped else fits
    return f"{fits}, given {', and '.join(needs)}." if needs else f"{fits}."


def _more(count: int, thing: str) -> str:
    return f"one more {thing}" if count == 1 else f"{count} more {thing}s"
