"""One table of every call: when and where it is served, by which unit, or that it is lost."""

from collections.abc import Iterator
from typing import NamedTuple

from shunter.site.checker.journeys import Journey
from shunter.site.checker.movements import stops
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Arrival, Departure, Instance, Kind
from shunter.tables import format_table

COLUMNS = (
    *("Call", "Kind", "From or to", "Status", "Seconds moved", "Platform", "Preferred"),
    *("Forms", "Formed by", "Unit", "Group", "Route"),
)
"""Those that follow the timetabled and the planned time."""


class PlannedCall(NamedTuple):
    call: Arrival | Departure
    label: str
    """What the planner calls its train."""
    far_end: str
    time: int | None = None
    """As planned. This and the rest are empty for a call that is lost."""
    platform: str = ""
    preferred: bool | None = None
    """Whether it has a platform that it prefers; None if it has no preference."""
    other_working: str = ""
    """What its unit does after an arrival, or did before a departure."""
    unit: str = ""

    @property
    def cells(self) -> tuple[str | int | None, ...]:
        arrives = isinstance(self.call, Arrival)
        moved = None if self.time is None else self.time - self.call.time
        return (
            self.label,
            "arrival" if arrives else "departure",
            self.far_end,
            "lost" if moved is None else "moved" if moved else "on time",
            moved or None,
            self.platform,
            yes_or_no(self.preferred),
            *((self.other_working, "") if arrives else ("", self.other_working)),
            *(self.unit, self.call.group, self.call.route),
        )


def yes_or_no(answer: bool | None) -> str:
    return "" if answer is None else "yes" if answer else "no"


def planned_calls(trace: PlanTrace) -> list[PlannedCall]:
    """In the order of the timetable."""
    instance, labels = trace.instance, trace.instance.labels()
    platforms = {name for name, resource in instance.resources.items() if resource.kind == Kind.PLATFORM}
    rows = {(type(row.call), row.call.id): row for row in _as_lost(instance, labels)}
    for journey in trace.journeys.values():
        for call, visit, time in journey.served():
            # A call that lists every platform, or none, does not mind where it goes.
            minds = call.preferred_platforms and not platforms.issubset(call.preferred_platforms)
            rows[type(call), call.id] = rows[type(call), call.id]._replace(
                time=time,
                platform=visit.resource.id,
                preferred=visit.resource.id in call.preferred_platforms if minds else None,
                other_working=_other_working(journey, call, labels),
                unit=journey.train,
            )
    return sorted(rows.values(), key=lambda row: row.call.time)


def format_calls(trace: PlanTrace) -> str:
    word = trace.instance.wording.time
    rows = [
        [
            word(row.call.time),
            "" if row.time is None else word(row.time),
            *(str(it or "") for it in row.cells),
        ]
        for row in planned_calls(trace)
    ]
    return format_table([["Timetabled", "Planned", *COLUMNS], *rows])


def _as_lost(instance: Instance, labels: dict[str, str]) -> Iterator[PlannedCall]:
    trains = instance.trains
    for arrival in instance.arrivals.values():
        label = labels.get(arrival.id, arrival.id)
        yield PlannedCall(arrival, label, trains[label].origin if label in trains else "")
    for departure in instance.departures.values():
        label = labels.get(departure.id, departure.id)
        yield PlannedCall(departure, label, trains[label].destination if label in trains else "")


def _other_working(journey: Journey, call: Arrival | Departure, labels: dict[str, str]) -> str:
    arrives, places = isinstance(call, Arrival), [visit.resource for visit in stops(journey)]
    other = journey.departure if arrives else journey.arrival
    if other is None:
        return f"{'stays at' if arrives else 'starts at'} {places[-1 if arrives else 0].id}" if places else ""
    if journey.arrival and journey.arrival.through:
        return "runs through"
    depots = [place.id for place in places if place.is_depot]
    return labels.get(other.id, other.id) + (f" via {depots[0]}" if depots else "")
