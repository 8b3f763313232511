"""Read and write instances."""

import os
import warnings
from pathlib import Path

from shunter.errors import InputWarning
from shunter.site.files import schemas, slips
from shunter.site.files.beyond_tables import left_out, with_closures_as_traffic
from shunter.site.files.from_tables import build_instance
from shunter.site.files.parameters import read_parameters
from shunter.site.files.to_tables import table_rows
from shunter.site.files.unservable import unservable_calls, unservable_initial_trains
from shunter.site.files.validation import check_tables
from shunter.site.instance import Instance
from shunter.tables import InputLog, format_table, quote, read_tables, write_text


def read_instance(path: str | os.PathLike[str]) -> Instance:
    """Read a folder, a zip, an `inputData.csv` or a workbook.

    Raises `InputError` with every problem found, and gives one `InputWarning` for each kind of slip.
    """
    path = Path(path)
    log = InputLog()
    tables = read_tables(path, schemas.INSTANCE, schemas.BUNDLE, log)
    parameters = read_parameters(tables[schemas.PARAMETERS], log)
    names = check_tables(tables, log)
    log.raise_refusals()

    instance = build_instance(_name(path), parameters, tables)
    for call, reason in unservable_calls(instance):
        log.note(slips.UNSERVABLE, names.calls.place(call), f"{quote(call)} {reason}")
    for train, reason in unservable_initial_trains(instance):
        log.note(slips.UNSERVABLE, names.trains.place(train), f"{quote(train)} {reason}")
    log.warn()
    return instance


def write_instance(instance: Instance, folder: str | os.PathLike[str]) -> None:
    """Write the challenge's CSV tables into a folder, which is made if need be.

    Gives an `InputWarning` if the instance has rules for which the tables have no column.
    """
    folder = Path(folder)
    if lost := ", ".join(left_out(instance)):
        warnings.warn(
            InputWarning(f"The challenge's tables cannot hold, and so leave out: {lost}"), stacklevel=2
        )
    folder.mkdir(parents=True, exist_ok=True)
    for schema, rows in table_rows(with_closures_as_traffic(instance)).items():
        write_text(folder / f"{schema.name}.csv", format_table(schema.format(rows)))


def _name(path: Path) -> str:
    if path.name in ("", ".."):
        path = path.resolve()
    name = path.name if path.is_dir() else path.stem
    # A file name need not be valid Unicode, but a checkpoint must be.
    return name.encode(errors="replace").decode()
