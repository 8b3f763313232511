"""The method `milp`: the big-M formulation that the paper compares with, in PuLP on HiGHS."""

from shunter.dispatch import Instance
from stages.budget import Budget
from stages.dispatch.answer import Answer
from stages.dispatch.exact import steps
from stages.dispatch.milp.solver import run


def keep_routes(instance: Instance, answer: Answer, budget: Budget) -> Answer:
    return steps.keep_routes(run, instance, answer, budget)


def free_routes(instance: Instance, answer: Answer, budget: Budget) -> Answer:
    return steps.free_routes(run, instance, answer, budget)
