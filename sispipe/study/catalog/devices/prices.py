"""Whether all the prices of a table are in one currency and one scale."""

import re
from functools import lru_cache

from sispipe.study.notation.units import CURRENCY, currency
from sispipe.study.tables.headers import Header
from sispipe.study.tables.xlsx.number_formats import NumberFormat

_CODE_OR_SCALE = re.compile(r"\b(?!VAT|TTC|TVA)[A-Z]{3}\b|000|10\^|thousand|million|millier")
_SCALES = {"k": re.compile(r"k|'?000s?|thousands?|milliers?|tsd\.?"), "m": re.compile(r"m|mn|mio\.?|millions?")}
_SCALED = re.compile(r"^[km](?:[A-Z]{3})?$|000|10\^|thousand|million|millier")


class Currencies:
    """A bad price raises ValueError with the rest of a sentence that begins with the cell's content."""

    def __init__(self) -> None:
        self._first_seen: dict[str, str] = {}  # each with the first cell or header that used it
        self._scaled_cell: str | None = None
        self._bare_cell: str | None = None

    def add_code(self, text: str) -> None:
        self._first_seen.setdefault(currency(text) or text.upper(), text)

    def add_typed(self, text: str, unit: str, header: Header) -> None:
        if unit and not currency(unit):
            raise ValueError("is not a price. Write a number, with or without a currency.")
        self._add(text, currency(unit), header)

    def add_formatted(self, text: str, shown: NumberFormat, header: Header) -> None:
        if shown.is_percentage:
            raise ValueError("is not a price. Write a number, with or without a currency.")
        if shown.is_scaled and _SCALED.search(_code_of(header) or ""):
            raise ValueError(
                "is shown in thousands by its number format, and its header names a scale too. Store the prices as "
                "they are shown, or take the scale out of the header."
            )
        self._add(text, _code_in_format(shown), header)

    @property
    def code(self) -> str | None:
        return next(iter(self._first_seen), None)

    @property
    def conflict(self) -> str | None:
        if len(self._first_seen) > 1:
            return " and ".join(f"{code} in {text!r}" for code, text in self._first_seen.items())
        return f"{self._scaled_cell!r} and {self._bare_cell!r}" if self._scaled_cell and self._bare_cell else None

    def _add(self, text: str, code: str | None, header: Header) -> None:
        if in_header := _code_of(header):
            self._first_seen.setdefault(in_header, header.text)
        if code:
            self._first_seen.setdefault(code, text)
        if code and _SCALED.search(code):
            self._scaled_cell = self._scaled_cell or text
        elif not (code or in_header) and text.strip("0.,"):  # a zero is the same in any scale
            self._bare_cell = self._bare_cell or text


@lru_cache(1000)
def _code_in_format(shown: NumberFormat) -> str | None:
    """A format may print any words. One that divides by a thousand has made its own `k`, so that is no scale."""
    sign, rest = CURRENCY.search(shown.label), CURRENCY.sub("", shown.label).strip().lower()
    scale = next((scale for scale, words in _SCALES.items() if words.fullmatch(rest) and not shown.is_scaled), "")
    return currency(scale + sign[0]) if sign else scale


def _code_of(header: Header) -> str | None:
    """A code or a scale that is not known must at least be the same throughout."""
    return currency(header.unit) or (header.unit if _CODE_OR_SCALE.search(header.unit) else None)
