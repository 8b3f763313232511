"""Invented lines, for benchmarks and tests."""

from random import Random

from shunter.line.instance import Line, Location


def generate_line(locations: int, halts: int = 0, seed: int = 0) -> Line:
    """A single track with sections of 1.5 to 5 minutes. Halts have a stop, and so have most stations."""
    chance = Random(int(seed))
    without_loop = set(chance.sample(range(1, locations - 1), halts))
    rows = []
    for at in range(locations - 1):
        run, is_halt = chance.randint(90, 300), at in without_loop
        rows.append(
            Location(
                name=f"L{at + 1}",
                tracks=1 if is_halt else 2,
                stop=30 if at and (is_halt or chance.random() < 0.6) else 0,
                run_down=run,
                run_up=run + chance.randint(-10, 10),
            )
        )
    return Line(name=f"generated-{locations}-{seed}", locations=(*rows, Location(name=f"L{locations}")))
