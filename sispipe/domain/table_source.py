"""A table of the user's, as it was read."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Quantity = Literal[
    "name", "text", "word", "money", "share", "rate", "hours", "age", "frequency", "cycles", "factor", "amount"
]  # an age is a time of years


class ShownColumn(NamedTuple):
    """The output needs this much of a column's declaration."""

    name: str
    label: str
    quantity: Quantity
    attribute: str | None  # of Component. None: the value is among its `details`
    needs_tests: bool  # its default counts too, but only under a model that knows tests


class ColumnUse(NamedTuple):
    """It says what became of one column of the table."""

    header: str
    name: str | None  # the known column or the resource that it was read as
    remark: str = ""  # its unit, or why it has no part in the calculation


@dataclass(frozen=True)
class Unread:
    """Text of a table that holds a figure and has no part in the result. A column is one entry."""

    file: str
    place: str  # such as `row 2` or `column 'Remarks'`
    text: str  # word for word


@dataclass(frozen=True)
class CatalogSource:
    sha256: str = ""  # of the components as understood, so it does not depend on how the file was saved
    file_name: str | None = None  # None: the rows stand in the config
    content: bytes | None = field(default=None, repr=False)  # the file as it was read
    shown_columns: tuple[ShownColumn, ...] = field(default=(), repr=False)
    column_uses: tuple[ColumnUse, ...] = field(default=(), repr=False)  # in the table's order
    currency: str | None = None  # of its prices, such as EUR or kEUR; None: it does not say
    unread: tuple[Unread, ...] = ()
