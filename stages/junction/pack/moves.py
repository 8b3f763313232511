"""The two local searches: tabu search is the sharper, and annealing scales to any number of columns."""

from math import log

from stages.compiled import compiled, entry_point
from stages.compiled.random_stream import below, happens, uniform
from stages.junction.pack.state import NONE, TAKEN, Packer, is_chosen, keep_if_best, push

STRETCH = 32
"""Columns that share one random threshold, since drawing it costs more than trying them."""


@entry_point
def anneal(packer: Packer, work: int, temperature: float) -> None:
    """Sweep over the columns, and push each one whose loss the temperature allows."""
    columns, end = len(packer.weight), packer.counters.work + work
    while packer.counters.work < end:
        first = below(packer.rng, columns + STRETCH - 1) - STRETCH + 1
        allowed = int(-temperature * log(uniform(packer.rng)))
        for column in range(max(first, 0), min(first + STRETCH, columns)):
            if packer.loss[column] <= allowed:
                push(packer, column, 0)
                allowed = int(-temperature * log(uniform(packer.rng)))
        packer.counters.work += 2 * STRETCH
    keep_if_best(packer)


@compiled
def _cheapest(packer: Packer) -> int:
    """Any of the columns of least loss that are not barred. Two plain loops are quicker than one."""
    least, ties, step = TAKEN // 2, 0, packer.counters.step
    for column in range(len(packer.weight)):
        least = min(least, packer.loss[column] + (TAKEN if packer.barred_until[column] >= step else 0))
    for column in range(len(packer.weight)):
        if packer.loss[column] == least and packer.barred_until[column] < step:
            packer.scratch[ties] = column
            ties += 1
    packer.counters.work += len(packer.weight)
    return packer.scratch[below(packer.rng, ties)] if ties else NONE


@entry_point
def tabu_search(packer: Packer, work: int, tenure: int, noise: float) -> None:
    """Push the cheapest column, or with the chance `noise` any column."""
    end = packer.counters.work + work
    while packer.counters.work < end:
        packer.counters.step += 1
        column = below(packer.rng, len(packer.weight)) if happens(packer.rng, noise) else _cheapest(packer)
        packer.counters.work += 1
        if column != NONE and not is_chosen(packer, column):
            push(packer, column, 1 + below(packer.rng, 2 * tenure))
    keep_if_best(packer)


@entry_point
def fill(packer: Packer) -> None:
    """Push columns for as long as that gains weight."""
    before = -1
    while packer.counters.value > before:
        before = packer.counters.value
        for column in range(len(packer.weight)):
            if packer.loss[column] < 0:
                push(packer, column, 0)
    keep_if_best(packer)
