"""Lines that hold a label and its value in one cell, as they are pasted from a PDF."""

import re
from collections.abc import Sequence

from sispipe.study.limits import MAX_NAME_CHARACTERS
from sispipe.study.notation.numbers import period_as_time, typed_number
from sispipe.study.notation.rounding import without_bound
from sispipe.study.notation.units import hours_in, rate_unit
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.headers import Header
from sispipe.study.tables.table import Cell, Row, Unreadable, is_footnote, text_cell

_MOST_WORDS = 20
_AT_A_SIGN = re.compile(r"(.+):\s+(.+)|(.+[^<>])=\s*([^)]+(?:\(.*\))?)|([^:]+):(.+)")
_TWO_NUMBERS = re.compile(r" [0-9][0-9.,]*(?:[eE][-+]?[0-9]+)? (?!1/)[0-9]")
_ENDS_IN_A_SIGN = re.compile(r"(?:[<>≤≥]=?|\b(?:per|par|pro|max|min)\.?|/|[0-9] ?[x×·*])$")


def labels_and_values(rows: Sequence[Row], mapping: ColumnMapping) -> list[Row]:
    """`λDU 32 FIT`, `λDU: 32 FIT` and `SFF = 93%` become two cells each."""
    split: list[Row] = []
    for number, cells in rows:
        *before, last = cells or [None]
        is_line = isinstance(last, str) and not any(before) and len(last) <= MAX_NAME_CHARACTERS
        parts = _parts(str(last), mapping) if is_line and not is_footnote(last) else None
        split.append((number, [*before, *parts] if parts else cells))
    return split


def _parts(line: str, mapping: ColumnMapping) -> Sequence[Cell] | None:
    words = line.split(" ")
    halves = [(" ".join(words[:at]).rstrip(" :="), " ".join(words[at:])) for at in range(1, len(words))]
    halves = [(label, value) for label, value in halves[:_MOST_WORDS] if label and not _ENDS_IN_A_SIGN.search(label)]
    known = [(label, value) for label, value in halves if is_value_of(mapping.headers([label])[0], value)]
    # Without a sign after the label, `λDU 1 216` could hold a footnote mark, thousands, or the rates of two devices.
    for label, value in halves:
        if _TWO_NUMBERS.match(line, len(label)) and mapping.headers([label])[0].is_figure:
            return label, Unreadable(value, "It is unclear what belongs to the value. Put each part in its own cell.")
    if known:
        return known[0]
    if match := _AT_A_SIGN.fullmatch(line):
        return [text_cell(part) for part in match.groups() if part is not None]
    # A figure under a label that is not known must be judged like any other, and not be taken for a title.
    return next(((label, value) for label, value in halves if not line[0].isdigit() and _is_figure(value)), None)


def is_value_of(header: Header, text: str) -> bool:
    if header.column is None or not header.has_fitting_unit:
        return False
    if header.column.parse is None:
        number = typed_number(without_bound(period_as_time(text))[0])
        return header.is_figure and number is not None and not re.search(" [0-9]", number.unit)
    try:
        header.column.parse(text)
    except ValueError:
        return False
    return True


def _is_figure(text: str) -> bool:
    number = typed_number(without_bound(text)[0])
    if number is None:
        return False
    has_unit = number.unit == "%" or rate_unit(number.unit) or hours_in(number.unit) or number.unit.startswith("oo")
    return bool(has_unit) or (not number.unit and min(number.readings.values()) < 1)
