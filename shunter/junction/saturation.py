"""The question that `saturate` answers, its one extra rule, and the capacity of each line on its own."""

import math
from typing import NamedTuple

from pydantic import Field, JsonValue

from shunter.errors import InputError
from shunter.junction.blocking import blocking_times
from shunter.junction.checker import ROUNDING, Verdict, check
from shunter.junction.course import course_of
from shunter.junction.model import Flow, Frozen, Junction, Share
from shunter.junction.plan import Plan
from shunter.junction.running import fastest_run
from shunter.junction.validation import validate_junction
from shunter.tables import quote
from shunter.tables.input_log import suggestion

MOST_TRAINS = 20_000
"""That the flows would carry in the period if they never met."""
MOST_WAYS = 1_000
"""Routes, counted once for each flow that may take them."""
BY_METHOD = "trains_by_method"
"""The note in which a plan says how many trains each method fitted."""
FLAT_OUT_BOUND, FLAT_OUT = "flat_out_bound", "plans in which every train runs flat out"
"""The note that has the most trains in such plans, and the words for them."""


class Saturation(Frozen):
    """How many trains of the junction's flows fit in its period? Its timetable is left aside."""

    junction: Junction
    shares: dict[str, Share] = Field(default_factory=dict)
    """By class, the least part of all trains that must be of it."""

    @property
    def name(self) -> str:
        return self.junction.name

    @property
    def classes(self) -> list[str]:
        return list(dict.fromkeys(flow.label for flow in self.junction.flows))


class LineCapacity(NamedTuple):
    """A flow alone on its usual route. Headways are seconds, and capacities trains in the period."""

    flow: str
    traffic_class: str
    formula_headway: float | None
    """(aspects * longest block + train length) / mean speed. None under route locking."""
    formula_capacity: int | None
    headway: float
    """The longest blocking time of a section."""
    capacity: int


def line_capacity(junction: Junction, flow: Flow) -> LineCapacity:
    course = course_of(junction, flow, flow.routes[0])
    run = fastest_run(course)
    headway = max(time.end - time.start for time in blocking_times(course, run))
    formula = None
    if junction.safety.system == "block":
        block_length = max(
            sum(passage.end - passage.start for passage in course.passages if passage.block == block)
            for block in junction.route[course.route].blocks
        )
        formula = (
            (junction.safety.aspects * block_length + course.train_type.length) * run.exit / course.length
        )
    return LineCapacity(
        flow=flow.id,
        traffic_class=flow.label,
        formula_headway=formula,
        formula_capacity=None if formula is None else math.floor(junction.period / formula + ROUNDING),
        headway=headway,
        capacity=math.ceil(junction.period / headway - ROUNDING),
    )


def flows_of_timetable(junction: Junction) -> tuple[Flow, ...]:
    """A flow for each set of like trains, named after the first. It keeps their dwells, not their times."""
    flows: dict[Flow, str] = {}
    for train in junction.trains:
        flow = Flow(
            id="flow",
            train_type=train.train_type,
            traffic_class=train.traffic_class,
            routes=train.routes,
            stops=tuple(stop.untimed() for stop in train.stops),
            entry_speed=0 if train.turnaround else train.entry_speed,
            exit_speed=0 if train.id in junction.onward else train.exit_speed,
        )
        flows.setdefault(flow, train.id)
    return tuple(flow.replace(id=name) for flow, name in flows.items())


def trains_by_method(plan: Plan) -> dict[str, JsonValue]:
    note = plan.notes.get(BY_METHOD)
    return note if isinstance(note, dict) else {}


def validate_saturation(saturation: Saturation) -> None:
    junction = saturation.junction
    validate_junction(junction)
    if not junction.flows:
        raise InputError(f'{junction.name} has no "flows", which say what trains to fill it with; add some')
    for name in saturation.shares:
        require_class(name, saturation.classes)
    if (total := sum(saturation.shares.values())) > 1 + ROUNDING:
        raise InputError(f"the least shares add up to {total:.1%}; they cannot pass 100%")
    if (ways := sum(len(flow.routes) for flow in junction.flows)) > MOST_WAYS:
        raise InputError(f"the flows have {ways:,} routes between them; the most is {MOST_WAYS:,}")
    if (trains := sum(line_capacity(junction, flow).capacity for flow in junction.flows)) > MOST_TRAINS:
        raise InputError(
            f"the lines carry {trains:,} trains, and the most is {MOST_TRAINS:,}; shorten the period"
        )


def require_class(name: str, classes: list[str]) -> None:
    if name not in classes:
        hint = suggestion(name, classes) or f"; the classes are {', '.join(map(quote, classes))}"
        raise InputError(f"no flow is of the class {quote(name)}{hint}")


def check_saturation(saturation: Saturation, plan: Plan) -> Verdict:
    return check(saturation.junction, plan.model_copy(update={"shares": saturation.shares}))
