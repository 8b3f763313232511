"""What the command line says about simulated days, for people and as JSON."""

from collections.abc import Iterator, Sequence
from typing import Any

from pipeline.site.station_summary import Rows
from shunter.site import Instance
from shunter.site.simulation import Punctuality, Scenario, Simulation, WeakSpot

MOST_SPOTS = 10
UNGROUPED = "no group"


def simulation_facts(instance: Instance, found: Simulation) -> dict[str, Any]:
    time = instance.wording.time

    def listed(spots: Sequence[WeakSpot]) -> list[dict[str, Any]]:
        return [it._asdict() | {"time": time(it.time)} for it in spots[:MOST_SPOTS]]

    return {
        "days": found.days,
        **found.whole._asdict(),
        "uncertainty": found.uncertainty,
        "by_hour": [{"hour": time(hour), **it._asdict()} for hour, it in found.by_hour.items()],
        "by_group": [{"group": name or None, **it._asdict()} for name, it in found.by_group.items()],
        "weak_spots": listed(found.weak_spots),
        "late_closures": listed(found.late_closures),
    }


def simulation_rows(scenario: Scenario, found: Simulation) -> Rows:
    yield "Arrivals", str(scenario.usual)
    yield from ((f"  {name}", str(it)) for name, it in scenario.groups.items())
    certainty = f"give or take {found.uncertainty:,.2f} s (95% confidence, {found.days:,} days)"
    yield "Passed on", f"{found.knock_on:,.1f} s a call, {certainty}"
    if found.whole.punctual is not None:
        yield "Punctual", f"{found.whole.punctual:.1%} of departures leave within three minutes"


def simulation_tables(instance: Instance, found: Simulation) -> Iterator[str]:
    time = instance.wording.short_time
    yield from _punctuality("Hour", {time(hour): it for hour, it in found.by_hour.items()})
    yield from _punctuality("Group", {name or UNGROUPED: it for name, it in found.by_group.items()})
    for heading, spots in (
        ("Weakest spots", found.weak_spots),
        ("Closures and time off that begin late", found.late_closures),
    ):
        if spots:
            yield from ("", heading)
            yield from aligned(
                [(f"  {time(it.time)}", it.place, it.text) for it in spots[:MOST_SPOTS]], "<<<"
            )


def _punctuality(heading: str, parts: dict[str, Punctuality]) -> Iterator[str]:
    rows = [
        (name, f"{it.calls:,}", f"{it.knock_on:,.1f} s", "-" if it.punctual is None else f"{it.punctual:.1%}")
        for name, it in parts.items()
    ]
    if rows:
        yield ""
        yield from aligned([(heading, "Calls", "Passed on", "Punctual"), *rows], "<>>>")


def aligned(rows: Sequence[Sequence[str]], sides: str) -> Iterator[str]:
    """`sides` has a `<` or a `>` for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, sides, widths, strict=True)
        yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()
