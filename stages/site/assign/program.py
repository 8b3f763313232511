"""The integer program: choose the matches that are worth most together (section 4.1.2)."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any, NamedTuple

import pulp

from stages.budget import Budget
from stages.site.assign.matches import Match
from stages.site.assign.quota import Quota
from stages.solvers import highs

# A match's worth is an estimate, so the last fraction of a percent is not worth proving.
GAP = 1e-3
MOST_NODES = 201


class Service(NamedTuple):
    """The candidates for one lone or joint departure."""

    matches: list[Match]
    longest_platform: int
    least_members: int
    """It runs with so many of its members, or not at all."""


Choice = tuple[Match, Any]
"""A match and its binary variable."""


def choose(services: Sequence[Service], quota: Quota, budget: Budget) -> list[Match]:
    """The best matches found within the budget; none if time ran out before any solution."""
    if budget.spent() or not any(service.matches for service in services):
        return []
    program = _AssignmentProgram()
    for service in services:
        program.add_service(service)
    program.use_each_train_once()
    program.keep_to(quota)
    return program.solve(budget)


class _AssignmentProgram:
    def __init__(self) -> None:
        self.model = pulp.LpProblem("assignment", pulp.LpMaximize)
        self.choices: list[Choice] = []
        self.variables = 0

    def add_service(self, service: Service) -> None:
        choices = [(match, self._binary()) for match in service.matches]
        self.choices += choices
        members: dict[str, list[Choice]] = defaultdict(list)
        for match, variable in choices:
            for pair in match.pairs:
                members[pair.departure.id].append((match, variable))
        for covers in members.values():
            self._at_most(1, ((variable, 1) for _, variable in covers))
        if service.least_members > 1:
            runs = self._binary()
            self._at_most(
                0, [(runs, service.least_members), *((x, -len(match.pairs)) for match, x in choices)]
            )
            for covers in members.values():
                self._at_most(0, [(runs, -1), *((variable, 1) for _, variable in covers)])
        if len(members) > 1:
            self._share_a_coupling_group(list(members.values()))
            longest_unit = max(pair.unit.category.length for match, _ in choices for pair in match.pairs)
            if longest_unit * len(members) > service.longest_platform:
                self._at_most(service.longest_platform, ((x, match.length) for match, x in choices))

    def _share_a_coupling_group(self, members: list[list[Choice]]) -> None:
        groups = dict.fromkeys(match.group for covers in members for match, _ in covers)
        if len(groups) < 2:
            return
        used = {group: self._binary() for group in groups}
        self._at_most(1, ((variable, 1) for variable in used.values()))
        for covers, group in product(members, groups):
            self._at_most(0, [(used[group], -1), *((x, 1) for match, x in covers if match.group == group)])

    def use_each_train_once(self) -> None:
        uses = defaultdict(list)
        for match, variable in self.choices:
            for pair in match.pairs:
                uses[pair.unit.train].append((variable, 1))
        for terms in uses.values():
            self._at_most(1, terms)

    def keep_to(self, quota: Quota) -> None:
        """No interval of days contains more operations than it has room for."""
        operations = [(variable, days) for match, variable in self.choices for days in match.operations]
        firsts = sorted({days[0] for _, days in operations})
        lasts = sorted({days[1] for _, days in operations})
        for first, last in product(firsts, lasts):
            inside = Counter(x for x, days in operations if first <= days[0] and days[1] <= last)
            if inside and inside.total() > (room := quota.room((first, last))):
                self._at_most(room, inside.items())

    def solve(self, budget: Budget) -> list[Match]:
        self.model.setObjective(pulp.LpAffineExpression((x, match.worth) for match, x in self.choices))
        values = highs.solve(self.model, budget, nodes=MOST_NODES, mip_rel_gap=GAP, random_seed=0).values
        return [match for match, x in self.choices if values and values[x.index] > 0.5]

    def _binary(self) -> Any:
        self.variables += 1
        return self.model.add_variable(f"x{self.variables}", cat=pulp.LpBinary)

    def _at_most(self, limit: int, terms: Iterable[tuple[Any, int]]) -> None:
        expression = pulp.LpAffineExpression(terms)
        self.model.addConstraint(pulp.LpConstraint(expression, pulp.LpConstraintLE, rhs=limit))
