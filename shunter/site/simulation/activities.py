"""A plan as the things that can start late: moves, operations, other traffic and closures."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from shunter.site.checker.journeys import Journey, Operation, Visit
from shunter.site.checker.movements import stops
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Arrival, Departure, Kind
from shunter.site.plan import EventKind


@dataclass(eq=False, slots=True)
class Activity:
    """It is late as a whole: a move does not halt between two stops, and work takes as long as planned."""

    time: int
    """As planned. For a call, that at the platform."""
    words: tuple[str, str] = ("", "")
    """What is said before and after its trains' names: `the shunt of `, ` to Siding 1`."""
    units: list[str] = field(default_factory=list)
    calls: list[Arrival | Departure] = field(default_factory=list)
    closes: bool = False
    """It is a closure, or the end of a team's hours."""

    @property
    def group(self) -> str:
        return self.calls[0].group


class Passage(NamedTuple):
    """A visit, with the moves that begin and end it. There is none at either end of the horizon."""

    visit: Visit
    coming: Activity | None
    work: list[tuple[Operation, Activity]]
    going: Activity | None


class Activities:
    def __init__(self, trace: PlanTrace) -> None:
        self._trace = trace
        self.by_key: dict[Hashable, Activity] = {}
        self.passages = {train: self._follow(journey) for train, journey in trace.journeys.items()}
        """By unit, in the order of its visits."""

    def imposed(self, key: Hashable, time: int, noun: str, *, closes: bool = False) -> Activity:
        return self.by_key.setdefault(key, Activity(time, (noun, ""), closes=closes))

    def trains(self, activity: Activity) -> tuple[str, ...]:
        """As the timetable calls them; between its calls, a unit has its own name."""
        names = map(self._trace.label, activity.calls)
        return tuple(dict.fromkeys(names)) or tuple(activity.units)

    def told(self, activity: Activity) -> str:
        return "+".join(self.trains(activity)).join(activity.words)

    def _follow(self, journey: Journey) -> list[Passage]:
        halts = stops(journey)
        moves = [self._move(journey, *ends) for ends in zip([None, *halts], [*halts, None], strict=True)]
        passages, leg = [], 0
        for visit in journey.visits:
            if visit.resource.kind is Kind.TRACK_GROUP:
                passages.append(Passage(visit, moves[leg], [], moves[leg]))
            else:
                work = [(it, self._work(it)) for it in journey.operations if it.visit is visit]
                passages.append(Passage(visit, moves[leg], work, moves[leg + 1]))
                leg += 1
        return passages

    def _move(self, journey: Journey, origin: Visit | None, goal: Visit | None) -> Activity | None:
        call: Arrival | Departure | None = None
        if origin and goal:
            noun = "empty run" if origin.resource.is_depot or goal.resource.is_depot else "shunt"
            words = f"the {noun} of ", f" to {goal.resource.id}"
        elif call := journey.departure if origin else journey.arrival:
            words = "", ""
        else:
            return None
        stop = origin or goal
        assert stop
        time, convoy = (stop.exit, stop.convoy_out) if origin else (stop.enter, stop.convoy_in)
        key = frozenset(convoy), time, origin and origin.resource.id, goal and goal.resource.id
        move = self._shared(key, time, words, journey.train)
        move.calls += [call] if call else []
        return move

    def _work(self, operation: Operation) -> Activity:
        begin = operation.begin
        nouns = {EventKind.BEGIN_JUNCTION: "coupling", EventKind.BEGIN_DISJUNCTION: "uncoupling"}
        noun, units = nouns.get(begin.kind), frozenset(operation.before + operation.after)
        if begin.kind is EventKind.BEGIN_TASK:
            noun, units = begin.complement, frozenset([operation.visit.train])
        noun, key = (
            noun or self._trace.instance.wording.work(begin.complement),
            (units, begin.time, begin.kind),
        )
        return self._shared(key, begin.time, (f"the {noun} of ", ""), operation.visit.train)

    def _shared(self, key: Hashable, time: int, words: tuple[str, str], unit: str) -> Activity:
        activity = self.by_key.setdefault(key, Activity(time, words))
        activity.units.append(unit)
        return activity
