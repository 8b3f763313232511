"""How many trains a line can take, and where a new passing loop would help most."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from shunter.line.instance import Instance, Line, Location
from stages.budget import Budget
from stages.line.exact import exact, first_that_works
from stages.line.incumbent import BestTimetable
from stages.line.model import LagModel, build_model

ENDLESS = 10**6
"""So many trains that no timetable gains from the service's start or end."""


class RoundTrip(NamedTuple):
    place: str
    round_trip: int
    """Running both ways, with the stops at its halts."""
    interval: int
    """The paper's: the round trip, one reception and one expedition."""


class Loop(NamedTuple):
    """What the line could do with one more passing loop. None is for what could not be worked out."""

    place: str
    shortest_period: int | None
    cost: int | None


@dataclass(frozen=True)
class Capacity:
    stretches: list[RoundTrip]
    """Longest first."""
    shortest_period: int | None
    """None if time ran out."""
    periods: tuple[int, ...]
    """At which the costs are taken."""
    cost: int | None
    loops: list[Loop]
    """Best first."""
    finished: bool

    def trains_in(self, seconds: int) -> int | None:
        """Formula 4.1, for both directions together. It sets no limit without single track."""
        return 2 * (seconds // self.stretches[0].interval) if self.stretches else None


def assess(instance: Instance, at_its_periods: bool, budget: Budget) -> Capacity:
    """Loops are ranked by the journeys at the instance's periods, or else by the shortest period."""
    model = _endless(instance)
    stretches = []
    for conflict in sorted(model.stretches, key=lambda conflict: -conflict.cycle):
        round_trip = conflict.cycle - 2 * instance.expedition
        stretches.append(
            RoundTrip(conflict.place, round_trip, round_trip + instance.reception + instance.expedition)
        )
    shortest = shortest_period(model, budget)
    if shortest and not at_its_periods:
        instance = instance.model_copy(update={"periods": (shortest,)})
    cost = _cost(_endless(instance), budget) if shortest else None

    loops = []
    for place, line in _with_one_more_loop(model).items():
        if not budget.spent():
            improved = _endless(instance.model_copy(update={"line": line}))
            loops.append(Loop(place, shortest_period(improved, budget), _cost(improved, budget)))

    def rank(loop: Loop) -> list[tuple[bool, int | None]]:
        figures = (loop.cost, loop.shortest_period) if at_its_periods else (loop.shortest_period, loop.cost)
        return [(figure is None, figure) for figure in figures]

    return Capacity(stretches, shortest, instance.periods, cost, sorted(loops, key=rank), not budget.spent())


def _endless(instance: Instance) -> LagModel:
    return replace(build_model(instance), trains=ENDLESS)


def shortest_period(model: LagModel, budget: Budget) -> int | None:
    """A longer period need not work where a shorter does, so each is tried in turn."""
    floor = max((conflict.cycle for conflict in model.conflicts), default=1)
    # Beyond this, one pair of trains can have the line to itself.
    ceiling = 2 * (model.free_cost + floor)
    return first_that_works(model, [floor], budget) or first_that_works(model, range(floor, ceiling), budget)


def _cost(model: LagModel, budget: Budget) -> int | None:
    incumbent = BestTimetable(model, budget)
    bound = exact(incumbent)
    return (
        model.free_cost + incumbent.best.waiting
        if incumbent.best and incumbent.best.waiting == bound
        else None
    )


def _with_one_more_loop(model: LagModel) -> dict[str, Line]:
    """At each halt on single track; and halfway along the longest stretch, if that has no halt."""
    line, locations = model.instance.line, model.instance.line.locations

    def changed(at: int, *rows: Location) -> Line:
        return line.model_copy(update={"locations": (*locations[:at], *rows, *locations[at + 1 :])})

    lines = {
        halt.name: changed(at, halt.model_copy(update={"tracks": 2}))
        for at, halt in enumerate(locations)
        if at not in model.stations and 1 in (locations[at - 1].tracks_to_next, halt.tracks_to_next)
    }
    if model.stretches:
        leg = max(model.stretches, key=lambda conflict: conflict.cycle).slot // 2
        top, bottom = model.stations[leg : leg + 2]
        start = locations[top]
        if bottom == top + 1 and min(start.run_down, start.run_up) > 1:
            down, up = start.run_down // 2, start.run_up // 2
            place = f"halfway from {start.name} to {locations[bottom].name}"
            nearer = start.model_copy(update={"run_down": start.run_down - down, "run_up": start.run_up - up})
            lines[place] = changed(top, nearer, Location(name=place, run_down=down, run_up=up))
    return lines
