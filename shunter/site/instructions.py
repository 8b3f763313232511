"""What has changed between two plans, as a controller would pass it on: "2A10 to platform 4, not 3"."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import groupby, pairwise, zip_longest
from typing import NamedTuple

from shunter.site.checker.journeys import Journey, Operation, Visit
from shunter.site.checker.movements import stops
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Arrival, Departure, Instance, Kind
from shunter.site.plan import EventKind


class _Note(NamedTuple):
    """For one unit. Those of a coupled train are told together."""

    time: int
    call: str
    """Or the unit, if it is neither arriving nor departing."""
    text: str
    partner: str = ""
    former_partner: str = ""


class _Shunt(NamedTuple):
    origin: str
    destination: str
    time: int
    route: str


def instructions(before: PlanTrace, after: PlanTrace) -> list[str]:
    """Sentences in order of time. `before` has the instance without the news.

    The two need hold only the trains that differ, and those that these are coupled to.
    """
    teller = _Teller(before, after)
    together = defaultdict(list)
    for train in before.journeys | after.journeys:
        if before.schedules.get(train) != after.schedules.get(train):
            for note in teller.notes(before.journeys.get(train), after.journeys.get(train)):
                together[note.time, note.text, bool(note.partner), bool(note.former_partner)].append(note)
    in_order = sorted(together.items(), key=lambda it: it[0][0])
    return list(dict.fromkeys(teller.sentence(notes) for _, notes in in_order))


class CallNames:
    """A station's trains by their names, or by their units where only some of these are meant."""

    def __init__(self, instance: Instance) -> None:
        self._trains, self._labels = instance.trains, instance.labels()
        self._arrivals = {arrival.train: arrival.id for arrival in instance.arrivals.values()}

    def of(self, names: Iterable[str]) -> list[str]:
        calls = {name: self._arrivals.get(name, name) for name in names}
        meant, told = set(calls.values()), dict[str, None]()
        for name, call in calls.items():
            train = self._trains.get(label := self._labels.get(call, ""))
            is_whole = train and meant >= set(train.arrivals if call in train.arrivals else train.departures)
            told[label if is_whole else name] = None
        return list(told)


