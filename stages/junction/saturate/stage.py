"""The stages of `saturate`."""

from functools import partial

from pydantic import JsonValue

from shunter.junction.plan import Plan
from shunter.junction.saturation import BY_METHOD, Saturation, trains_by_method
from stages import compiled
from stages.budget import Budget
from stages.junction.pack import grasp, moves, state
from stages.junction.pack.incumbent import LEAST_SECONDS
from stages.junction.saturate import sequence
from stages.junction.saturate.bound import upper_bound
from stages.junction.saturate.hybrid import Hybrid
from stages.junction.saturate.itineraries import Itineraries
from stages.junction.saturate.packing import pack_by_grasp
from stages.junction.saturate.schedule import Schedule, greedy, runs_of, schedule_of

ENTRY_POINTS = (
    state.return_to_best,
    moves.anneal,
    moves.fill,
    grasp.construct,
    grasp.exchange,
    sequence.adopt_trial,
    sequence.resequence,
)
is_compiled, load = partial(compiled.is_cached, ENTRY_POINTS), partial(compiled.load, ENTRY_POINTS)


def bound_trains(saturation: Saturation, budget: Budget) -> int:
    return upper_bound(Itineraries(saturation), budget)


def by_greedy(saturation: Saturation, bound: int, budget: Budget) -> Plan:
    itineraries = Itineraries(saturation)
    return _told(_plan(itineraries, greedy(itineraries), bound, "greedy"), budget)


def by_grasp(saturation: Saturation, bound: int, budget: Budget) -> Plan:
    itineraries = Itineraries(saturation)
    return _told(_plan(itineraries, pack_by_grasp(itineraries, budget), bound, "grasp"), budget)


def by_hybrid(saturation: Saturation, start: Plan, packed: Plan, bound: int, budget: Budget) -> Plan:
    itineraries = Itineraries(saturation)
    budget = budget.at_least(LEAST_SECONDS)
    earlier = {**trains_by_method(start), **trains_by_method(packed)}

    def plan(schedule: Schedule) -> Plan:
        return _plan(itineraries, schedule, bound, "hybrid", earlier)

    def tell(schedule: Schedule) -> None:
        budget.on_best(-len(schedule), lambda: plan(schedule))

    starts = [schedule_of(itineraries, packed), schedule_of(itineraries, start)]
    return plan(Hybrid(itineraries, starts, bound, budget, tell).search())


def _told(plan: Plan, budget: Budget) -> Plan:
    budget.on_best(-len(plan.runs), lambda: plan)
    return plan


def _plan(
    itineraries: Itineraries,
    schedule: Schedule,
    bound: int,
    method: str,
    earlier: dict[str, JsonValue] | None = None,
) -> Plan:
    over = "plans in which every train runs flat out"
    if any(itineraries.shares):
        over += " and each class has its share"
    notes: dict[str, JsonValue] = {BY_METHOD: {**(earlier or {}), method: len(schedule)}}
    return Plan(runs=runs_of(itineraries, schedule), bound=bound, bound_over=over, notes=notes)
