"""The docs' tables of the columns of a catalog, a register and a LOPA worksheet, from their declarations."""

from collections.abc import Mapping, Sequence

from sispipe.study.catalog.declarations import REFERENCE_HEADERS, reference_rows
from sispipe.study.lopa.columns import COLUMNS as LOPA_COLUMNS
from sispipe.study.register.columns import OWN_COLUMNS
from sispipe.study.tables.column import Column

_MOST_SPELLINGS = 4
_REWORDED = {"name": "The device that is there. Without data of its own, it is looked up in the catalog"}


def catalog_columns() -> tuple[Sequence[str], Sequence[Sequence[str]]]:
    return REFERENCE_HEADERS, reference_rows()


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
