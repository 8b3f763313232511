"""Match trains to departures, before any routing (section 4.1 of the two-phase method)."""

from shunter.site.instance import Instance
from stages.budget import Budget
from stages.site.assign.fleet import Fleet
from stages.site.assign.greedy import match_greedily
from stages.site.assign.matches import Matcher
from stages.site.assignment import Assignment, Pairing

GREEDY_SECONDS = 0.5
"""A hurried match saves less time than a search then needs to make up for it."""
PROGRAM_SECONDS = 0.25
"""Less would all be spent on loading the solver."""


def assign(instance: Instance, budget: Budget, *, integer_program: bool = True) -> Assignment:
    """Match greedily, then let an integer program rematch the departures that no arrival is linked to.

    The greedy pass always completes, though it weighs fewer trains once time has run out. The program
    stops at the deadline, and keeps the greedy choice wherever it found nothing better by then.
    Maintenance days are left open.
    """
    matcher = Matcher(Fleet(instance))
    matches = match_greedily(matcher, budget.at_least(GREEDY_SECONDS))
    if integer_program and not budget.spent() and budget.seconds_left() > PROGRAM_SECONDS:
        from stages.site.assign.windows import rematch  # This loads HiGHS.

        matches = rematch(matcher, matches, budget)
    pairs = sorted(
        (pair for match in matches for pair in match.pairs),
        key=lambda pair: (pair.departure.time, pair.departure.id),
    )
    return Assignment(
        pairings=tuple(
            Pairing(train=unit.train, departure=departure.id, maintenance=dict.fromkeys(needs))
            for unit, departure, needs in pairs
        )
    )
