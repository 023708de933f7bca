"""The docs' tables of the columns of a catalog, a register and a LOPA worksheet, from their declarations."""

from collections.abc import Mapping, Sequence
from dataclasses import fields

from sispipe.domain.system.component import Component
from sispipe.study.catalog.known_columns import COLUMNS
from sispipe.study.lopa.columns import COLUMNS as LOPA_COLUMNS
from sispipe.study.register.columns import OWN_COLUMNS
from sispipe.study.tables.column import Column

_MOST_SPELLINGS = 4
_REWORDED = {"name": "The device that is there. Without data of its own, it is looked up in the catalog"}
_UNITS = {
    "money": "currency",
    "share": "0 to 1, or %",
    "rate": "`rate_unit`",
    "hours": "hours",
    "age": "hours",
    "frequency": "per year",
    "cycles": "operations",
}
_FIELD_DEFAULTS = {field.name: field.default for field in fields(Component)}


def catalog_columns() -> tuple[Sequence[str], Sequence[Sequence[str]]]:
    rows = [(f"`{name}`", _unit(column), _default(column), column.description) for name, column in COLUMNS.items()]
    return ("Column", "Unit", "Default", "Meaning"), rows


def register_columns() -> tuple[Sequence[str], Sequence[Sequence[str]]]:
    return _with_headers(OWN_COLUMNS)


def lopa_columns() -> tuple[Sequence[str], Sequence[Sequence[str]]]:
    return _with_headers(LOPA_COLUMNS)


def _with_headers(columns: Mapping[str, Column]) -> tuple[Sequence[str], Sequence[Sequence[str]]]:
    rows = [
        (f"`{name}`", ", ".join(column.reserved.split(", ")[:_MOST_SPELLINGS]), _REWORDED.get(name, column.description))
        for name, column in columns.items()
    ]
    return ("Column", "Some other headers", "Meaning"), rows


def _unit(column: Column) -> str:
    return column.own_unit.replace("_", " ") if column.own_unit else _UNITS.get(column.quantity, "")


def _default(column: Column) -> str:
    default = _FIELD_DEFAULTS.get(column.field or "")
    return column.default or (f"{default:g}" if isinstance(default, int | float) else "")
