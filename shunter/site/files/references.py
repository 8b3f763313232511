"""Identifiers: each is defined once, and each reference to one resolves."""

from dataclasses import dataclass

from shunter.limits import MAX_RESOURCES
from shunter.site.files import layouts, slips
from shunter.site.files.layouts import Tables
from shunter.tables import Names, Problems


@dataclass(frozen=True)
class Directory:
    """Everything that an instance gives a name to."""

    categories: Names
    resources: Names
    sequences: Names
    calls: Names
    trains: Names


def define_names(tables: Tables, problems: Problems) -> Directory:
    arrivals = tables[layouts.ARRIVALS]
    resources = Names("resource")
    for layout in layouts.RESOURCES.values():
        resources.define(tables[layout], "id", problems)
    if len(resources.rows) > MAX_RESOURCES:
        place = resources.place(list(resources.rows)[MAX_RESOURCES])
        problems.refuse(
            place, f"the site has {len(resources.rows):,} resources; the limit is {MAX_RESOURCES:,}"
        )
    # Arrivals and departures share their names, because prefPlat and jointArrDep do not say which is meant.
    calls = Names("arrival or departure").define(arrivals, "id", problems)
    trains = Names("train").define(arrivals, "train", problems)
    return Directory(
        categories=Names("category").define(tables[layouts.CATEGORIES], "id", problems),
        resources=resources,
        sequences=Names("sequence").define(tables[layouts.SEQUENCES], "sequence", problems, unique=False),
        calls=calls.define(tables[layouts.DEPARTURES], "id", problems),
        trains=trains.define(tables[layouts.INITIAL_TRAINS], "id", problems),
    )


def resolve_references(tables: Tables, names: Directory, problems: Problems) -> None:
    """Drop the rows that only describe something deleted, and refuse those that depend on it."""
    arrivals = names.calls.only("arrival", tables[layouts.ARRIVALS])
    departures = names.calls.only("departure", tables[layouts.DEPARTURES])
    platforms = names.resources.only("platform", tables[layouts.PLATFORMS])
    track_groups = names.resources.only("track group", tables[layouts.TRACK_GROUPS])
    standing = (tables[layout] for layout in layouts.RESOURCES.values() if layout is not layouts.TRACK_GROUPS)
    tracks_and_yards = names.resources.only("track or yard", *standing)

    for layout, field, valid, slip in (
        (layouts.GATES, "resource", names.resources, slips.UNKNOWN_RESOURCE),
        (layouts.GATES, "neighbour", names.resources, slips.UNKNOWN_RESOURCE),
        (layouts.RESOURCE_CATEGORIES, "resource", names.resources, slips.UNKNOWN_RESOURCE),
        (layouts.IMPOSED, "resource", names.resources, slips.UNKNOWN_RESOURCE),
        (layouts.PREFERRED_PLATFORMS, "call", names.calls, slips.UNKNOWN_CALL),
        (layouts.PREFERRED_PLATFORMS, "platform", platforms, slips.UNKNOWN_PLATFORM),
        (layouts.DEPARTURE_CATEGORIES, "departure", departures, slips.UNKNOWN_CALL),
        (layouts.JOINTS, "call", names.calls, slips.UNKNOWN_CALL),
        (layouts.REUSES, "arrival", arrivals, slips.UNKNOWN_CALL),
        (layouts.REUSES, "departure", departures, slips.UNKNOWN_CALL),
    ):
        valid.drop_others(tables[layout], field, slip, problems)

    for layout, field, valid in (
        (layouts.ARRIVALS, "category", names.categories),
        (layouts.ARRIVALS, "sequence", names.sequences),
        (layouts.ARRIVALS, "linked_departure", departures),
        (layouts.DEPARTURES, "sequence", names.sequences),
        (layouts.INITIAL_TRAINS, "category", names.categories),
        (layouts.INITIAL_TRAINS, "resource", tracks_and_yards),
        (layouts.SEQUENCES, "track_group", track_groups),
        (layouts.DEPARTURE_CATEGORIES, "category", names.categories),
        (layouts.RESOURCE_CATEGORIES, "category", names.categories),
    ):
        valid.require(tables[layout], field, problems)


def drop_repeated_rows(tables: Tables, problems: Problems) -> None:
    """In the tables that define no identifier and add up to nothing, a row says the same twice as once."""
    for layout in (
        layouts.GATES,
        layouts.SEQUENCES,
        layouts.JOINTS,
        layouts.PREFERRED_PLATFORMS,
        layouts.DEPARTURE_CATEGORIES,
        layouts.RESOURCE_CATEGORIES,
    ):
        table = tables[layout]
        rows = list(table.values(*table.columns))
        if len(set(rows)) == len(rows):
            continue
        first: dict[tuple[object, ...], int] = {}
        repeats = [n for n, row in enumerate(rows) if first.setdefault(row, n) != n and table.is_sound(n)]
        for n in repeats:
            problems.mend(slips.REPEATED_ROW, table.place(n), f"repeats {table.place(first[rows[n]])}")
        table.drop(repeats)
