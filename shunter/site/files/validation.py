"""Every check of an instance, in order, whether it came from files or was built in code."""

from collections.abc import Mapping, Sequence

from shunter.site.files import check_calls, check_site, schemas
from shunter.site.files.beyond_tables import check_beyond_tables
from shunter.site.files.parameters import read_parameters
from shunter.site.files.references import Directory, define_names, drop_repeated_rows, resolve_references
from shunter.site.files.schemas import Tables
from shunter.site.files.to_tables import table_rows
from shunter.site.instance import Instance, Kind, Resource
from shunter.tables import InputLog, quote, review_rows

_BEYOND_TABLES = {
    Kind.TRACK_GROUP: {"missing_routes", "outside"},
    Kind.YARD: {"empty_run_cost", "outside", "max_stay"},
}


def check_tables(tables: Tables, log: InputLog) -> Directory:
    """Record what is wrong, and take the rows that are to be ignored out of the tables."""
    drop_repeated_rows(tables, log)
    names = define_names(tables, log)
    resolve_references(tables, names, log)

    check_site.check_gates(tables[schemas.GATES], names.resources, log)
    check_site.check_sequences(tables[schemas.SEQUENCES], log)
    check_site.check_imposed(tables[schemas.IMPOSED], tables[schemas.GATES], names.resources, log)

    check_calls.check_links(tables[schemas.ARRIVALS], names.calls, log)
    for schema in (schemas.ARRIVALS, schemas.DEPARTURES):
        check_calls.check_joint_members(tables[schema], tables[schemas.JOINTS], log)
    check_calls.check_joint_positions(tables[schemas.JOINTS], names.calls, log)
    check_calls.check_reuses(tables[schemas.REUSES], log)
    return names


def validate_instance(instance: Instance) -> None:
    """Raise `InputError` unless every reference resolves and every value is within the limits.

    The instance is laid out as tables and put through the reader's own checks, so messages use the names
    of the files' columns. Nothing is mended: a slip that the reader would drop is refused here.
    """
    log = InputLog(strict=True)
    _check_keys(instance, log)
    _check_unwritten(instance, log)
    check_beyond_tables(instance, log)
    tables = {schema: review_rows(rows, schema, log) for schema, rows in table_rows(instance).items()}
    read_parameters(tables[schemas.PARAMETERS], log)
    check_tables(tables, log)
    log.raise_refusals()


def _check_keys(instance: Instance, log: InputLog) -> None:
    for field in ("categories", "resources", "arrivals", "departures", "initial_trains"):
        for key, model in getattr(instance, field).items():
            if key != model.id:
                log.refuse(field, f"{quote(model.id)} is filed under {quote(key)}; the two must be equal")
    for field in ("sequences", "joint_arrivals", "joint_departures"):
        groups: Mapping[str, Sequence[str]] = getattr(instance, field)
        for key, members in groups.items():
            if not members:
                log.refuse(field, f"{quote(key)} is empty")


def _check_unwritten(instance: Instance, log: InputLog) -> None:
    """Values for which the tables have no cell, and which their checks would therefore miss."""
    optional = {name: info.default for name, info in Resource.model_fields.items() if not info.is_required()}
    for resource in instance.resources.values():
        own = {column.field for column in schemas.RESOURCES[resource.kind].columns}
        own |= _BEYOND_TABLES.get(resource.kind, {"max_stay"})
        for field, default in optional.items():
            if field not in own and getattr(resource, field) != default:
                log.refuse("resources", f"{quote(resource.id)} is a {resource.kind}, which has no {field}")
    for closure in instance.closures:
        closed = instance.resources.get(closure.resource)
        if closure.places and closed and closed.kind != Kind.YARD:
            log.refuse("closures", f"{quote(closed.id)} is not a yard, so it has no places to take")
