"""A catalog as cells under headers, whatever it was read from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from sispipe.domain.errors import InputError
from sispipe.study.headers import Header, header_of
from sispipe.study.limits import MAX_CATALOG_COLUMNS, MAX_CATALOG_ROWS, MAX_NAME_CHARACTERS
from sispipe.study.numbers import DecimalMark, typed_number
from sispipe.study.text import tidy
from sispipe.study.units import currency, hours_in, rate_unit

HEADER_SEARCH_ROWS = 100


class StoredNumber(NamedTuple):
    """A number that needs no parsing: from a spreadsheet cell or a config."""

    value: Decimal
    unit: str = ""
    text: str | None = None  # as it was written, where that is known

    def __str__(self) -> str:
        return self.text or f"{self.value}{self.unit}"


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds something, but nothing usable."""

    problem: str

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


def header_score(cells: Sequence[Cell]) -> int:
    """How many known columns a row names. One alone could be a title."""
    texts = [cell for cell in cells[:MAX_CATALOG_COLUMNS] if isinstance(cell, str) and len(cell) <= MAX_NAME_CHARACTERS]
    known = {header.name for header in map(header_of, texts) if header.is_known}
    return len(known) if len(known) > 1 else 0


def best_header_score(rows: Sequence[Row]) -> int:
    return max((header_score(cells) for _, cells in rows[:HEADER_SEARCH_ROWS]), default=0)


def table_below_header(
    rows: Sequence[Row], source: str, usual_mark: DecimalMark | None = None, notes: Sequence[str] = ()
) -> Table:
    best = best_header_score(rows)
    if best == 0:
        raise InputError(
            f"{source} has no header row. One of its first {HEADER_SEARCH_ROWS} rows must name the columns, such as "
            "stage, name, cost and lambda_du, separated by commas, semicolons or tabs."
        )
    start = next(place for place, (_, cells) in enumerate(rows) if header_score(cells) == best)
    titles = rows[start][1]
    body = [row for row in rows[start + 1 :] if row[1] != titles]
    units = _units_under(titles, body[0][1]) if body else {}
    above = [cell for _, cells in rows[:start] for cell in cells if isinstance(cell, str)]
    headers = [None if title is None else _header(title, units.get(place)) for place, title in enumerate(titles)]
    return Table(source, headers, body[bool(units) :], usual_mark=usual_mark, notes=notes, titles=above)


def inline_table(rows: Sequence[Mapping[str, Any]]) -> Table:
    source = "catalog.components"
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
    return Table(source, [header_of(tidy(key)[:MAX_NAME_CHARACTERS]) for key in keys], cells, is_inline=True)


def text_cell(text: str) -> str | None:
    return tidy(text) or None


def _inline_cell(value: Any) -> Cell:
    text = None if value is None else text_cell(str(value))
    if text is None or typed_number(text) is None:
        return text
    try:
        return StoredNumber(Decimal(text), text=text)
    except InvalidOperation:
        return text


def _header(title: Cell, unit_cell: Cell) -> Header:
    """Two different units, in the title and under it, make one that is not understood."""
    header = header_of(str(title)[:MAX_NAME_CHARACTERS])
    units = {unit.casefold(): unit for unit in (header.unit, _unit_text(unit_cell)) if unit}
    return replace(header, unit=" and ".join(units.values()))


def _unit_text(cell: Cell) -> str:
    text = str(cell or "").strip("()[] ")
    return "" if text == "-" else text


def _units_under(titles: Sequence[Cell], cells: Sequence[Cell]) -> dict[int, Cell]:
    """By column, if this is a row of units: it has no name and no number, and some cell is a unit."""
    # A header that is merged down over this row stands in it too.
    units = {place: cell for place, (title, cell) in enumerate(zip(titles, cells, strict=False)) if cell != title}
    texts = {place: text for place, cell in units.items() if (text := _unit_text(cell))}
    known = [text for text in texts.values() if text == "%" or rate_unit(text) or hours_in(text) or currency(text)]
    others = {place: text for place, text in texts.items() if text not in known}
    is_data = any(header_of(str(titles[place])).name == "name" or typed_number(text) for place, text in others.items())
    return units if (known or not texts) and not is_data else {}
