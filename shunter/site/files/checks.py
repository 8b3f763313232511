"""Every check of an instance's tables, in order."""

from shunter.site.files import check_calls, check_site, schemas
from shunter.site.files.references import Directory, define_names, drop_repeated_rows, resolve_references
from shunter.site.files.schemas import Tables
from shunter.tables import Problems


def check_tables(tables: Tables, problems: Problems) -> Directory:
    """Record what is wrong, and take the rows that are to be ignored out of the tables."""
    drop_repeated_rows(tables, problems)
    names = define_names(tables, problems)
    resolve_references(tables, names, problems)

    check_site.check_gates(tables[schemas.GATES], names.resources, problems)
    check_site.check_sequences(tables[schemas.SEQUENCES], problems)
    check_site.check_imposed(tables[schemas.IMPOSED], tables[schemas.GATES], names.resources, problems)

    check_calls.check_links(tables[schemas.ARRIVALS], names.calls, problems)
    for schema in (schemas.ARRIVALS, schemas.DEPARTURES):
        check_calls.check_joint_members(tables[schema], tables[schemas.JOINTS], problems)
    check_calls.check_joint_positions(tables[schemas.JOINTS], names.calls, problems)
    check_calls.check_reuses(tables[schemas.REUSES], problems)
    return names
