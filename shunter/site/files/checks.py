"""Every check of an instance's tables, in order."""

from shunter.site.files import check_calls, check_site, layouts
from shunter.site.files.layouts import Tables
from shunter.site.files.references import Directory, define_names, drop_repeated_rows, resolve_references
from shunter.tables import Problems


def check_tables(tables: Tables, problems: Problems) -> Directory:
    """Record what is wrong, and take the rows that are to be ignored out of the tables."""
    drop_repeated_rows(tables, problems)
    names = define_names(tables, problems)
    resolve_references(tables, names, problems)

    check_site.check_gates(tables[layouts.GATES], names.resources, problems)
    check_site.check_sequences(tables[layouts.SEQUENCES], problems)
    check_site.check_imposed(tables[layouts.IMPOSED], tables[layouts.GATES], names.resources, problems)

    check_calls.check_links(tables[layouts.ARRIVALS], names.calls, problems)
    for layout in (layouts.ARRIVALS, layouts.DEPARTURES):
        check_calls.check_joint_members(tables[layout], tables[layouts.JOINTS], problems)
    check_calls.check_joint_positions(tables[layouts.JOINTS], names.calls, problems)
    check_calls.check_reuses(tables[layouts.REUSES], problems)
    return names
