"""Parameters that are given by name, in place of an instance's own."""

from collections.abc import Mapping
from typing import Any

from shunter.errors import InputError
from shunter.numerals import format_number
from shunter.site.files.parameters import parameter_columns
from shunter.site.files.validation import validate_instance
from shunter.site.instance import Instance
from shunter.tables import Column, quote
from shunter.tables.cells import DURATION, tidy
from shunter.tables.input_log import suggestion
from shunter.tables.schema import fold

_COLUMNS = parameter_columns()


def with_parameters(instance: Instance, parameters: Mapping[str, str | float]) -> Instance:
    """A copy of the instance with other parameters, such as `{"maxMaint": 40, "revTime": "00:03:00"}`.

    Names are those of `parameters.csv` or of `Parameters`. Texts are those of that file, and a duration may
    also be a number of seconds.
    Raises `InputError` for whatever that file could not hold.
    """
    if not parameters:
        return instance
    chosen = instance.parameters.model_copy(update=parse_parameters(parameters))
    changed = instance.model_copy(update={"parameters": chosen})
    validate_instance(changed)
    return changed


def parse_parameters(parameters: Mapping[str, str | float]) -> dict[str, Any]:
    """By the fields of `Parameters`."""
    spelt = ((_COLUMNS[fold(name)], text) for name, text in spell_parameters(parameters).items())
    return {column.field: column.parse(text) for column, text in spelt}


def spell_parameters(parameters: Mapping[str, str | float]) -> dict[str, str]:
    """The names and values as `parameters.csv` writes them. Raises `InputError` with every problem."""
    spelt: dict[str, str] = {}
    problems: list[str] = []
    for name, value in parameters.items():
        try:
            column = _column(name)
            text = _spell(column, value)
        except InputError as error:
            problems += error.problems
            continue
        if spelt.setdefault(column.name, text) != text:
            problems.append(f"{column.name} is set to both {spelt[column.name]} and {text}; keep one")
    if problems:
        raise InputError(*problems)
    return spelt


def _column(name: str) -> Column:
    if fold(name) not in _COLUMNS:
        names = list(dict.fromkeys(column.name for column in _COLUMNS.values()))
        fields = [column.field for column in _COLUMNS.values()]
        hint = suggestion(name, names) or suggestion(name, fields) or f"; choose from {', '.join(names)}"
        raise InputError(f"{quote(name)} is not a parameter{hint}")
    return _COLUMNS[fold(name)]


def _spell(column: Column, value: str | float) -> str:
    text = tidy(value) if isinstance(value, str) else format_number(value)
    if column.cell is DURATION and text.isdecimal() and (text == "0" or not isinstance(value, str)):
        text = column.format(int(text))
    try:
        return column.format(column.parse(text))
    except ValueError as error:
        raise InputError(f"{column.name} {quote(text)} {error}") from None
