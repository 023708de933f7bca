"""The unit in a header of any wording, once the user has said which column it is.

Naming the column must not lose its unit: `Repair (days)` stays in days. Other words are taken as a remark, unless they
could be a unit that is not understood. The whole text is then given as the unit, so that the column is refused.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from sispipe.domain.table_source import Quantity
from sispipe.study.notation.footnotes import header_without_marks
from sispipe.study.notation.numbers import typed_hours
from sispipe.study.notation.text import plain_letters
from sispipe.study.notation.units import FOREIGN_TIME_UNIT, currency, units_in
from sispipe.study.tables.column import UNIT_MEANINGS
from sispipe.study.tables.headers import DURATION, Header

_BRACKETED = re.compile(r"[(\[{]([^(\[{]*?)[)\]}]")
_REMARK = re.compile(
    r"(?:with|without|avec|sans)\b.*|typ(?:\.|ical)?|max\.?|avg|average|mean|nominal|worst case|in|en|"
    r"|t ?(?:[1ipm]|proof)|pti|mttr|mrt|mt|lt"
)
_SCALE = r"10 ?[-^]|\b10[0-9]\b|[0-9]e[-+]?[0-9]|\be-[0-9]|000|‰|ppm|thousand|mill|billion|\bmio\b"
_COULD_BE_A_TIME_UNIT = re.compile(
    rf"{_SCALE}|%|\b(?:working|business|ouvr\w+|shifts?|cycles|kh|s|sec\w*|{FOREIGN_TIME_UNIT})\b"
)
_COULD_BE_A_UNIT = {
    "share": re.compile(_SCALE),
    "rate": re.compile(rf"{_SCALE}|/|%|\b(?:per|par|pro|por|annual\w*|yearly|years?|months?|{FOREIGN_TIME_UNIT})\b"),
    "hours": _COULD_BE_A_TIME_UNIT,
    "age": _COULD_BE_A_TIME_UNIT,
    "frequency": re.compile(rf"{_SCALE}|/|\b(?:per|par|pro|por|(?:hour|dai|week|month)ly|{FOREIGN_TIME_UNIT})\b"),
    "cycles": re.compile(_SCALE),
    "factor": re.compile(_SCALE),
}
_NOT_A_TEST_INTERVAL = re.compile(r"mission|life|vie|mttr|mrt|repair|pv?st|partial|(?<![a-z])(?:tm|lt)(?![a-z])")
_MEANINGS: dict[Quantity, Callable[[str], object]] = {**UNIT_MEANINGS, "money": currency}


def with_stated_unit(meant: Header, text: str) -> Header:
    """`meant` is what the user mapped the text to. Its own unit settles a doubtful one, but overrules no clear one."""
    text = header_without_marks(text)
    if meant.name in ("pfd_avg", "group_pfd_avg"):
        return _with_interval(_with_unit(meant, DURATION.sub(" ", text)), text)
    return _with_unit(meant, text)


def _with_unit(meant: Header, text: str) -> Header:
    brackets = [bracket.strip() for bracket in _BRACKETED.findall(text)]
    meaning = _MEANINGS.get(meant.quantity)
    units, rest = units_in(text, meaning) if meaning else ([], text)
    if meaning is None or meant.quantity == "money":
        return replace(meant, unit=meant.unit or (brackets[-1] if brackets and not units else "".join(units[-1:])))
    if _is_doubtful(rest, meant.quantity):
        return replace(meant, unit=meant.unit or text)
    different = {meaning(unit): unit for unit in (*units, meant.unit) if meaning(unit)}
    return replace(meant, unit="%" if "%" in different else " and ".join(different.values()))


def _is_doubtful(rest: str, quantity: str) -> bool:
    """A wrong unit shows in the size of a rate or a share, but any number could be a time."""
    plain = plain_letters(rest).replace("_", " ")
    brackets = (bracket.strip() for bracket in _BRACKETED.findall(plain))
    if quantity in ("hours", "age") and not all(map(_REMARK.fullmatch, brackets)):
        return True
    return _COULD_BE_A_UNIT[quantity].search(plain) is not None


def _with_interval(meant: Header, text: str) -> Header:
    stated = {typed_hours(duration) for duration in DURATION.findall(text)}
    plain = plain_letters(text)
    is_clear = len(stated) == 1 and all(stated) and not _NOT_A_TEST_INTERVAL.search(plain)
    if is_clear and meant.interval_hours in (None, *stated):
        return replace(meant, interval_hours=stated.pop())
    speaks_of_an_interval = stated or re.search(rf"=|[0-9] ?(?:{FOREIGN_TIME_UNIT})\b", plain)
    if is_clear or (speaks_of_an_interval and meant.interval_hours is None):
        return replace(meant, unit=text)
    return meant
