"""What the docs and the output take from the declarations of the columns."""

from collections.abc import Mapping
from dataclasses import fields

from sispipe.domain.system.component import Component
from sispipe.domain.table_source import ShownColumn
from sispipe.study.catalog.known_columns import COLUMNS
from sispipe.study.tables.column import COMBINED, Column

REFERENCE_HEADERS = ("Column", "Unit", "Default", "Meaning")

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


def reference_rows(columns: Mapping[str, Column] = COLUMNS) -> list[tuple[str, str, str, str]]:
    """The cells of the docs' table of columns, in Markdown, under REFERENCE_HEADERS."""
    return [(f"`{name}`", _unit(column), _default(column), column.description) for name, column in columns.items()]


def shown_columns() -> tuple[ShownColumn, ...]:
    """Return the columns that have a label or only pass through. The figures of failure have their own table."""
    return tuple(
        ShownColumn(
            name,
            column.label or name.replace("_", " ").capitalize(),
            column.quantity,
            column.in_force or (None if column.field == COMBINED else column.field),
            needs_tests=column.in_force is not None,
        )
        for name, column in COLUMNS.items()
        if column.label or column.field is None
    )


def _unit(column: Column) -> str:
    return column.own_unit.replace("_", " ") if column.own_unit else _UNITS.get(column.quantity, "")


def _default(column: Column) -> str:
    default = _FIELD_DEFAULTS.get(column.field or "")
    return column.default or (f"{default:g}" if isinstance(default, int | float) else "")
