"""The account of a table: each cell that holds a figure is used, ignored at the user's word, or listed here.

A figure is anything with a digit in it, so no knowledge of a sheet's wording is needed. A time or a condition in words
counts too.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping

from sispipe.domain.table_source import Unread
from sispipe.study.catalog.planning.plan import ColumnPlan
from sispipe.study.catalog.planning.safety_signs import kinds_in
from sispipe.study.limits import MAX_NAME_CHARACTERS
from sispipe.study.notation.footnotes import header_without_marks
from sispipe.study.notation.units import units_in
from sispipe.study.tables.column import UNIT_MEANINGS
from sispipe.study.tables.headers import DURATION, MAPPED_RANK, Header
from sispipe.study.tables.table import Cell, Table, is_numbering

_MOST_CELLS = 50  # of one entry
_NO_FIGURE = re.compile(r"\b(?:(?:din|iec|iso|en|cei)[ /]?)+[0-9]{4,5}(?:[-:][0-9]+)*|\b1 ?/ ?h", re.IGNORECASE)
_PART_OF_A_NAME = re.compile(r"\b(?:t ?1|b ?10|1oo1|0-1)(?![0-9])|[(\[ ][1-9]\)", re.IGNORECASE)  # or a footnote mark
_CONDITION = re.compile(
    r"\b(?:(?:low|high)[ -]demand|continuous (?:mode|demand)|(?:un)?tested|never|every|turnarounds?|overhaul\w*"
    r"|redundan\w+|only|unless|provided that|must|assum\w+|exclud\w+|not includ\w+)\b",
    re.IGNORECASE,
)

Unused = Mapping[int, Iterable[Cell]]  # by place, the cells of a column that is read which had no part after all


def unread_in(
    table: Table, plan: ColumnPlan, unused: Unused, needed: Collection[str] = (), rate_title: str | None = None
) -> tuple[Unread, ...]:
    entries = [*_asides(table, plan, rate_title), *_columns(table, plan, unused, needed)]
    return tuple(Unread(table.file_name or table.source, place, text) for place, text in entries if text)


def holds_figure(text: str) -> bool:
    return bool(re.search(r"\d", _NO_FIGURE.sub("", text)) or _CONDITION.search(text)) or any(kinds_in(text, None))


def _asides(table: Table, plan: ColumnPlan, rate_title: str | None) -> Iterator[tuple[str, str]]:
    for aside in table.asides:
        if {aside.place, aside.text[:MAX_NAME_CHARACTERS]}.isdisjoint(plan.ignored):
            texts = [str(cell) for cell in aside.cells if cell is not None]
            unused = (units_in(text, UNIT_MEANINGS["rate"])[1] if text == rate_title else text for text in texts)
            yield aside.place, _joined(texts) if any(map(holds_figure, unused)) else ""


def _columns(table: Table, plan: ColumnPlan, unused: Unused, needed: Collection[str]) -> Iterator[tuple[str, str]]:
    for place, written in enumerate(table.headers):
        title, header = f"{table.line} {repr(written.text) if written else place + 1}", plan.used.get(place)
        if written and written.text in plan.ignored:
            continue
        if header is None or not (header.is_known or header.name in needed):
            cells = [cell for cell in table.column(place) if cell is not None]
            speaks = written is not None and holds_figure(written.text)
            is_count = not any(table.headers[:place]) and is_numbering(cells)
            texts = map(str, dict.fromkeys(cells))
            yield title, _joined(text for text in texts if speaks or (holds_figure(text) and not is_count))
            continue
        if place in plan.adopted or _has_unread_figure(header):
            yield f"the label of {title}", header.text if header.unit in header.text else f"{header.text} {header.unit}"
        figures = filter(holds_figure, map(str, unused.get(place, ())))
        yield title, _joined([*figures, *_with_further_figures(table, place, header)])


def _has_unread_figure(header: Header) -> bool:
    """A label may hold a condition, such as the temperature or the confidence at which a rate holds."""
    if header.rank == MAPPED_RANK or header.quantity in ("amount", "money") or header.name in ("layer", "modifier"):
        return False
    if header.quantity == "word" and _CONDITION.search(header.unit):  # as in `SIL capability (redundant)`
        return True
    text = header_without_marks(f"{header.text} ({header.unit})")
    text = re.sub(r"(?<=[a-z]) ?[1-9]\b", "", text, count=1) if header.part else text  # as in `Sensor 2 tag`
    text = DURATION.sub(" ", text) if header.interval_hours else text
    text = units_in(text, UNIT_MEANINGS[header.quantity])[1] if header.is_figure else text
    return re.search(r"\d", _PART_OF_A_NAME.sub("", _NO_FIGURE.sub("", text))) is not None


def _with_further_figures(table: Table, place: int, header: Header) -> Iterator[str]:
    """Text that is shown but not understood may hold a time or a rate, and a rating may have a condition."""
    if header.is_figure or header.quantity in ("amount", "money") or header.name == "vote" or table.is_inline:
        return
    cells: Iterable[Cell] = dict.fromkeys(table.column(place))
    for text in (cell for cell in cells if isinstance(cell, str) and " " in cell):
        if header.quantity == "word":
            is_unread = len(re.findall(r"\d+", _NO_FIGURE.sub("", text))) > 1 or bool(re.search(r"\(.*\d", text))
        else:
            is_unread = any(kind != "a vote" or not header.part for kind in kinds_in(text, None))
        if is_unread or (header.quantity == "text" and _CONDITION.search(text)):
            yield text


def _joined(texts: Iterable[str]) -> str:
    different = list(dict.fromkeys(texts))
    more = f" and {len(different) - _MOST_CELLS:,} more" if len(different) > _MOST_CELLS else ""
    return " | ".join(different[:_MOST_CELLS]) + more
