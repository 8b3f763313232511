"""Identifiers: each is defined once, and each reference to one resolves."""

from dataclasses import dataclass

from shunter.limits import MAX_RESOURCES
from shunter.site.files import schemas, slips
from shunter.site.files.schemas import Tables
from shunter.tables import InputLog, Names, quote
from shunter.tables.input_log import lookalikes


@dataclass(frozen=True)
class Directory:
    """Everything that an instance gives a name to."""

    categories: Names
    resources: Names
    sequences: Names
    calls: Names
    trains: Names


def define_names(tables: Tables, log: InputLog) -> Directory:
    arrivals = tables[schemas.ARRIVALS]
    resources = Names("resource")
    for schema in schemas.RESOURCES.values():
        resources.define(tables[schema], "id", log)
    if len(resources.rows) > MAX_RESOURCES:
        place = resources.place(list(resources.rows)[MAX_RESOURCES])
        log.refuse(place, f"the site has {len(resources.rows):,} resources; the limit is {MAX_RESOURCES:,}")
    categories = tables[schemas.CATEGORIES]
    for group, other in lookalikes(filter(None, categories["coupling_group"])):
        place = categories.place(categories["coupling_group"].index(group))
        log.note(slips.SIMILAR_GROUPS, place, f"{quote(group)} is not {quote(other)}")
    # Arrivals and departures share their names, because prefPlat and jointArrDep do not say which is meant.
    calls = Names("arrival or departure").define(arrivals, "id", log)
    trains = Names("train").define(arrivals, "train", log)
    return Directory(
        categories=Names("category").define(categories, "id", log),
        resources=resources,
        sequences=Names("sequence").define(tables[schemas.SEQUENCES], "sequence", log, unique=False),
        calls=calls.define(tables[schemas.DEPARTURES], "id", log),
        trains=trains.define(tables[schemas.INITIAL_TRAINS], "id", log),
    )


def resolve_references(tables: Tables, names: Directory, log: InputLog) -> None:
    """Drop the rows that only describe something deleted, and refuse those that depend on it."""
    arrivals = names.calls.only("arrival", tables[schemas.ARRIVALS])
    departures = names.calls.only("departure", tables[schemas.DEPARTURES])
    platforms = names.resources.only("platform", tables[schemas.PLATFORMS])
    track_groups = names.resources.only("track group", tables[schemas.TRACK_GROUPS])
    standing = (tables[schema] for schema in schemas.RESOURCES.values() if schema is not schemas.TRACK_GROUPS)
    tracks_and_yards = names.resources.only("track or yard", *standing)

    for schema, field, valid, slip in (
        (schemas.GATES, "resource", names.resources, slips.UNKNOWN_RESOURCE),
        (schemas.GATES, "neighbour", names.resources, slips.UNKNOWN_RESOURCE),
        (schemas.RESOURCE_CATEGORIES, "resource", names.resources, slips.UNKNOWN_RESOURCE),
        (schemas.IMPOSED, "resource", names.resources, slips.UNKNOWN_RESOURCE),
        (schemas.PREFERRED_PLATFORMS, "call", names.calls, slips.UNKNOWN_CALL),
        (schemas.PREFERRED_PLATFORMS, "platform", platforms, slips.UNKNOWN_PLATFORM),
        (schemas.DEPARTURE_CATEGORIES, "departure", departures, slips.UNKNOWN_CALL),
        (schemas.JOINTS, "call", names.calls, slips.UNKNOWN_CALL),
        (schemas.REUSES, "arrival", arrivals, slips.UNKNOWN_CALL),
        (schemas.REUSES, "departure", departures, slips.UNKNOWN_CALL),
    ):
        valid.drop_others(tables[schema], field, slip, log)

    for schema, field, valid in (
        (schemas.ARRIVALS, "category", names.categories),
        (schemas.ARRIVALS, "sequence", names.sequences),
        (schemas.ARRIVALS, "linked_departure", departures),
        (schemas.DEPARTURES, "sequence", names.sequences),
        (schemas.INITIAL_TRAINS, "category", names.categories),
        (schemas.INITIAL_TRAINS, "resource", tracks_and_yards),
        (schemas.SEQUENCES, "track_group", track_groups),
        (schemas.DEPARTURE_CATEGORIES, "category", names.categories),
        (schemas.RESOURCE_CATEGORIES, "category", names.categories),
    ):
        valid.require(tables[schema], field, log)


def drop_repeated_rows(tables: Tables, log: InputLog) -> None:
    """In the tables that define no identifier and add up to nothing, a row says the same twice as once."""
    for schema in (
        schemas.GATES,
        schemas.SEQUENCES,
        schemas.JOINTS,
        schemas.PREFERRED_PLATFORMS,
        schemas.DEPARTURE_CATEGORIES,
        schemas.RESOURCE_CATEGORIES,
    ):
        table = tables[schema]
        rows = list(table.values(*table.columns))
        if len(set(rows)) == len(rows):
            continue
        first: dict[tuple[object, ...], int] = {}
        repeats = [n for n, row in enumerate(rows) if first.setdefault(row, n) != n and table.is_sound(n)]
        for n in repeats:
            log.mend(slips.REPEATED_ROW, table.place(n), f"repeats {table.place(first[rows[n]])}")
        table.drop(repeats)
