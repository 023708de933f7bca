"""Cells under headers, whatever they were read from."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from sispipe.domain.errors import InputError
from sispipe.study.limits import MAX_CATALOG_COLUMNS, MAX_CATALOG_ROWS, MAX_NAME_CHARACTERS
from sispipe.study.notation.numbers import DecimalMark, typed_number
from sispipe.study.notation.text import tidy
from sispipe.study.notation.units import currency, cycles_in, hours_in, rate_unit
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.headers import Header
from sispipe.study.tables.xlsx.number_formats import NumberFormat

HEADER_SEARCH_ROWS = 100

_BLANKS = {"-", "--", "---", "–", "—", "n/a", "n.a.", "n. a.", "not applicable", "entfällt", "sans objet"}
_FOOTNOTE = re.compile(r"(?:[⁽(]?[¹²³⁰-⁹]+[⁾)]?|[(\[]?[1-9a-c][)\]]|[*†‡]+|Notes?(?: [1-9])?:) ?\w.* ")


class StoredNumber(NamedTuple):
    """A number from a spreadsheet cell or a config needs no parsing."""

    value: Decimal  # in percent, where the format shows a percentage
    format: NumberFormat = NumberFormat()
    text: str | None = None  # as it was written, where that is known

    @property
    def plain(self) -> str:
        return self.text or f"{self.value}{'%' if self.format.is_percentage else ''}"

    def __str__(self) -> str:
        return f"{self.format.before}{self.plain}{self.format.after}".strip()


class RaisedText(str):
    """A spreadsheet's raised text is kept as superscripts, so that it is not taken for digits."""

    plain: str  # with nothing raised


@dataclass(frozen=True)
class Unreadable:
    problem: str
    remedy: str = "Put a value there."
    is_date: bool = False

    def __str__(self) -> str:
        return self.problem


Cell = str | StoredNumber | Unreadable | None
Row = tuple[int, Sequence[Cell]]  # with its number in the source
Merged = Mapping[tuple[int, int], int]  # the last place of a cell that is merged sideways, by its row and first place


class Aside(NamedTuple):
    """These cells are neither headers nor under one: a title, a footnote, a column of remarks."""

    place: str
    cells: Sequence[Cell]

    @property
    def text(self) -> str:
        return " | ".join(str(cell) for cell in self.cells if cell is not None)


@dataclass(frozen=True)
class Table:
    source: str
    headers: Sequence[Header | None]  # None above a column without a header
    rows: Sequence[Row]  # none is empty
    is_inline: bool = False
    usual_mark: DecimalMark | None = None  # what the format implies for `1.250` where no number proves the mark
    notes: Sequence[str] = ()
    caveats: Sequence[str] = ()  # hold for each of its devices
    encoding_note: str | None = None  # where the encoding had to be assumed
    titles: Sequence[str] = ()  # the text around the table, which may give the unit of its rates
    asides: Sequence[Aside] = ()  # with the headers and the rows, they hold every cell of the source
    is_transposed: bool = False  # in the file, each header begins a line and each of `rows` is a column
    file_name: str | None = None
    content: bytes | None = None

    @property
    def line(self) -> str:
        return "row" if self.is_transposed else "column"

    def worded(self, problem: str) -> str:
        return re.sub(r"\bcolumn(?=s? ['\"])", self.line, problem)

    def places_of(self, *names: str) -> list[int]:
        return [
            place for place, header in enumerate(self.headers) if header and header.is_known and header.name in names
        ]

    def column(self, place: int) -> list[Cell]:
        return [cells[place] if place < len(cells) else None for _, cells in self.rows]

    def row(self, number: int) -> str:
        return f"{'column' if self.is_transposed else 'row'} {number}"

    def place(self, row_number: int) -> str:
        return f"{self.source}[{row_number}]" if self.is_inline else f"{self.source}, {self.row(row_number)}"


def collect_rows(rows: Iterable[Row], source: str) -> list[Row]:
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
            raise _too_many_rows(source)
    return kept


def with_checked_size(table: Table, remedy_if_empty: str) -> Table:
    if not table.rows:
        raise InputError(f"{table.source} has no rows. {remedy_if_empty}")
    if len(table.rows) > MAX_CATALOG_ROWS:
        raise _too_many_rows(table.source)
    return table


def _too_many_rows(source: str) -> InputError:
    return InputError(
        f"{source} passes the limit of {MAX_CATALOG_ROWS:,} rows. Remove those that the study does not need."
    )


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


def unit_text(cell: Cell) -> str:
    return "" if is_blank(cell) else str(cell).strip("()[] ").removeprefix("in ").removeprefix("-")


def is_unit(text: str) -> bool:
    return bool(text == "%" or rate_unit(text) or hours_in(text) or currency(text) or cycles_in(text))


def is_footnote(cell: Cell) -> bool:
    return isinstance(cell, str) and _FOOTNOTE.match(cell) is not None


def only(cells: Sequence[Cell], places: Collection[int]) -> list[Cell]:
    return [cell if place in places else None for place, cell in enumerate(cells)]


def is_numbering(cells: Sequence[Cell]) -> bool:
    texts = dict.fromkeys(str(cell).rstrip(".") for cell in cells if cell is not None)
    return list(texts) == [str(count) for count in range(1, len(texts) + 1)]


def plain_text(cell: Cell) -> str:
    """Return a cell as a name, which does not depend on how the cell is formatted."""
    return cell.plain if isinstance(cell, StoredNumber | RaisedText) else str(cell)


def _inline_cell(value: Any) -> Cell:
    text = None if value is None else text_cell(str(value))
    if text is None or typed_number(text) is None:
        return text
    try:
        return StoredNumber(Decimal(text), text=text)
    except InvalidOperation:
        return text
