"""A line's capacity in a few lines, and as JSON."""

from collections.abc import Iterator

from pipeline.line.summary import line_rows, word_periods, word_seconds
from shunter.clock import format_duration
from shunter.line import Instance
from stages.line.capacity import Capacity, Loop

LOOPS_SHOWN = 5


def _saved(before: int | None, after: int | None) -> int | None:
    return None if before is None or after is None else before - after


def _helps(capacity: Capacity, loop: Loop) -> bool:
    figures = ((capacity.shortest_period, loop.shortest_period), (capacity.cost, loop.cost))
    return any(after is not None and (before is None or after < before) for before, after in figures)


def capacity_facts(instance: Instance, capacity: Capacity, horizon: int) -> dict[str, object]:
    return {
        "instance": instance.name,
        "horizon": horizon,
        "capacity": capacity.trains_in(horizon),
        "bottleneck": capacity.stretches[0]._asdict() if capacity.stretches else None,
        "shortest_period": capacity.shortest_period,
        "cost": capacity.cost,
        "best_loop": next((loop.place for loop in capacity.loops if _helps(capacity, loop)), None),
        "loops": [
            {
                **loop._asdict(),
                "period_saved": _saved(capacity.shortest_period, loop.shortest_period),
                "cost_saved": _saved(capacity.cost, loop.cost),
            }
            for loop in capacity.loops
        ],
        "stretches": [stretch._asdict() for stretch in capacity.stretches],
        "finished": capacity.finished,
    }


def capacity_rows(instance: Instance, capacity: Capacity, horizon: int) -> Iterator[tuple[str, str]]:
    yield from line_rows(instance)
    if not capacity.stretches:
        yield "Bottleneck", "none: the line has no single track"
    for place, round_trip, interval in capacity.stretches[:1]:
        yield "Bottleneck", f"{place}: {round_trip:,} s there and back, {interval:,} s with the margins"
        trains = capacity.trains_in(horizon)
        yield (
            "Capacity",
            f"{trains:,} trains in {format_duration(horizon)}, both ways together, by the formula",
        )
    if capacity.shortest_period:
        yield "Shortest period", word_seconds(capacity.shortest_period)
        cost = "no timetable" if capacity.cost is None else f"{capacity.cost:,} s"
        yield "Cost", f"{cost} at a period of {word_periods(capacity.periods)}"
    loops = [loop for loop in capacity.loops if _helps(capacity, loop)][:LOOPS_SHOWN]
    for rank, loop in enumerate(loops):
        period = _change("shortest period", capacity.shortest_period, loop.shortest_period)
        cost = _change("cost", capacity.cost, loop.cost)
        yield "Next best" if rank else "Best new loop", f"{loop.place}: {period}, {cost}"
    if not capacity.finished:
        yield "Unfinished", "time ran out, so figures are missing; give more with -t"
    elif not loops:
        yield "Best new loop", "no single loop, of those tried, saves anything"


def _change(name: str, before: int | None, after: int | None) -> str:
    if after is None:
        return f"no {name}"
    saved = _saved(before, after)
    return f"{name} {after:,} s" + (f" (saves {saved:,})" if saved else "")
