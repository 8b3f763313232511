"""The table of parameters, where each row has its own kind of value."""

from typing import Any

from shunter.limits import MAX_DAYS, MAX_PRICE
from shunter.site.files import slips
from shunter.site.instance import Parameters
from shunter.tables import Column, Problems, Table, quote
from shunter.tables.cells import DURATION, WHOLE, Cell, whole
from shunter.tables.layout import fold
from shunter.tables.numbers import find_decimal_marks, format_number, parse_number
from shunter.tables.problems import nearest

DEFAULT_UNCOVERED_COST = 1000.0


def parameter_columns(decimal_marks: set[str]) -> list[Column]:
    def parse_price(text: str) -> float:
        value = parse_number(text, decimal_marks)
        if not 0 <= value <= MAX_PRICE:
            raise ValueError(f"must lie between 0 and the limit of {MAX_PRICE:,}")
        return value

    price = Cell(parse_price, format_number)
    return [
        Column("junTime", "junction_time", DURATION),
        Column("disjTime", "disjunction_time", DURATION),
        Column("revTime", "reversal_time", DURATION),
        Column("minAsbTime", "min_assembly_time", DURATION),
        Column("junCost", "junction_cost", price),
        Column("disjCost", "disjunction_cost", price),
        Column("remDCost", "distance_left_cost", price),
        Column("remTCost", "time_left_cost", price),
        Column("platAsgCost", "platform_cost", price),
        Column("dwellCost", "dwell_cost", price),
        Column("reuseCost", "reuse_cost", price),
        Column("minResTime", "min_resource_time", DURATION),
        Column("maxDwellTime", "max_dwell_time", DURATION),
        Column("nbDays", "days", whole(1, MAX_DAYS)),
        Column("maxMaint", "max_maintenance", WHOLE),
        Column("uncovCost", "uncovered_cost", price),
    ]


def parameter_rows(parameters: Parameters) -> list[tuple[str, str]]:
    return [
        (column.name, column.format(getattr(parameters, column.field))) for column in parameter_columns(set())
    ]


def read_parameters(table: Table, problems: Problems) -> dict[str, Any]:
    """The fields of `Parameters`; all of them, unless something was refused."""
    marks = find_decimal_marks(filter(None, table["value"])) or set(table.sheet.decimal_mark)
    definitions = {fold(column.name): column for column in parameter_columns(marks)}
    given = {fold(name) for name in table["name"] if name}
    missing = [column.name for key, column in definitions.items() if key not in given]
    values: dict[str, Any] = {}
    unknown = ""
    for row, (name, text) in enumerate(table.values("name", "value")):
        if name is None or text is None:
            continue
        if column := definitions.get(fold(name)):
            _read_value(column, text, values, table.place(row), problems)
        elif meant := nearest(name, missing):
            problems.refuse(table.place(row), f"{quote(name)} is not a parameter", name, [meant])
            missing.remove(meant)
        else:
            problems.mend(slips.UNKNOWN_PARAMETER, table.place(row), quote(name))
            unknown = f", or correct {quote(name)} at {table.place(row)}"

    for name in missing if table.readable and (given or not table.faulty) else ():
        if name == "uncovCost":
            problems.mend(slips.DEFAULT_PRICE, table.sheet.source, "uncovCost is missing")
            values["uncovered_cost"] = DEFAULT_UNCOVERED_COST
        else:
            problems.refuse(table.sheet.source, f"parameter {name} is missing; add a row for it{unknown}")
    return values


def _read_value(column: Column, text: str, values: dict[str, Any], place: str, problems: Problems) -> None:
    try:
        value = column.parse(text)
    except ValueError as error:
        problems.refuse(place, f"{column.name} {quote(text)} {error}")
        return
    if column.field not in values:
        values[column.field] = value
    elif values[column.field] == value:
        problems.mend(slips.REPEATED_ROW, place, column.name)
    else:
        earlier = column.format(values[column.field])
        problems.refuse(place, f"{column.name} is {quote(text)} here but {quote(earlier)} above; keep one")
