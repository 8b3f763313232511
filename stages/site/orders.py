"""An assignment as the compiled stages take it, in the order in which to schedule it (section 4.2.8)."""

from typing import Annotated

from stages.compiled import Array, Record, Tables, Vector, compiled, table
from stages.site.assignment import Assignment
from stages.site.kernel.planning.planner import plan
from stages.site.kernel.tables.model import Model
from stages.site.kernel.tables.records import NONE, Step
from stages.site.kernel.tables.state import State
from stages.site.kernel.tables.track import WORKS


class Order(Record):
    unit: int
    departure: int
    works: int
    work_day: Annotated[Vector[int], 2]


class Orders(Tables):
    orders: Array[Order]
    order_of: Array[int]
    """By call."""
    virtual: Array[Step]
    """By call, the leg that stands in for it until its turn."""


def sort_orders(model: Model, assignment: Assignment) -> Orders:
    timetable, calls = model.timetable, model.timetable.tables["calls"]
    rows = []
    for pairing in assignment.pairings:
        days = [NONE, NONE]
        for kind, day in pairing.maintenance.items():
            days[WORKS[kind]] = NONE if day is None else day - 1
        works = sum(1 << WORKS[kind] for kind in pairing.maintenance)
        rows.append(
            (timetable.unit_index[pairing.train], timetable.departure_index[pairing.departure], works, days)
        )
    time, dwell, link, next_mate = (
        calls[name].tolist() for name in ("time", "max_dwell", "link", "next_mate")
    )
    serving = {call: index for index, row in enumerate(rows) for call in row[:2]}

    def priority(index: int) -> tuple[bool, bool, bool, int]:
        unit, departure, works, _ = rows[index]
        immediate = not works and time[departure] - time[unit] <= max(dwell[unit], dwell[departure])
        return not immediate, link[departure] == NONE, bool(works), time[departure]

    # A linked train waits for the one that it will be; companions follow each other at once.
    done: dict[int, None] = {}
    pending = sorted(range(len(rows)), key=priority, reverse=True)
    while pending:
        unit, departure, _, _ = rows[index := pending.pop()]
        source = serving.get(link[unit])
        if source is not None and source not in done:
            pending += [index, source]
        elif index not in done:
            done[index] = None
            pending += [serving[mate] for mate in (next_mate[departure], next_mate[unit]) if mate in serving]
    orders, order_of = table(Order, len(rows)), table(int, len(calls), fill=NONE)
    for position, index in enumerate(done):
        orders[position] = rows[index]
        order_of[list(rows[index][:2])] = position
    return Orders(orders=orders, order_of=order_of, virtual=table(Step, len(calls)))


@compiled
def carry_out(state: State, order: Order, attempts: int) -> bool:
    """Plan a unit as it was assigned, with more maintenance if a broken link has made that necessary."""
    if state.itineraries[order.unit].placed or state.partner[order.departure] != NONE:
        return False
    for kind in range(2):
        state.request.work_day[kind] = order.work_day[kind]
    return plan(state, order.unit, order.departure, order.works, attempts)
