"""A station's times and prices: its own, or else defaults under which a real timetable can be served."""

from typing import Any

from shunter.clock import DAY
from shunter.errors import InputError
from shunter.site.files.overrides import parse_parameters
from shunter.station.faults import Faults
from shunter.station.formations import Formation
from shunter.station.model import Station
from shunter.station.values import format_duration

DEFAULTS: dict[str, Any] = {
    "junction_time": 180,
    "disjunction_time": 120,
    "reversal_time": 240,
    "min_assembly_time": 120,
    "min_resource_time": 60,
    "uncovered_cost": 1000,
    "shunt_cost": 10,
    "junction_cost": 5,
    "disjunction_cost": 5,
    "platform_cost": 4,
    # Five minutes of it are worth about a shunt.
    "delay_cost": 0.035,
    # Three hours of it pay for a shunt, so a unit waits at its platform by day and is put away for the night.
    "dwell_cost": 0.001,
    "distance_left_cost": 0,
    "time_left_cost": 0,
    "reuse_cost": 0,
    "strict": True,
}
STABLING_DWELL_COST = 0.00002
"""Where units spend the night at platforms. Days of it pay for no shunt, so none is sent out and back."""
REGULAR_COST = 3
"""Less than a preferred platform, which the planner has named."""
UNDONE_COST = 250
"""Many shunts' worth, and much less than a lost call."""
SHUNTS_PER_EMPTY_RUN = 3
QUICKEST_REVERSAL = 60


def defaults(station: Station, formations: list[Formation], horizon_days: int) -> dict[str, Any]:
    stables_at_platforms = any(station.standing.get(platform) for platform in station.platforms)
    return DEFAULTS | {
        "days": horizon_days,
        "max_dwell_time": horizon_days * DAY,
        "max_maintenance": sum(len(its) for it in formations for its in it.services),
        "undone_cost": UNDONE_COST if station.tasks else 0,
        "regular_cost": REGULAR_COST if any(train.route for train in station.trains) else 0,
        "dwell_cost": STABLING_DWELL_COST if stables_at_platforms else DEFAULTS["dwell_cost"],
    }


def given_parameters(station: Station, faults: Faults) -> dict[str, Any]:
    """By the fields of `Parameters`."""
    given: dict[str, Any] = {}
    for name, value in station.parameters.items():
        steps = ("parameters", name)
        try:
            [(field, parsed)] = parse_parameters({name: value}).items()
        except InputError as error:
            faults.refuse(steps, str(error))
            continue
        if field == "days":
            faults.refuse(steps, "the days of a station follow from its timetable, first_day and last_day")
        elif field in given:
            faults.refuse(steps, f"{name} is given twice; keep one")
        given[field] = parsed
    return given


def empty_run_cost(given: dict[str, Any]) -> float:
    return SHUNTS_PER_EMPTY_RUN * (given.get("shunt_cost") or DEFAULTS["shunt_cost"])


def shortened_times(formations: list[Formation], given: dict[str, Any]) -> tuple[dict[str, int], list[str]]:
    """The default times that through trains are timetabled to beat, and an assumption for each."""
    stays = [(it.stay, it) for it in formations if it.way_in and it.way_out]
    reversals = [(stay, it) for stay, it in stays if stay >= QUICKEST_REVERSAL and it.must_reverse]
    coupled = [(stay, it) for stay, it in stays if len(it.kinds) > 1]
    times, assumptions = {}, []
    for field, freedom, timed in (
        ("min_resource_time", "stop for as little as {}", stays),
        ("reversal_time", "reverse in as little as {}", reversals),
        ("min_assembly_time", "depart as little as {} after it is coupled or arrives coupled", coupled),
    ):
        stay, formation = min(timed, key=lambda it: it[0], default=(DEFAULTS[field], None))
        if formation and stay < DEFAULTS[field] and field not in given:
            times[field] = stay
            assumptions.append(
                f"Any train may {freedom.format(format_duration(stay))}, as {formation.run.label} does."
            )
    return times, assumptions
