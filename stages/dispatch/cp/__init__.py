"""The method `cp`: the model of Marlière, Sobieraj Richard, Pellegrini and Rodriguez, on CP-SAT."""

from functools import partial

from shunter.dispatch import Instance
from stages.budget import Budget
from stages.dispatch.answer import Answer
from stages.dispatch.cp.solver import run
from stages.dispatch.exact import steps

MOST_OPERATIONS_TO_PROVE = 10_000


def keep_routes(instance: Instance, answer: Answer, budget: Budget) -> Answer:
    return steps.keep_routes(run, instance, answer, budget)


def free_routes(instance: Instance, answer: Answer, budget: Budget) -> Answer:
    return steps.free_routes(run, instance, answer, budget)


def prove(instance: Instance, answer: Answer, budget: Budget) -> Answer:
    """An answer at least as good, with the best bound that the full model gives.

    It returns at once if the problem is too large for a proof. A cheaper answer makes a smaller model.
    """
    if sum(map(len, instance.trains)) > MOST_OPERATIONS_TO_PROVE:
        return answer
    try:
        return steps.solve(partial(run, proving=True), instance, answer, budget, reroute=True)
    except steps.TooLargeError:
        return answer
