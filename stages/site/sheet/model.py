"""Whether some trains of a sheet can all run, and what must give way if they cannot."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from ortools.sat.python.cp_model import FEASIBLE, INFEASIBLE, OPTIMAL, CpSolver

from stages.budget import Budget
from stages.site.sheet.calls import PlatformSheet
from stages.site.sheet.choices import SheetChoices, Switch
from stages.site.sheet.passing import PassingRules
from stages.site.sheet.standing import PlatformRules, add_shunt_rules
from stages.solvers.cp_sat import solve_within


class Undecided(Exception):
    """The time ran out."""


class SheetModel(SheetChoices):
    """Each train runs at one of its `platforms`, or is left out."""

    def __init__(
        self, sheet: PlatformSheet, platforms: Mapping[str, Collection[str]], lenient: bool = False
    ) -> None:
        super().__init__(sheet, platforms, lenient)
        add_shunt_rules(self)
        for platform in dict.fromkeys(name for names in self.at.values() for name in names):
            PlatformRules(self, platform).add()
        for group in self.passages:
            PassingRules(self, group).add()
        self._solver = CpSolver()
        self.is_best = False

    def run_all(self) -> None:
        self.program.add_bool_and(self.runs.values())

    def solve(self, budget: Budget) -> bool:
        """Whether there is a solution. Raises `Undecided` if there is neither one nor a proof."""
        if budget.spent():
            raise Undecided
        settings = self._solver.parameters
        # The rules are clauses, on which presolve and the linear relaxation only spend time.
        settings.cp_model_presolve = False
        settings.linearization_level = settings.cp_model_probing_level = settings.symmetry_level = 0
        settings.optimize_with_core = True
        status = solve_within(replace(budget, workers=1), self._solver, self.program)
        if status not in (OPTIMAL, FEASIBLE, INFEASIBLE):
            raise Undecided
        self.is_best = status == OPTIMAL
        return bool(status != INFEASIBLE)

    def most_that_run(self, budget: Budget) -> Collection[str]:
        self.minimise([(~runs, 1) for runs in self.runs.values()])
        self.solve(budget)
        return self.platforms().keys()

    def is_on(self, switch: Switch) -> bool:
        return self._solver.boolean_value(switch)

    def platforms(self) -> dict[str, str]:
        """Of the trains that run."""
        return {train: name for train, at in self.at.items() for name in at if self.is_on(at[name])}
