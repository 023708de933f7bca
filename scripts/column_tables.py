"""The docs' tables of a catalog's and a register's columns, from their declarations."""

from collections.abc import Sequence

from sispipe.study.catalog.declarations import REFERENCE_HEADERS, reference_rows
from sispipe.study.register.columns import OWN_COLUMNS

_MOST_SPELLINGS = 4
_REWORDED = {"name": "The device that is there. Without data of its own, it is looked up in the catalog"}


def catalog_columns() -> tuple[Sequence[str], Sequence[Sequence[str]]]:
    return REFERENCE_HEADERS, reference_rows()


def register_columns() -> tuple[Sequence[str], Sequence[Sequence[str]]]:
    rows = [
        (f"`{name}`", ", ".join(column.reserved.split(", ")[:_MOST_SPELLINGS]), _REWORDED.get(name, column.description))
        for name, column in OWN_COLUMNS.items()
    ]
    return ("Column", "Some other headers", "Meaning"), rows
