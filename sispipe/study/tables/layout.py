"""Where the headers of a table stand: in a row above the devices, or in a column beside them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from sispipe.domain.errors import InputError
from sispipe.study.limits import MAX_CATALOG_COLUMNS
from sispipe.study.notation.numbers import typed_number
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.header_rows import HeaderRows
from sispipe.study.tables.headers import Header
from sispipe.study.tables.table import (
    HEADER_SEARCH_ROWS,
    Aside,
    Cell,
    Merged,
    Row,
    Table,
    Unreadable,
    is_footnote,
    is_unit,
    unit_text,
)
from sispipe.study.tables.transposed import known_headers, most_known_labels, transposed_table


class Score(NamedTuple):
    """It counts the known columns that a line names. One alone could be a title, and scores nothing."""

    reserved: int = 0  # by their reserved spellings, in a row
    known: int = 0


def layout_score(rows: Sequence[Row], mapping: ColumnMapping) -> Score:
    score, start = _best_row(rows, mapping)
    labels = _labels_that_beat(score, rows, start, mapping)
    return Score(known=labels) if labels else score


def table_of_rows(rows: Sequence[Row], source: str, mapping: ColumnMapping, merged: Merged | None = None) -> Table:
    score, start = _best_row(rows, mapping)
    if _labels_that_beat(score, rows, start, mapping):
        return transposed_table(rows, source, mapping, merged or {})
    if not score.known:
        raise InputError(
            f"{source} has no header row. One of its first {HEADER_SEARCH_ROWS} rows, or its first column, must name "
            f"the figures, such as {mapping.vocabulary.examples}, with commas, semicolons or tabs between the cells. "
            f"If it has other names for them, map those with {mapping.setting}."
        )
    return _table_below(rows, start, source, mapping, merged or {})


def _best_row(rows: Sequence[Row], mapping: ColumnMapping) -> tuple[Score, int]:
    scores = [_score(known_headers(cells, mapping)) for _, cells in rows[:HEADER_SEARCH_ROWS]]
    best = max(scores, default=Score())
    return best, scores.index(best) if scores else 0


def _score(headers: Sequence[Header]) -> Score:
    known = len({header.name for header in headers})
    return Score(len({header.name for header in headers if not header.is_tentative}), known) if known > 1 else Score()


def _labels_that_beat(score: Score, rows: Sequence[Row], start: int, mapping: ColumnMapping) -> int:
    """Count the known labels of a transposed table, or return 0. A row with a name and a figure is a header."""
    quantities = {header.quantity for header in known_headers(rows[start][1], mapping)} if score.known else set()
    if len(rows) > MAX_CATALOG_COLUMNS or ("name" in quantities and quantities & {"rate", "share"}):
        return 0
    labels = most_known_labels(rows, mapping)
    return labels if labels > max(score.known, 1) else 0


def _table_below(rows: Sequence[Row], start: int, source: str, mapping: ColumnMapping, merged: Merged) -> Table:
    number, top = rows[start]
    body = [row for row in rows[start + 1 :] if row[1] != top]
    footnotes: list[Row] = []
    while body and _is_footnote_line(body[-1][1]):
        footnotes.insert(0, body.pop())
    for place, cell in enumerate(top):
        if isinstance(cell, Unreadable) and not cell.is_date and any(any(row[place : place + 1]) for _, row in body):
            raise InputError(f"{source}, row {number}: the header of column {place + 1} is {cell}. {cell.remedy}")
    block = HeaderRows(rows[: start + 1], body, mapping, merged)
    titles, body = block.titles, block.body
    units = _units_under(top, mapping.headers(titles), body[0][1]) if body else []
    body = body[bool(units) :]
    headers = [
        replace(header, leftover=block.leftovers.get(place, "")) if header.text else None
        for place, header in enumerate(mapping.headers(titles, units))
    ]
    has_names = any(header.name == "name" for header in known_headers(titles, mapping))
    if not has_names and (corner := _untitled_names(headers, body)) is not None:
        headers[corner] = replace(mapping.vocabulary.header_of("name"), text="(no header)")
    around = [cell for _, cells in (*rows[:start], *footnotes) for cell in cells if isinstance(cell, str)]
    asides = [Aside(f"row {number}", cells) for number, cells in (*block.unused, *footnotes)]
    return Table(source, headers, body, titles=around, asides=asides)


def _is_footnote_line(cells: Sequence[Cell]) -> bool:
    return is_footnote(cells[-1]) and not any(cells[:-1])


def _units_under(top: Sequence[Cell], headers: Sequence[Header], cells: Sequence[Cell]) -> list[str]:
    """Return the units by column, if the row has no name and no number, and some cell of it is a unit."""
    # A header that is merged down over this row stands in it too.
    units = [
        "" if cell == title else unit_text(cell) for _, title, cell in zip_longest(headers, top, cells[: len(headers)])
    ][: len(headers)]
    filled = [(header, text) for header, text in zip(headers, units, strict=True) if text]
    others = [(header, text) for header, text in filled if header.quantity == "name" or not is_unit(text)]
    is_data = any(header.name == "name" or typed_number(text) for header, text in others)
    return units if (len(others) < len(filled) or not filled) and not is_data else []


def _untitled_names(headers: Sequence[Header | None], body: Sequence[Row]) -> int | None:
    """Makers leave the corner of a table blank, above the names."""
    place = next(place for place, header in enumerate(headers) if header) - 1
    cells = [cells[place] if 0 <= place < len(cells) else None for _, cells in body]
    are_row_numbers = all(str(cell).isdigit() and len(str(cell)) < 3 for cell in cells)
    return place if all(cells) and not are_row_numbers else None
