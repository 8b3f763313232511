"""Random dispatching problems that are small and awkward, and their optimum by brute force."""

import math
import random
from functools import cache

from shunter.dispatch import Instance, Operation, Term, Use


def random_problem(seed, trains=3, operations=5, resources=3):
    """With steps of no duration, resources held long or listed twice, held exits, deadlines, increments."""
    chance = random.Random(seed)
    releases = chance.choice([[0], [0], [0, 0, 1, 6], [2, 3]])
    made = tuple(
        _random_train(chance, chance.randint(2, operations), resources, releases)
        for _ in range(chance.randint(2, trains))
    )
    objective = tuple(
        Term(train, number, chance.randint(0, 8), chance.choice([0, 1, 1, 3]), chance.choice([0, 0, 5]))
        for train, steps in enumerate(made)
        for number in [len(steps) - 1, *chance.choices(range(len(steps)), k=chance.randint(0, 2))]
    )
    return Instance(f"random {seed}", made, objective)


def _random_train(chance, length, resources, releases):
    successors = [set() for _ in range(length)]
    for number in range(1, length):
        successors[chance.randint(max(0, number - 2), number - 1)].add(number)
    for number in range(length - 1):
        if not successors[number] or chance.random() < 0.15:
            successors[number].add(chance.randint(number + 1, min(length - 1, number + 2)))
    operations = []
    for number in range(length):
        uses = chance.choice([0] * 14 + [1] if number == length - 1 else [0, 1, 1, 1, 2])
        start_lb = chance.choice([0, 0, 0, chance.randint(0, 7)])
        has_deadline = chance.random() < (0.3 if number == 0 else 0.08)
        operations.append(
            Operation(
                min_duration=chance.choice([0, 0, 1, 2, 5]),
                successors=tuple(sorted(successors[number])),
                start_lb=start_lb,
                start_ub=start_lb + chance.randint(0, 4 * number) if has_deadline else None,
                resources=tuple(
                    Use(f"r{chance.randrange(resources)}", chance.choice(releases)) for _ in range(uses)
                ),
            )
        )
    return tuple(operations)


def brute_force(instance):
    """The least cost, or infinity: tries every list of events, each as early as the list allows."""

    def price(train, number, time):
        return sum(
            term.coeff * (time - term.threshold) + term.increment
            for term in instance.objective
            if (term.train, term.operation) == (train, number) and time >= term.threshold
        )

    def uses(train, number):
        return instance.trains[train][number].resources if number >= 0 else ()

    @cache
    def onward(now, places, releases):
        """`places` has each train's operation and its earliest end; `releases` train, resource and time."""
        if all(number == len(train) - 1 for (number, _), train in zip(places, instance.trains, strict=True)):
            return 0
        least = math.inf
        for train, (current, ready) in enumerate(places):
            held = {
                name for other, (at, _) in enumerate(places) if other != train for name, _ in uses(other, at)
            }
            for number in instance.trains[train][current].successors if current >= 0 else [0]:
                operation = instance.trains[train][number]
                needed = {name for name, _ in operation.resources}
                waits = [free for other, name, free in releases if other != train and name in needed]
                time = max(now, ready, operation.start_lb, *waits)
                if needed & held or (operation.start_ub is not None and time > operation.start_ub):
                    continue
                moved = [*places[:train], (number, time + operation.min_duration), *places[train + 1 :]]
                left = releases | {(train, name, time + release) for name, release in uses(train, current)}
                rest = onward(
                    time,
                    tuple((at, max(end, time)) for at, end in moved),
                    frozenset(release for release in left if release[2] > time),
                )
                least = min(least, price(train, number, time) + rest)
        return least

    return onward(0, ((-1, 0),) * len(instance.trains), frozenset())
