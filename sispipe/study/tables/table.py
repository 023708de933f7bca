"""Cells under headers, whatever they were read from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from itertools import zip_longest
from typing import Any, NamedTuple

from sispipe.domain.errors import InputError
from sispipe.study.limits import MAX_CATALOG_COLUMNS, MAX_CATALOG_ROWS, MAX_NAME_CHARACTERS
from sispipe.study.notation.numbers import DecimalMark, typed_number
from sispipe.study.notation.text import tidy
from sispipe.study.notation.units import currency, hours_in, rate_unit
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.headers import Header
from sispipe.study.tables.xlsx.number_formats import NumberFormat

HEADER_SEARCH_ROWS = 100

_BLANKS = {"-", "–", "—", "n/a"}


class StoredNumber(NamedTuple):
    """A number that needs no parsing: from a spreadsheet cell or a config."""

    value: Decimal  # in percent, where the format shows a percentage
    format: NumberFormat = NumberFormat()
    text: str | None = None  # as it was written, where that is known

    @property
    def plain(self) -> str:
        """Without the words that its format adds."""
        return self.text or f"{self.value}{'%' if self.format.is_percentage else ''}"

    def __str__(self) -> str:
        return f"{self.format.before}{self.plain}{self.format.after}".strip()


class RaisedText(str):
    """A spreadsheet's text with its raised parts as superscripts, so that they are not taken for digits."""

    plain: str  # with nothing raised


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds something, but nothing usable."""

    problem: str
    remedy: str = "Put a value there."
    is_date: bool = False

    def __str__(self) -> str:
        return self.problem


Cell = str | StoredNumber | Unreadable | None
Row = tuple[int, Sequence[Cell]]  # with its number in the source


@dataclass(frozen=True)
class Table:
    source: str
    headers: Sequence[Header | None]  # None above a column without a header
    rows: Sequence[Row]  # none is empty
    is_inline: bool = False
    usual_mark: DecimalMark | None = None  # what the format implies for `1.250` where no number proves the mark
    notes: Sequence[str] = ()
    encoding_note: str | None = None  # where the encoding had to be assumed
    titles: Sequence[str] = ()  # the text above the header

    def place(self, row_number: int) -> str:
        return f"{self.source}[{row_number}]" if self.is_inline else f"{self.source}, row {row_number}"


def collect_rows(rows: Iterable[Row], source: str) -> list[Row]:
    """The rows that hold anything, without their empty tails."""
    kept: list[Row] = []
    for number, cells in rows:
        width = len(cells)
        while width and cells[width - 1] is None:
            width -= 1
        if width > MAX_CATALOG_COLUMNS:
            raise InputError(
                f"{source}, row {number} passes the limit of {MAX_CATALOG_COLUMNS} columns. Remove those that the "
                "study does not need."
            )
        if width:
            kept.append((number, cells[:width]))
        if len(kept) > MAX_CATALOG_ROWS + HEADER_SEARCH_ROWS:
            raise too_many_rows(source)
    return kept


def too_many_rows(source: str) -> InputError:
    return InputError(
        f"{source} passes the limit of {MAX_CATALOG_ROWS:,} rows. Remove those that the study does not need."
    )


def header_score(cells: Sequence[Cell], mapping: ColumnMapping) -> int:
    """How many known columns a row names. One alone could be a title."""
    texts = [cell for cell in cells[:MAX_CATALOG_COLUMNS] if isinstance(cell, str) and len(cell) <= MAX_NAME_CHARACTERS]
    known = {header.name for header in mapping.headers(texts) if header.is_known}
    return len(known) if len(known) > 1 else 0


def best_header_score(rows: Sequence[Row], mapping: ColumnMapping) -> int:
    return max((header_score(cells, mapping) for _, cells in rows[:HEADER_SEARCH_ROWS]), default=0)


def table_below_header(rows: Sequence[Row], source: str, mapping: ColumnMapping) -> Table:
    best = best_header_score(rows, mapping)
    if best == 0:
        raise InputError(
            f"{source} has no header row. One of its first {HEADER_SEARCH_ROWS} rows must name the columns, such as "
            "stage, name, cost and lambda_du, separated by commas, semicolons or tabs. If it has other names for "
            f"them, map those with {mapping.setting}."
        )
    start = next(place for place, (_, cells) in enumerate(rows) if header_score(cells, mapping) == best)
    number, top = rows[start]
    body = [row for row in rows[start + 1 :] if row[1] != top]
    for place, cell in enumerate(top):
        if isinstance(cell, Unreadable) and not cell.is_date and any(any(row[place : place + 1]) for _, row in body):
            raise InputError(f"{source}, row {number}: the header of column {place + 1} is {cell}. {cell.remedy}")
    titles = ["" if cell is None else str(cell)[:MAX_NAME_CHARACTERS] for cell in top]
    units = _units_under(top, mapping.headers(titles), body[0][1]) if body else []
    headers = [header if header.text else None for header in mapping.headers(titles, units)]
    above = [cell for _, cells in rows[:start] for cell in cells if isinstance(cell, str)]
    return Table(source, headers, body[bool(units) :], titles=above)


def inline_table(rows: Sequence[Mapping[str, Any]], source: str, mapping: ColumnMapping) -> Table:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    if len(keys) > MAX_CATALOG_COLUMNS:
        raise InputError(f"{source} passes the limit of {MAX_CATALOG_COLUMNS} columns. Use the same keys in every row.")
    for number, row in enumerate(rows):
        for key in (key for key in row if key[:1].isdigit() and row[key] is None):
            raise InputError(
                f"{source}[{number}]: a comma has split a number, leaving {key!r}. Write numbers with a decimal point "
                "and no separators."
            )
    cells = [(number, [_inline_cell(row.get(key)) for key in keys]) for number, row in enumerate(rows)]
    return Table(source, mapping.headers([tidy(key)[:MAX_NAME_CHARACTERS] for key in keys]), cells, is_inline=True)


def text_cell(text: str) -> str | None:
    return tidy(text) or None


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and cell.lower() in _BLANKS)


def plain_text(cell: Cell) -> str:
    """A cell as a name, which does not depend on how the cell is formatted."""
    return cell.plain if isinstance(cell, StoredNumber | RaisedText) else str(cell)


def _inline_cell(value: Any) -> Cell:
    text = None if value is None else text_cell(str(value))
    if text is None or typed_number(text) is None:
        return text
    try:
        return StoredNumber(Decimal(text), text=text)
    except InvalidOperation:
        return text


def _unit_text(cell: Cell) -> str:
    text = str(cell or "").strip("()[] ")
    return "" if text == "-" else text


def _units_under(top: Sequence[Cell], headers: Sequence[Header], cells: Sequence[Cell]) -> list[str]:
    """By column, if this is a row of units: it has no name and no number, and some cell is a unit."""
    # A header that is merged down over this row stands in it too.
    units = ["" if cell == title else _unit_text(cell) for title, cell in zip_longest(top, cells[: len(top)])]
    filled = [(header, text) for header, text in zip(headers, units, strict=True) if text]
    others = [(header, text) for header, text in filled if header.quantity == "name" or not _is_unit(text)]
    is_data = any(header.name == "name" or typed_number(text) for header, text in others)
    return units if (len(others) < len(filled) or not filled) and not is_data else []


def _is_unit(text: str) -> bool:
    return bool(text == "%" or rate_unit(text) or hours_in(text) or currency(text))
