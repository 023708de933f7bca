"""What the rest of a table says about how its numbers are to be read."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any, NamedTuple

from sispipe.study.notation.footnotes import header_without_marks
from sispipe.study.notation.numbers import DecimalMark, typed_number
from sispipe.study.notation.rounding import without_bound
from sispipe.study.notation.text import plain_letters
from sispipe.study.notation.units import mentions_other_rate_unit, rate_unit, units_in
from sispipe.study.tables.headers import Header
from sispipe.study.tables.table import StoredNumber, Table

HIGHEST_RATE_PER_HOUR = 1e-2  # a device that fails every four days points to the wrong unit

_ABOUT_RATES = re.compile(r"fail|rate|λ|lambda|value|ausfall|wert|taux|valeur|^\W*$")


class TableUnits(NamedTuple):
    rate_unit: str  # of a rate whose header and cell name none
    rate_title: str | None  # the title that gives this unit; None: it is the setting
    rate_hint: str | None  # any text that speaks of a unit other than per hour, where that is the setting
    mark: DecimalMark | None
    usual_mark: DecimalMark | None  # what the format implies, where no number proves the mark
    has_both_marks: bool  # if the tentative columns are counted too


def table_units(table: Table, used: Mapping[int, Header], settings: Mapping[str, Any]) -> TableUnits:
    """`settings` holds `rate_unit` and `decimal`."""
    numeric = {place: header for place, header in used.items() if header.quantity not in ("name", "text")}
    firm = _proven_marks(table, [place for place, header in numeric.items() if not header.is_tentative])
    tentative = _proven_marks(table, [place for place, header in numeric.items() if header.is_tentative])
    marks, is_auto = firm or tentative, settings["decimal"] == "auto"
    mark = settings["decimal"] if not is_auto else next(iter(marks)) if len(marks) == 1 else None
    unit, title, hint = settings["rate_unit"], None, None
    if unit == "per_hour":
        unit, title = _unit_in_title(table, used) or (unit, None)
        hint = None if title else _unit_hint(table, used)
    has_both_marks = is_auto and len(firm | tentative) > 1
    return TableUnits(unit, title, hint, mark, None if marks else table.usual_mark, has_both_marks)


def _proven_marks(table: Table, places: Iterable[int]) -> set[DecimalMark]:
    cells = {cell for place in places for cell in table.column(place)}
    texts = (cell for cell in cells if isinstance(cell, str) and not cell.isdigit())
    numbers = (typed_number(without_bound(text)[0]) for text in texts)
    return set(filter(None, (number.proves for number in numbers if number is not None)))


def _unit_in_title(table: Table, used: Mapping[int, Header]) -> tuple[str, str] | None:
    """A title such as `Failure rates in FIT` counts if it is the only such unit, and the rates cannot be per hour."""
    stated: dict[str | None, str] = {}
    for title in table.titles:
        units, rest = units_in(header_without_marks(title[:200]).rstrip("."), rate_unit)
        if _ABOUT_RATES.search(plain_letters(rest)):
            stated = dict.fromkeys(map(rate_unit, units), title) | stated
    if len(stated) != 1 or "per_hour" in stated:
        return None
    places = [place for place, header in used.items() if header.quantity == "rate" and not header.unit]
    for cell in {cell for place in places for cell in table.column(place)}:
        number = typed_number(cell.plain if isinstance(cell, StoredNumber) else without_bound(str(cell))[0])
        is_bare = number and not number.unit and not (isinstance(cell, StoredNumber) and cell.format.label)
        if number and is_bare and min(number.readings.values()) > HIGHEST_RATE_PER_HOUR:
            return next((str(unit), title) for unit, title in stated.items())
    return None


def _unit_hint(table: Table, used: Mapping[int, Header]) -> str | None:
    unread = [place for place in range(len(table.headers)) if place not in used or used[place].quantity == "text"]
    remarks = dict.fromkeys(cell for place in unread for cell in table.column(place))
    headers = (
        f"{header.text} {header.unit}" if header.unit not in header.text else header.text
        for header in table.headers
        if header and header.quantity != "frequency"
    )
    texts = chain(table.titles, headers, (cell for cell in remarks if isinstance(cell, str)))
    return next(filter(mentions_other_rate_unit, texts), None)
