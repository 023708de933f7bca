"""Numbers as people type them."""

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from sispipe.study.notation.footnotes import has_doubtful_mark, without_final_mark
from sispipe.study.notation.text import with_plain_widths
from sispipe.study.notation.units import CURRENCY, TIME_UNIT, hours_in_age

DecimalMark = Literal["point", "comma"]

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−–‑’", "0123456789-+---'")
_NUMBER = re.compile(
    rf"""(?P<sign>[-+]?)\ ?(?P<prefix>{CURRENCY.pattern})?\ ?(?P<inner_sign>-?)
    (?P<digits>[0-9](?:[0-9.,'\ ]*[0-9.])?|[.,][0-9]+)
    (?:\ ?(?:e|[x×*·⋅]\ ?10\ ?(?:\^|\*\*|(?=-)))\ ?\(?(?P<exponent>[-+]?[0-9]{{1,3}})\)?)?
    \ ?(?P<suffix>[^-+0-9.,].*)?""",
    re.VERBOSE | re.IGNORECASE,
)
# Three digits after a point could be thousands, unless an exponent follows.
_PLAIN = re.compile(r"[0-9]+(?:(?:\.[0-9]+)?[eE][-+]?[0-9]{1,3}|\.(?:[0-9]{1,2}|[0-9]{4,}))")
_ONE_PER = re.compile(r" 1/(?=[a-z])")  # the 1 of `1/h` is no part of the number before it
_BEFORE_A_TIME_UNIT = re.compile(rf"(?<=[0-9])[-_](?={TIME_UNIT}$)", re.IGNORECASE)  # as in `12-month`
_PERIODS = {"annual": "1 year", "year": "1 year", "quarter": "3 months", "month": "1 month", "week": "1 week"}
_MARKS: dict[DecimalMark, tuple[str, str]] = {"point": (".", ","), "comma": (",", ".")}
_FORMS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:(?:[{group}][0-9]{{3}})+|(?:[ '][0-9]{{3}})+))(?:[{point}][0-9]*)?"
    )
    for mark, (point, group) in _MARKS.items()
}


@dataclass(frozen=True)
class TypedNumber:
    readings: dict[DecimalMark, Decimal]  # under each decimal mark that makes sense of it
    unit: str  # whatever stood before or after it
    has_footnote: bool = False

    @property
    def proves(self) -> DecimalMark | None:
        return next(iter(self.readings)) if len(self.readings) == 1 else None

    def value(self, mark: DecimalMark | None) -> Decimal | None:
        """Return None where it depends on the decimal mark and that is not known."""
        if mark in self.readings:
            return self.readings[mark]
        values = set(self.readings.values())
        return values.pop() if len(values) == 1 else None


@lru_cache(100_000)
def typed_number(text: str) -> TypedNumber | None:
    """Return None for what is not a number, NaN and infinity included."""
    if len(text) > 60:
        return None
    if text.isascii() and text.isdigit():
        return TypedNumber(dict.fromkeys(_MARKS, Decimal(text)), "")
    if _PLAIN.fullmatch(text):  # the commonest forms by far, which need none of the work below
        value = Decimal(text)
        return TypedNumber({"point": value} if "." in text else dict.fromkeys(_MARKS, value), "")
    marked = with_plain_widths(text).rstrip()
    text = without_final_mark(marked)
    if has_doubtful_mark(text):
        return None
    has_footnote = text != marked
    text = re.sub(r"(?<=10)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺])", "^", text).translate(_SUPERSCRIPTS).removeprefix("'")
    text = _BEFORE_A_TIME_UNIT.sub(" ", _ONE_PER.sub(" /", text))
    match = _NUMBER.fullmatch(re.sub(r"^(?=10 ?\^)", "1x", text))
    if match is None:
        return None
    unit = (match["prefix"] or "") + (match["suffix"] or "")
    sign = "-" if "-" in match["sign"] + match["inner_sign"] else ""
    readings = {}
    for mark, (point, group) in _MARKS.items():
        # Nobody groups thousands in a mantissa or a percentage.
        grouping_is_absurd = group in match["digits"] and (match["exponent"] or unit == "%")
        if _FORMS[mark].fullmatch(match["digits"]) and not grouping_is_absurd:
            digits = re.sub(f"[{group} ']", "", match["digits"]).replace(point, ".")
            readings[mark] = Decimal(f"{sign}{digits}e{match['exponent'] or 0}")
    return TypedNumber(readings, unit, has_footnote) if readings else None


def period_as_time(text: str) -> str:
    """Turn `Annually`, `every 2 years` and `6-monthly` into a number with its unit. Other text stays as it is."""
    bare = re.sub(r"^every |(?<=month)ly$|(?<=year)ly$|(?<=annual)ly$|(?<=quarter)ly$|(?<=week)ly$", "", text.lower())
    return _PERIODS.get(bare) or (text if bare == text.lower() else bare)


def typed_hours(text: str) -> Decimal | None:
    """Read a time such as `6 months` or `1-year`. Return None for anything else, or where the number is unclear."""
    number = typed_number(text)
    value, hours = (number.value(None), hours_in_age(number.unit)) if number else (None, None)
    return None if value is None or hours is None else value * hours
