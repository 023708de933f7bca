"""Where the headers of a table stand: in a row above the devices, or in a column beside them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from sispipe.domain.errors import InputError
from sispipe.domain.formatting import listed
from sispipe.study.limits import MAX_CATALOG_COLUMNS, MAX_NAME_CHARACTERS
from sispipe.study.messages import shown
from sispipe.study.notation.numbers import typed_number
from sispipe.study.notation.units import hours_in, units_in
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.headers import Header
from sispipe.study.tables.lines import labels_and_values
from sispipe.study.tables.table import (
    HEADER_SEARCH_ROWS,
    Cell,
    Row,
    Table,
    Unreadable,
    is_footnote,
    is_unit,
    unit_text,
)
from sispipe.study.tables.transposed import known_headers, most_known_labels, transposed_table


class Score(NamedTuple):
    """How many known columns a line names. One alone could be a title, and scores nothing."""

    reserved: int = 0  # by their reserved spellings, in a row
    known: int = 0


def layout_score(rows: Sequence[Row], mapping: ColumnMapping) -> Score:
    score, start = _best_row(rows, mapping)
    labels = _labels_that_beat(score, rows, start, mapping)
    return Score(known=labels) if labels else score


def table_of_rows(
    rows: Sequence[Row], source: str, mapping: ColumnMapping, merged: Mapping[tuple[int, int], int] | None = None
) -> Table:
    """`merged` gives the last place of each cell that is merged sideways, by the row and place of its first."""
    score, start = _best_row(rows, mapping)
    if _labels_that_beat(score, rows, start, mapping):
        return transposed_table(rows, source, mapping, merged or {})
    if not score.known:
        raise InputError(
            f"{source} has no header row. One of its first {HEADER_SEARCH_ROWS} rows, or its first column, must name "
            "the figures, such as name, cost and lambda_du, with commas, semicolons or tabs between the cells. If it "
            f"has other names for them, map those with {mapping.setting}."
        )
    return _table_below(rows, start, source, mapping)


def _best_row(rows: Sequence[Row], mapping: ColumnMapping) -> tuple[Score, int]:
    scores = [_score(known_headers(cells, mapping)) for _, cells in rows[:HEADER_SEARCH_ROWS]]
    best = max(scores, default=Score())
    return best, scores.index(best) if scores else 0


def _score(headers: Sequence[Header]) -> Score:
    known = len({header.name for header in headers})
    return Score(len({header.name for header in headers if not header.is_tentative}), known) if known > 1 else Score()


def _labels_that_beat(score: Score, rows: Sequence[Row], start: int, mapping: ColumnMapping) -> int:
    """How many known labels a transposed table has; 0 for any other. A row with a name and a figure is a header."""
    quantities = {header.quantity for header in known_headers(rows[start][1], mapping)} if score.known else set()
    if len(rows) > MAX_CATALOG_COLUMNS or ("name" in quantities and quantities & {"rate", "share"}):
        return 0
    labels = most_known_labels(rows, mapping)
    return labels if labels > max(score.known, 1) else 0


def _table_below(rows: Sequence[Row], start: int, source: str, mapping: ColumnMapping) -> Table:
    number, top = rows[start]
    body = [row for row in rows[start + 1 :] if row[1] != top]
    footnotes: list[str] = []
    while body and _is_footnote_line(body[-1][1]):
        footnotes.insert(0, str(body.pop()[1][-1]))
    for place, cell in enumerate(top):
        if isinstance(cell, Unreadable) and not cell.is_date and any(any(row[place : place + 1]) for _, row in body):
            raise InputError(f"{source}, row {number}: the header of column {place + 1} is {cell}. {cell.remedy}")
    titles = ["" if cell is None else str(cell)[:MAX_NAME_CHARACTERS] for cell in top]
    if start and not _names(titles, mapping) >= {"name", "stage"}:
        titles = _with_names_from_above(titles, rows[start - 1][1], mapping)
    if body and (joined := _with_symbols_from_below(titles, body[0][1], mapping)):
        titles, body = joined, body[1:]
    units = _units_under(top, mapping.headers(titles), body[0][1]) if body else []
    body = body[bool(units) :]
    headers = [header if header.text else None for header in mapping.headers(titles, units)]
    if "name" not in _names(titles, mapping) and (corner := _untitled_names(headers, body)) is not None:
        headers[corner] = replace(mapping.vocabulary.header_of("name"), text="(no header)")
    above = [cell for _, cells in rows[:start] for cell in cells if isinstance(cell, str)]
    notes = _unread_figures(rows[:start], mapping)
    if footnotes:
        notes.append(f"Footnotes were not read: {listed(map(shown, footnotes))}. Check that their conditions are met.")
    return Table(source, headers, body, notes=notes, titles=[*above, *footnotes])


def _names(titles: Sequence[str], mapping: ColumnMapping) -> set[str]:
    return {header.name for header in known_headers(titles, mapping)}


def _is_footnote_line(cells: Sequence[Cell]) -> bool:
    return is_footnote(cells[-1]) and not any(cells[:-1])


def _with_names_from_above(titles: list[str], above: Sequence[Cell], mapping: ColumnMapping) -> list[str]:
    """In a header of two rows, only the rates have a symbol in the second. The first may give their unit."""
    if sum(cell is not None for cell in above) < 2:
        return titles
    joined = []
    for title, cell in zip_longest(titles, above):
        both = f"{cell} ({title})" if title else str(cell)
        counts = cell not in (None, title) and (known_headers([both], mapping) or units_in(str(cell), hours_in)[0])
        joined.append(both if counts and (not title or mapping.headers([title])[0].is_figure) else title or "")
    return joined


def _with_symbols_from_below(titles: list[str], cells: Sequence[Cell], mapping: ColumnMapping) -> list[str] | None:
    """The two rows as one, if the second holds no number, and gives the symbols of the first."""
    symbols = [header for header in known_headers(cells, mapping) if header.is_figure]
    if len(symbols) < 2 or any(typed_number(str(cell)) for cell in cells if cell is not None):
        return None
    return [
        title or "" if cell in (None, title) else f"{title} ({cell})" if title else str(cell)
        for title, cell in zip_longest(titles, cells)
    ]


def _units_under(top: Sequence[Cell], headers: Sequence[Header], cells: Sequence[Cell]) -> list[str]:
    """By column, if this is a row of units: it has no name and no number, and some cell is a unit."""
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
    return (
        place
        if cells and all(cells) and not all(str(cell).isdigit() and len(str(cell)) < 3 for cell in cells)
        else None
    )


def _unread_figures(above: Sequence[Row], mapping: ColumnMapping) -> list[str]:
    """A line such as `PTC: 90%` above the header may be meant for all rows."""
    lines = [[cell for cell in cells if cell is not None] for _, cells in labels_and_values(above, mapping)]
    labels = [
        header.text
        for label, *values in lines
        for header in known_headers([label], mapping)
        if len(values) == 1 and (header.is_figure or header.quantity == "word") and not known_headers(values, mapping)
    ]
    if not labels:
        return []
    return [f"Lines above the header were not read: {', '.join(labels)}. To use one, make it a column."]
