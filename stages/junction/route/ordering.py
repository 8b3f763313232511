"""Plans from the continuous relaxation: it chooses routes and an order, and the trains are driven in it.

Where trains have wide windows, most of the difficulty lies in who goes first. Branching on single periods
settles that slowly, and the relaxation settles it at once.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from shunter.junction.model import Junction
from stages.budget import Budget
from stages.junction.route.branching import WHOLE
from stages.junction.route.candidates import Candidates, Choice, Occupancy, rows_of, worth_of
from stages.junction.route.continuous import RunningOrder, groups_of, promising_order

MOST_MARGIN = 15
"""Seconds between trains, for the grid and for the braking that the relaxation ignores."""


def reordered(junction: Junction, candidates: Candidates, choice: Choice, budget: Budget) -> Iterator[Choice]:
    """Ever better choices, from ordering one group of neighbours after another among the other trains."""
    margin = min(2 * candidates.grid, MOST_MARGIN)
    for group in groups_of(junction, candidates.workings):
        part = candidates.part(group)
        others = {train: path for train, path in choice.items() if train not in part.trees}
        worth = worth_of(choice) - worth_of(others)
        if not part.has_wide_windows or worth >= part.most_worth - WHOLE or budget.spent():
            continue
        spans = [part.periods(working) for working in group]
        first, end = min(it.start for it in spans), max(it.stop for it in spans)
        near = [it for it in others.values() if it.tree.periods.start < end and first < it.tree.periods.stop]
        order = promising_order(junction, group, [path.run for path in near], margin, budget)
        paths = _driven(replace(part, taken=rows_of(near)), order, budget)
        if worth_of(paths) > worth + WHOLE:
            yield (choice := others | paths)


def _driven(candidates: Candidates, order: RunningOrder, budget: Budget) -> Choice:
    """A working that cannot keep its place in the order leaves it, and is fitted afterwards if it can be."""
    workings = [working for working in candidates.workings if working[0] in order.routes]
    while isinstance(
        paths := _in_order(candidates, order, {it for working in workings for it in working}, budget), str
    ):
        workings = [working for working in workings if paths not in working]

    choice, occupancy = Choice(), Occupancy(candidates.sections, candidates.taken)
    for working in (*workings, *(it for it in candidates.workings if it not in workings)):
        own = {train: paths[train] for train in working if train in paths}
        if not own or not occupancy.during(candidates.periods(working)).isdisjoint(rows_of(own.values())):
            own = candidates.fit(working, occupancy) or {}
        choice |= own
        occupancy.add(rows_of(own.values()))
    return choice


def _in_order(candidates: Candidates, order: RunningOrder, trains: set[str], budget: Budget) -> Choice | str:
    """Each train runs as early as those before it allow, until nothing moves; or the train that cannot."""
    follower = {
        (before, section): after
        for section, holders in order.holders.items()
        for before, after in pairwise(train for train in holders if train in trains)
    }
    free_from: dict[str, dict[str, int]] = defaultdict(dict)
    paths, taken = Choice(), np.fromiter(candidates.taken, np.int64)
    waiting = [train for train in order.routes if train in trains]
    while waiting:
        train = waiting.pop(0)
        tree = next((it for it in candidates.trees[train] if it.course.route == order.routes[train]), None)
        if not tree or budget.spent() or not (path := tree.earliest(free_from[train], taken)):
            return train
        paths[train] = path
        for passage, freed in zip(tree.course.passages, tree.periods_along(path)[1], strict=True):
            after = follower.get((train, passage.section))
            if after and freed > free_from[after].get(passage.section, freed - 1):
                free_from[after][passage.section] = freed
                if after not in waiting:
                    waiting.append(after)
    return paths
