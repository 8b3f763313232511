"""A solution as each train sees it. A broken one is followed as far as it can be."""

from dataclasses import dataclass, field

from shunter.dispatch import Event, Instance, Solution


@dataclass
class Journey:
    name: str
    events: list[Event] = field(default_factory=list)
    delay: int = 0
    """In seconds, where it is furthest behind a threshold."""
    cost: int = 0


def journeys_in(instance: Instance, solution: Solution) -> list[Journey]:
    names = instance.train_names or map(instance.train_name, range(len(instance.trains)))
    journeys = [Journey(name) for name in names]
    for event in solution.events:
        if 0 <= event.train < len(journeys) and 0 <= event.operation < len(instance.trains[event.train]):
            journeys[event.train].events.append(event)
    starts = {(train, operation): time for time, train, operation in solution.events}
    for train, operation, threshold, coeff, increment in instance.objective:
        if (late := starts.get((train, operation), -1) - threshold) >= 0 and (coeff or increment):
            journeys[train].delay = max(journeys[train].delay, late)
            journeys[train].cost += coeff * late + increment
    return journeys
