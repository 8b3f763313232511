"""The table of parameters, where each row has its own kind of value."""

from collections.abc import Collection
from typing import Any

from shunter.limits import MAX_DAYS, MAX_PRICE
from shunter.numerals import find_decimal_marks, format_number, parse_number
from shunter.site.files import slips
from shunter.site.instance import Measure, Parameters
from shunter.tables import Column, InputLog, Table, quote
from shunter.tables.cells import DURATION, WHOLE, Cell, whole
from shunter.tables.input_log import nearest, suggestion
from shunter.tables.schema import fold

DEFAULT_UNCOVERED_COST = 1000.0
_FIELDS = Parameters.model_fields
_CHALLENGE_ORDER = (
    "junTime disjTime revTime minAsbTime junCost disjCost remDCost remTCost platAsgCost dwellCost reuseCost "
    "minResTime maxDwellTime nbDays maxMaint uncovCost"
)
_SWITCH = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


def _parse_switch(text: str) -> bool:
    if text.casefold() not in _SWITCH:
        raise ValueError("is neither true nor false")
    return _SWITCH[text.casefold()]


def parameter_columns(decimal_marks: Collection[str] = ()) -> dict[str, Column]:
    """A column for each field of `Parameters`, under both of its names as `fold` spells them."""

    def parse_price(text: str) -> float:
        value = parse_number(text, decimal_marks)
        if not 0 <= value <= MAX_PRICE:
            raise ValueError(f"must lie between 0 and the limit of {MAX_PRICE:,}")
        return value

    cells = {
        Measure.COUNT: WHOLE,
        Measure.DAYS: whole(1, MAX_DAYS),
        Measure.DURATION: DURATION,
        Measure.PRICE: Cell(parse_price, format_number),
        Measure.SWITCH: Cell(_parse_switch, lambda on: str(on).lower()),
    }
    columns = [
        Column(str(it.validation_alias), field, cells[it.metadata[0]]) for field, it in _FIELDS.items()
    ]
    return {fold(name): column for column in columns for name in (column.name, column.field)}


def parameter_rows(parameters: Parameters) -> list[tuple[str, str]]:
    """Names and values as the table writes them. A parameter that is at its default has no row."""
    columns = parameter_columns()
    first = [columns[fold(name)] for name in _CHALLENGE_ORDER.split()]
    return [
        (column.name, column.format(value))
        for column in dict.fromkeys([*first, *columns.values()])
        if (value := getattr(parameters, column.field)) != _FIELDS[column.field].default
    ]


def read_parameters(table: Table, log: InputLog) -> dict[str, Any]:
    """The fields of `Parameters`; all that have no default, unless something was refused."""
    marks = find_decimal_marks(filter(None, table["value"])) or set(table.sheet.decimal_mark)
    definitions = parameter_columns(marks)
    given = {definitions.get(fold(name)) for name in table["name"] if name}
    absent = [column for column in dict.fromkeys(definitions.values()) if column not in given]
    missing = [column.name for column in absent if _FIELDS[column.field].is_required()]
    values: dict[str, Any] = {}
    unknown = ""
    for row, (name, text) in enumerate(table.values("name", "value")):
        if name is None or text is None:
            continue
        if column := definitions.get(fold(name)):
            _read_value(column, text, values, table.place(row), log)
        elif meant := nearest(name, missing):
            log.refuse(table.place(row), f"{quote(name)} is not a parameter", name, [meant])
            missing.remove(meant)
        else:
            hint = suggestion(name, [column.name for column in absent])
            log.mend(slips.UNKNOWN_PARAMETER, table.place(row), quote(name) + hint)
            unknown = f", or correct {quote(name)} at {table.place(row)}"

    for name in missing if table.readable and (given or not table.faulty) else ():
        if name == "uncovCost":
            log.mend(slips.DEFAULT_PRICE, table.sheet.source, "uncovCost is missing")
            values["uncovered_cost"] = DEFAULT_UNCOVERED_COST
        else:
            log.refuse(table.sheet.source, f"parameter {name} is missing; add a row for it{unknown}")
    return values


def _read_value(column: Column, text: str, values: dict[str, Any], place: str, log: InputLog) -> None:
    try:
        value = column.parse(text)
    except ValueError as error:
        log.refuse(place, f"{column.name} {quote(text)} {error}")
        return
    if column.field not in values:
        values[column.field] = value
    elif values[column.field] == value:
        log.mend(slips.REPEATED_ROW, place, column.name)
    else:
        earlier = column.format(values[column.field])
        log.refuse(place, f"{column.name} is {quote(text)} here but {quote(earlier)} above; keep one")