class _Teller:
    def __init__(self, before: PlanTrace, after: PlanTrace) -> None:
        self._before, self._after, self._wording = before, after, after.instance.wording
        self._time, old, new = self._wording.short_time, before.instance, after.instance
        # The news may have cancelled a train, or restored one.
        known = {"trains": new.trains | old.trains, "arrivals": new.arrivals | old.arrivals}
        self._names = CallNames(old.model_copy(update=known))

    def sentence(self, notes: list[_Note]) -> str:
        subject, partner, former = (
            " + ".join(self._names.of(filter(None, names)))
            for names in zip(*sorted((it.call, it.partner, it.former_partner) for it in notes), strict=True)
        )
        return f"{subject} {notes[0].text}" + f" {partner}" * bool(partner) + f", not {former}" * bool(former)

    def notes(self, old: Journey | None, new: Journey | None) -> Iterator[_Note]:
        if new:
            yield from self._calls(old, new)
            yield from self._partner(old, new)
            yield from self._shunts(old, new)
            yield from self._operations(old, new)
        if old:
            yield from self._dropped_calls(old, new)

    def _dropped_calls(self, old: Journey, new: Journey | None) -> Iterator[_Note]:
        instance = self._after.instance
        if not new and not old.arrival:
            yield _Note(0, old.train, "is left out of the plan")
        for call, _, time in old.served():
            if call.id not in (instance.arrivals if call is old.arrival else instance.departures):
                yield _Note(time, call.id, "is cancelled")
            elif call is old.arrival and not new:
                yield _Note(time, call.id, "cannot be taken in")
            elif call is old.departure and call.id not in self._after.covering:
                yield _Note(time, call.id, "cannot run")

    def _calls(self, old: Journey | None, new: Journey) -> Iterator[_Note]:
        for call, visit, time in new.served():
            arrives = call is new.arrival
            former = old if arrives else next(iter(self._before.covering.get(call.id, ())), None)
            yield from self._call(call, new, former, visit, time)

    def _call(
        self, call: Arrival | Departure, new: Journey, old: Journey | None, visit: Visit, time: int
    ) -> Iterator[_Note]:
        verb, way = ("arrives", "to") if call is new.arrival else ("departs", "from")
        platform = self._track(visit.resource.id)
        if not old:
            yield _Note(time, call.id, f"{verb} after all, at {self._time(time)}, {way} {platform}")
            return
        _, old_visit, old_time = next(it for it in old.served() if it[0].id == call.id)
        if time != old_time:
            yield _Note(time, call.id, f"{verb} at {self._times(time, old_time)}")
        route, old_route = (self._call_route(it, call is new.arrival) for it in (new, old))
        if visit.resource.id != old_visit.resource.id:
            former, is_plain = self._track(old_visit.resource.id), platform.startswith("platform ")
            yield _Note(time, call.id, f"{way} {platform}, not {former.removeprefix('platform ' * is_plain)}")
        elif route != old_route:
            yield _Note(time, call.id, f"{verb} {_other_route(route, old_route)}")

    def _partner(self, old: Journey | None, new: Journey) -> Iterator[_Note]:
        former = old.departure.id if old and old.departure else ""
        last = stops(new)[-1]
        if new.departure and new.departure.id != former and not (new.arrival and new.arrival.through):
            yield _Note(last.exit, new.train, "forms", new.departure.id, former)
        elif former and not new.departure:
            yield _Note(last.enter, new.train, f"stays at {self._track(last.resource.id)}")

    def _shunts(self, old: Journey | None, new: Journey) -> Iterator[_Note]:
        """Moves between the same places are matched first, and then the others in their order."""
        before, after = self._shunts_of(old) if old else [], self._shunts_of(new)
        matcher = SequenceMatcher(None, [it[:2] for it in before], [it[:2] for it in after], autojunk=False)
        for _, first, end, new_first, new_end in matcher.get_opcodes():
            for was, shunt in zip_longest(before[first:end], after[new_first:new_end]):
                if was != shunt:
                    yield _Note((shunt or was).time, new.train, self._shunt(was, shunt))

    def _shunt(self, was: _Shunt | None, shunt: _Shunt | None) -> str:
        move = shunt or was
        assert move
        resources = self._after.instance.resources
        verb = "runs empty" if any(resources[it].is_depot for it in move[:2]) else "shunts"
        text = f"{verb} from {self._track(move.origin)} to {self._track(move.destination)} at "
        if not was or not shunt:
            return "no longer " * (not shunt) + text + self._time(move.time)
        if was[:2] == shunt[:2] and was.time != shunt.time:
            return text + self._times(shunt.time, was.time)
        text += self._time(shunt.time)
        if was[:2] == shunt[:2]:
            return f"{text} {_other_route(shunt.route, was.route)}"
        ends = zip(("from", "to"), was[:2], shunt[:2], strict=True)
        instead = [f"{way} {self._track(place)}" for way, place, now in ends if place != now]
        instead += [f"at {self._near(was.time, shunt.time)}"] * (was.time != shunt.time)
        return f"{text}, not {' '.join(instead)}"

    def _shunts_of(self, journey: Journey) -> list[_Shunt]:
        visits = journey.visits
        halts = [index for index, visit in enumerate(visits) if visit.resource.kind != Kind.TRACK_GROUP]
        return [
            _Shunt(visits[one].resource.id, visits[two].resource.id, visits[one].exit, route)
            for one, two in pairwise(halts)
            for route in [self._route(visits[one + 1 : two])]
        ]

    def _operations(self, old: Journey | None, new: Journey) -> Iterator[_Note]:
        """Each coupling is told once, for the convoy on side A."""
        before, after = (
            [(self._operation(op), op) for op in it.operations] if it else [] for it in (old, new)
        )
        dropped = [(text, it) for text, it in before if text and (text, it.begin[:3]) not in _when(after)]
        for text, operation in after:
            if not text or (text, operation.begin[:3]) in _when(before):
                yield from self._overrun(new, operation, [it for _, it in before])
                continue
            time, place = operation.begin.time, operation.begin.resource
            was = next((it for it in dropped if it[0] == text), None)
            dropped = [it for it in dropped if it is not was]
            is_retimed = was and was[1].begin.resource == place
            when = self._times(time, was[1].begin.time) if was and is_retimed else self._time(time)
            yield _Note(time, new.train, f"is {text} at {self._track(place)} at {when}")
        for text, operation in dropped:
            yield _Note(operation.begin.time, new.train, f"is no longer {text}")

    def _overrun(self, new: Journey, job: Operation, before: list[Operation]) -> Iterator[_Note]:
        for was in before:
            if job.begin.kind is EventKind.BEGIN_TASK and was.begin == job.begin and was.end != job.end:
                text = f"finishes its {job.begin.complement} at {self._times(job.end.time, was.end.time)}"
                yield _Note(job.end.time, new.train, text)

    def _operation(self, operation: Operation) -> str:
        if operation.begin.kind is EventKind.BEGIN_TASK:
            return f"given its {operation.begin.complement}"
        if operation.begin.kind is EventKind.BEGIN_MAINTENANCE:
            service = self._wording.service(operation.begin.complement)
            return {"wash": "washed", "workshop": "repaired"}.get(service, f"maintained ({service})")
        part, whole = sorted((operation.before, operation.after), key=len)
        verb = "coupled to" if operation.begin.kind is EventKind.BEGIN_JUNCTION else "uncoupled from"
        return f"{verb} {' + '.join(whole[len(part) :])}" if whole[0] == part[0] else ""

    def _call_route(self, journey: Journey, arrives: bool) -> str:
        runs = [
            list(it) for _, it in groupby(journey.visits, lambda it: it.resource.kind == Kind.TRACK_GROUP)
        ]
        return self._route(runs[0 if arrives else -1])

    def _route(self, crossings: Sequence[Visit]) -> str:
        return self._wording.route((it.resource.id, it.entry_gate, it.exit_gate) for it in crossings)

    def _track(self, name: str) -> str:
        return re.sub("^Platform ", "platform ", name)

    def _times(self, new: int, old: int) -> str:
        return f"{self._time(new)}, not {self._near(old, new)}"

    def _near(self, time: int, other: int) -> str:
        """Without its day, if that has just been named."""
        return self._time(time).removeprefix(f"{self._wording.day(other)} ")


def _when(operations: list[tuple[str, Operation]]) -> set[tuple[str, tuple[object, ...]]]:
    return {(text, it.begin[:3]) for text, it in operations}


def _other_route(route: str, former: str) -> str:
    """Only the parts that differ are named."""
    new, old = route.split(", "), former.split(", ")
    taken, left = (", ".join(it for it in one if it not in other) for one, other in ((new, old), (old, new)))
    return f"by {taken}, not {left}" if taken and left else f"by {route or 'another gate'}"
