"""The linear program: every unit and every departure is used once, or paid for as lost.

Its other rows hold the daily limit on maintenance, and cancel one run of each clash in the throat. Pairings
enter it by column generation. Any prices on the rows give a bound, so it may be stopped after any round.

A unit of a pair that arrives coupled pays for a disjunction, and one of a pair that leaves coupled for a
junction, unless the same two units make both pairs and have the same maintenance. A unit whose mate is lost
pays neither; so losing a mate is made that much cheaper. Longer convoys pay nothing.
"""

import math
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from shunter.site.instance import Arrival, Call, InitialTrain, Instance
from stages.budget import Budget
from stages.site.bound.pairings import Pairings, Supply
from stages.site.bound.throat import ThroatConflicts
from stages.solvers.highs import new_highs, reoptimise

MOST_PAIRINGS = 4_000_000
"""They take some 100 bytes each."""
ENTERING = 4
"""Columns for each departure in a round."""
TOLERANCE = 1e-4
"""The share of the bound that is not worth another round."""


class Columns(NamedTuple):
    """Ways to cover one departure, alone or with its mate. At most one of them is taken."""

    costs: Any
    rows: Any
    factors: Any
    """Both have a line for each column, padded with factors of 0."""


def relax(instance: Instance, lost: Collection[str], throat: ThroatConflicts, budget: Budget) -> float:
    program = _BoundProgram(instance, lost)
    if not program.units:
        return 0.0
    groups, count = [], 0
    for columns in program.pairing_columns():
        groups.append(columns)
        if budget.spent() or (count := count + len(columns.costs)) > MOST_PAIRINGS:
            return 0.0
    best = program.solve(groups, budget)
    program.add_clashes(throat, budget)
    return max(best, program.solve(groups, budget))


