"""The stages of `saturate`."""

from functools import partial

from shunter.junction.plan import Plan
from shunter.junction.saturation import BY_METHOD, FLAT_OUT, FLAT_OUT_BOUND, Saturation, trains_by_method
from stages import compiled
from stages.budget import Budget
from stages.junction.pack import grasp, moves, state
from stages.junction.pack.incumbent import LEAST_SECONDS
from stages.junction.saturate import sequence
from stages.junction.saturate.bound import flat_out_bound, upper_bound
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
    """The bound that the later stages take, which holds for trains that run flat out."""
    return flat_out_bound(Itineraries(saturation), budget)


def by_greedy(saturation: Saturation, bound: int, budget: Budget) -> Plan:
    itineraries = Itineraries(saturation)
    blank = _blank(saturation, itineraries, bound)
    return _told(_plan(itineraries, greedy(itineraries), blank, "greedy"), budget)


def by_grasp(saturation: Saturation, bound: int, budget: Budget) -> Plan:
    itineraries = Itineraries(saturation)
    blank = _blank(saturation, itineraries, bound)
    return _told(_plan(itineraries, pack_by_grasp(itineraries, budget), blank, "grasp"), budget)


def by_hybrid(saturation: Saturation, start: Plan, packed: Plan, bound: int, budget: Budget) -> Plan:
    itineraries = Itineraries(saturation)
    blank = _blank(saturation, itineraries, bound, start, packed)

    def tell(schedule: Schedule) -> None:
        budget.on_best(-len(schedule), lambda: _plan(itineraries, schedule, blank, "hybrid"))

    starts = [schedule_of(itineraries, packed), schedule_of(itineraries, start)]
    best = Hybrid(itineraries, starts, bound, budget.at_least(LEAST_SECONDS), tell).search()
    return _plan(itineraries, best, blank, "hybrid")


def _told(plan: Plan, budget: Budget) -> Plan:
    budget.on_best(-len(plan.runs), lambda: plan)
    return plan


def _blank(saturation: Saturation, itineraries: Itineraries, flat_out: int, *earlier: Plan) -> Plan:
    """All that a plan says but its trains."""
    by_method = {name: count for plan in earlier for name, count in trains_by_method(plan).items()}
    known = [plan.bound for plan in earlier if plan.proven_bound is not None]
    bound = known[0] if known else upper_bound(itineraries, Budget())
    return Plan(shares=saturation.shares, bound=bound, notes={BY_METHOD: by_method, FLAT_OUT_BOUND: flat_out})


def _plan(itineraries: Itineraries, schedule: Schedule, blank: Plan, method: str) -> Plan:
    return blank.replace(
        runs=runs_of(itineraries, schedule),
        best_among=FLAT_OUT if len(schedule) == blank.notes[FLAT_OUT_BOUND] else "",
        notes=blank.notes | {BY_METHOD: trains_by_method(blank) | {method: len(schedule)}},
    )
