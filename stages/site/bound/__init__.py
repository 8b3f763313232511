"""A cost that no plan can beat.

It holds for every plan that passes the checker, and not only for those that the kernel can represent. So it
reads the instance itself, and wherever it simplifies a rule it grants a plan more than the rule does.

`runs` finds the gates that each call may use. `throat` finds the calls that other traffic shuts out, and
those that cannot all pass together. `pairings` lists what each unit could do, and the least that would cost.
`program` joins these in a linear program.

That knows nothing of room. So where moves have a price, `flow` sends the units through time, between the
`pools` of tracks, and the higher of the two bounds counts.
"""

from shunter.site.files.unservable import unservable_calls, with_dependants
from shunter.site.instance import Instance
from stages.budget import Bound, Budget
from stages.site.bound.runs import runs_of
from stages.site.bound.throat import ThroatConflicts

PAIRS_PER_SECOND, PAIRS_PER_ITERATION = 600_000, 100
"""Of an arrival and a departure. The linear program says little until it is nearly solved, so it is begun
only if the budget is likely to suffice."""
SHARE_WITH_DELAYS = 0.2
"""The flow cannot price delay. If the search does, the gap stays wide, and is not worth much of its time."""


def bound(instance: Instance, budget: Budget) -> Bound:
    """The less time it has, the weaker it is."""
    calls = (*instance.arrivals.values(), *instance.departures.values())
    # All that follows counts on the horizon, but the checker lets a plan serve a call timetabled outside it.
    if budget.spent() or not all(0 <= call.time <= instance.horizon for call in calls):
        return Bound(0.0)
    lost = dict(unservable_calls(instance))
    throat = ThroatConflicts(instance, runs_of(instance, lost, budget))
    lost = with_dependants(instance, lost | dict.fromkeys(throat.shut_out(budget), ""))
    certain = instance.price_of_losing(map(instance.call, lost))
    cost, moves = certain, 0
    if len(instance.arrivals) * len(instance.departures) <= budget.affords(
        PAIRS_PER_SECOND, PAIRS_PER_ITERATION
    ):
        from stages.site.bound.program import relax  # This loads HiGHS.

        cost = max(cost, relax(instance, lost, throat, budget))
    if instance.prices_moves and not budget.spent():
        from stages.site.bound.flow import fewest_moves, least_cost

        moves = 0 if lost else fewest_moves(instance, budget)
        share = SHARE_WITH_DELAYS if instance.parameters.delay_cost else 1
        cost = max(cost, least_cost(instance, lost, budget.part(share)))
    return Bound(round(cost, 6), moves)