class _BoundProgram:
    def __init__(self, instance: Instance, lost: Collection[str]) -> None:
        self._instance, self._lost, parameters = instance, lost, instance.parameters
        self._supply = supply = Supply(instance, lost)
        self.units = len(supply.trains)
        departures = [name for name in instance.departures if name not in lost]
        self._row = supply.number | {name: row for row, name in enumerate(departures, self.units)}
        self._constant = instance.price_of_losing(map(instance.call, lost))
        self._constant += len(instance.reuses) * parameters.reuse_cost
        items: list[Call | InitialTrain] = [*supply.trains, *map(instance.call, departures)]
        self._prices = np.array([instance.price_of_losing([it]) for it in items])
        self._highs = new_highs(presolve="off", simplex_strategy=4)
        self._limits: list[float] = []
        self._signs: list[int] = []
        """By row: 0 if it must meet its limit, -1 if it may stay below, and 1 if it may exceed it."""
        self._fixed: list[tuple[float, dict[int, float], float]] = []
        """The columns that are no pairings: cost, factors by row, and the most that a plan needs of them."""

        calls = self.units + len(departures)
        self._mate, self._convoy_size, self._coupling = (
            np.full(calls, -1),
            np.ones(calls, int),
            np.zeros(calls),
        )
        self._find_mates(instance.joint_arrivals, parameters.disjunction_cost)
        self._find_mates(instance.joint_departures, parameters.junction_cost)
        for row in range(calls):
            self._add_row(1, 0)
            self._add_fixed(self._prices[row] - self._coupling[row], {row: 1})
        for row, unit in enumerate(supply.trains):
            if not (isinstance(unit, Arrival) and unit.pinned_departure and not unit.loosely_pinned):
                self._add_fixed(0, {row: 1})  # It stays on site.
        self._days_row = self._add_quota()

    def _find_mates(self, joints: dict[str, tuple[str, ...]], price: float) -> None:
        for members in joints.values():
            rows = [self._row[member] for member in members if member not in self._lost]
            self._convoy_size[rows] = len(rows)
            if len(rows) == 2:
                self._mate[rows] = rows[::-1]
                self._coupling[rows] = min(price, *self._prices[rows])

    def _add_quota(self) -> Any:
        """A row for each span of days. Its operations pass to the two spans that are a day shorter."""
        parameters = self._instance.parameters
        rows = np.zeros((parameters.days, parameters.days), int)
        spans = list(combinations_with_replacement(range(parameters.days), 2))
        for first, last in spans:
            rows[first, last] = self._add_row(parameters.max_maintenance * (first == last), -1)
        for first, last in spans:
            for shorter in (rows[first + 1, last], rows[first, last - 1]) if first < last else ():
                self._add_fixed(0, {rows[first, last]: -1, shorter: 1}, 2 * self.units)
        return rows

    def add_clashes(self, throat: ThroatConflicts, budget: Budget) -> None:
        cancellations: dict[tuple[int, ...], dict[int, float]] = {}
        for clash in throat.clashes(budget):
            runs = [tuple(self._row[it.id] for it in run.calls if it.id in self._row) for run in clash]
            if all(runs):
                row = self._add_row(1, 1)
                for members in runs:
                    cancellations.setdefault(members, dict.fromkeys(members, 1))[row] = 1
        for members, factors in cancellations.items():
            self._add_fixed(self._prices[list(members)].sum(), factors)

    def pairing_columns(self) -> Iterator[Columns]:
        waiting: dict[int, Pairings] = {}
        for departure in self._instance.departures.values():
            if (row := self._row.get(departure.id)) is not None:
                waiting[row] = found = self._supply.pairings(departure)
                coupling = self._coupling[found.units] + self._coupling[row]
                is_exempt = (self._convoy_size[found.units] > 2) | (self._convoy_size[row] > 2)
                yield self._columns(found.costs + coupling * ~is_exempt, [(row, found)])
                if (mate := self._mate[row]) in waiting:
                    _, ours, theirs = np.intersect1d(
                        self._mate[found.units], waiting[mate].units, return_indices=True
                    )
                    one, other = (
                        Pairings(*(it[at] for it in all))
                        for all, at in ((found, ours), (waiting[mate], theirs))
                    )
                    one, other = one.coupled_to(other), other.coupled_to(one)
                    yield self._columns(one.costs + other.costs, [(row, one), (mate, other)])

    def _columns(self, costs: Any, parts: Iterable[tuple[int, Pairings]]) -> Columns:
        rows: list[Any] = []
        factors: list[Any] = []
        ones = np.ones(len(costs), np.int32)
        for row, found in parts:
            rows += found.units, row * ones, self._days_row[found.first_days, found.last_days]
            factors += ones, ones, found.needs.sum(axis=1)
        return Columns(costs, np.array(rows, np.int32).T, np.array(factors, np.int8).T)

    def solve(self, groups: list[Columns], budget: Budget) -> float:
        """Returns the best bound of all rounds."""
        best = 0.0
        with suppress(ArithmeticError):  # Time has run out.
            while not budget.spent():
                self._highs.setOptionValue(
                    "time_limit", self._highs.getRunTime() + max(budget.seconds_left(), 0)
                )
                prices = np.array(reoptimise(self._highs).row_dual)
                prices[prices * self._signs < 0] = 0
                ceiling = self._constant + self._highs.getObjectiveValue()
                bound, entered = self._price(groups, prices)
                if (best := max(best, bound)) >= ceiling * (
                    1 - TOLERANCE * (ceiling > bound + 1)
                ) or not entered:
                    break
        return best

    def _price(self, groups: list[Columns], prices: Any) -> tuple[float, int]:
        """The Lagrangian bound at these prices. The columns that lower it most join the program."""
        bound, entered, listed = self._constant + float(prices @ self._limits), 0, prices.tolist()
        for cost, factors, most in self._fixed:
            bound += most * min(0, cost - sum(listed[row] * factor for row, factor in factors.items()))
        for costs, rows, factors in groups:
            reduced = costs - (prices[rows] * factors).sum(axis=1)
            bound, cheaper = bound + reduced.min(initial=0), np.flatnonzero(reduced < -1e-6)
            # Of equals, the latest unit enters. Otherwise all departures would ask for the same few.
            for column in cheaper[np.argsort(reduced[cheaper] - 1e-4 * rows[cheaper, 0])[:ENTERING]]:
                merged: dict[int, float] = {}
                for row, factor in zip(rows[column].tolist(), factors[column].tolist(), strict=True):
                    merged[row] = merged.get(row, 0) + factor
                self._add_column(costs[column], merged)
                entered += 1
        return float(bound), entered

    def _add_row(self, limit: float, sign: int) -> int:
        self._highs.addRow(-math.inf if sign < 0 else limit, math.inf if sign > 0 else limit, 0, [], [])
        self._limits.append(limit)
        self._signs.append(sign)
        return len(self._limits) - 1

    def _add_fixed(self, cost: float, factors: dict[int, float], most: float = 1) -> None:
        self._fixed.append((cost, factors, most))
        self._add_column(cost, factors)

    def _add_column(self, cost: float, factors: dict[int, float]) -> None:
        self._highs.addCol(cost, 0, math.inf, len(factors), list(factors), list(factors.values()))
