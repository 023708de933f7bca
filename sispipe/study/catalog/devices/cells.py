"""From a cell to a checked value in the program's units."""

import re
from collections.abc import Callable, Collection
from decimal import Decimal
from typing import TypeVar

from sispipe.domain.system.component import DOUBTFUL_RATE_PER_HOUR
from sispipe.study.catalog.devices.prices import Currencies
from sispipe.study.catalog.devices.table_units import HIGHEST_RATE_PER_HOUR, TableUnits
from sispipe.study.limits import MAX_AMOUNT, MAX_NAME_CHARACTERS
from sispipe.study.messages import shown
from sispipe.study.notation.footnotes import has_doubtful_mark
from sispipe.study.notation.numbers import period_as_time, typed_number
from sispipe.study.notation.rounding import Bound, Span, last_digit, without_bound
from sispipe.study.notation.text import checked_name, plain_letters
from sispipe.study.notation.units import RATE_UNITS_PER_HOUR, rate_unit
from sispipe.study.tables.column import UNIT_MEANINGS
from sispipe.study.tables.headers import Header
from sispipe.study.tables.table import Cell, StoredNumber, Unreadable, plain_text

_ONE = Decimal(1)
_HIGHEST_RATE_PER_HOUR = Decimal(str(HIGHEST_RATE_PER_HOUR))
_DOUBTFUL_RATE_PER_HOUR = Decimal(DOUBTFUL_RATE_PER_HOUR)
_LOWEST_CONVERTED_RATE_PER_HOUR = Decimal("1e-13")  # once in a billion years
_SHORTEST_AGE_HOURS = 730
_SHORTEST_BARE_AGE = 8760  # a smaller number without a unit is more likely in years
_COARSEST_SHARE_DIGIT = 0.01  # a workbook stores 90% as 0.9

Meaning = TypeVar("Meaning")


class ImpossibleValueError(ValueError):
    """The cell is clear, and wrong. Any other fault may only mean that the cell holds something else."""


class CellReader:
    """A bad cell raises ValueError with the rest of a sentence that begins with the cell's content."""

    def __init__(self, units: TableUnits, section: str, needed_columns: Collection[str]) -> None:
        """`section` is that of the config in which the table is named."""
        self.units, self._section, self._needed_columns = units, section, needed_columns
        self._amount_units: dict[str, str] = {}  # by column
        self.currencies = Currencies()
        self.footnoted: dict[str, None] = {}  # the cells that were read without their footnote marks
        self.bounds: dict[str, None] = {}  # those whose bound was taken for their value

    def read(self, cell: Cell, header: Header) -> str | int | Decimal:
        quantity = header.quantity
        if quantity == "text":
            return "".join(filter(str.isprintable, plain_text(cell)[:MAX_NAME_CHARACTERS]))
        if isinstance(cell, Unreadable):
            raise ValueError(f"cannot be used. {cell.remedy}")
        if quantity in ("name", "word"):
            return self._word(cell, header)
        number, unit, bound = self._number(cell, header)
        if number < 0 and header.is_known:
            raise ImpossibleValueError("is negative. Use zero or more.")
        if abs(number) > MAX_AMOUNT:
            raise ValueError(f"passes the limit of {MAX_AMOUNT:g}. Check the value and its unit.")
        if bound:
            self._check_bound(bound, cell, header)
        if header.is_figure:
            value = self._converted(number, unit, header)
            self._check_size(value, number, unit, header)
            return value
        if quantity == "amount":
            return self._amount(number, unit, header, cell)
        if isinstance(cell, StoredNumber):
            self.currencies.add_formatted(str(cell), cell.format, header)
        else:
            self.currencies.add_typed(str(cell), unit, header)
        return number

    def span(self, cell: Cell, header: Header) -> Span:
        """Return the range that a rounded figure stands for. A share may have been cut off, not to overstate it."""
        number, unit, bound = self._number(cell, header)
        value, digit = (float(self._converted(each, unit, header)) for each in (number, last_digit(number)))
        if header.quantity == "share" and header.column and header.column.safe_bound == ">":
            digit = min(digit, _COARSEST_SHARE_DIGIT)
            return Span(value, max(value - digit / 2, 0.0), 1.0 if bound else min(value + digit, 1.0))
        if not value and digit > _DOUBTFUL_RATE_PER_HOUR / 100:  # a plain 0 per hour is not rounded from 0.4
            digit = 0.0
        low, high = max(value - digit / 2, 0.0), value + digit / 2
        return Span(value, 0.0 if bound == "<" else low, 1e300 if bound == ">" else high)

    def _word(self, cell: Cell, header: Header) -> str | int:
        if header.quantity == "name":
            try:
                return checked_name(plain_text(cell))
            except ValueError as error:
                raise ValueError(f"is not a valid name. {error}") from None
        if header.name == "currency":
            self.currencies.add_code(str(cell))
        if header.column is None or header.column.parse is None:
            return str(cell)
        text = cell if isinstance(cell, str) else plain_text(cell)
        try:
            return header.column.parse(text)
        except ValueError as error:
            number = typed_number(text)
            kind = ImpossibleValueError if number and not number.unit else ValueError
            raise kind(f"is not valid. {error}") from None

    def _number(self, cell: Cell, header: Header) -> tuple[Decimal, str, Bound | None]:
        if isinstance(cell, StoredNumber):
            return *_stored(cell, header), None
        text, bound = without_bound(period_as_time(str(cell)) if header.quantity == "hours" else str(cell))
        number = typed_number(text)
        if number is None and has_doubtful_mark(text):
            raise ValueError(
                "has a raised character that could be a footnote mark or an exponent. Remove the mark, or write the "
                "number plainly, such as 100 or 4.8e-7."
            )
        if number is None:
            raise ValueError("is not a number. Write one, such as 1250.5 or 4.8e-7.")
        if number.has_footnote:
            self.footnoted[text] = None
        mark = self.units.mark or (None if "," in text else self.units.usual_mark)
        value = number.value(None if header.is_tentative and self.units.has_both_marks else mark)
        if value is None:
            readings = " or ".join(f"{reading.normalize():f}" for reading in number.readings.values())
            raise ValueError(
                f"is ambiguous: it could be {readings}, and the rest of the file does not settle it. Write it without "
                f"a thousands separator, or set {self._section}.decimal to point or comma."
            )
        return value, number.unit, bound

    def _check_bound(self, bound: Bound, cell: Cell, header: Header) -> None:
        if header.column is None or bound != header.column.safe_bound:
            raise ValueError("is not a number but a bound, and the true value could be worse. Write the value.")
        self.bounds[str(cell)] = None

    def _converted(self, number: Decimal, unit: str, header: Header) -> Decimal:
        if header.quantity == "rate":
            return number / RATE_UNITS_PER_HOUR[self._rate_unit(unit, header)]
        if header.quantity != "share":
            return number * _one_unit(unit, header, UNIT_MEANINGS[header.quantity], _ONE)
        if unit not in ("", "%"):
            raise ValueError("is not a number, or has a unit that does not fit. Write a fraction such as 0.9, or 90%.")
        return number / 100 if "%" in (unit, header.unit) else number

    def _rate_unit(self, unit: str, header: Header) -> str:
        own_unit = header.column.own_unit if header.column else None
        return _one_unit(unit, header, rate_unit, own_unit or self.units.rate_unit)

    def _check_size(self, value: Decimal, number: Decimal, unit: str, header: Header) -> None:
        has_unit = bool(unit or header.unit)
        if header.quantity == "rate":
            self._check_rate(value, number, self._rate_unit(unit, header), has_unit, header)
        elif header.quantity == "share" and value > 1:
            raise (ImpossibleValueError if has_unit or value > 100 else ValueError)(
                "is above 1. Use a fraction from 0 to 1, or a percentage with its sign, such as 90%."
            )
        elif header.quantity == "age":
            if not has_unit and value < _SHORTEST_BARE_AGE and "hours" not in header.text:
                raise ValueError("has no unit, and is short for hours. Write (years) or (h) in the header.")
            if value < _SHORTEST_AGE_HOURS:
                raise ValueError("is less than a month. Check the value and its unit.")
            if "a" in (unit, header.unit) and number >= _SHORTEST_BARE_AGE:
                raise ValueError("has an `a` that could mean years or a footnote. Write (years) or (h) instead.")
        elif header.quantity in ("frequency", "cycles") and not value:
            raise ValueError("is zero. Give the true number, or leave the cell blank.")

    def _check_rate(self, rate: Decimal, number: Decimal, named: str, has_unit: bool, header: Header) -> None:
        has_own_unit = header.column is not None and header.column.own_unit is not None
        if rate > _HIGHEST_RATE_PER_HOUR:
            setting = f"set {self._section}.rate_unit=fit"
            if has_own_unit:
                setting = f"map it to '{header.name} [FIT]' with {self._section}.columns"
            raise ValueError(
                f"is too large to be a rate {named.replace('_', ' ').replace('fit', 'in FIT')}. If it is in FIT, put "
                f"[FIT] in the header or {setting}; per_million_hours and per_year are the other units."
            )
        if not has_unit and self.units.rate_hint and rate > _DOUBTFUL_RATE_PER_HOUR:
            raise ValueError(
                f"is high for a rate per hour, and the table also says {shown(self.units.rate_hint)}. Put this "
                "column's unit in its header, such as (per year) or (1/h)."
            )
        if not (has_unit or has_own_unit) and self.units.rate_title and 0 < number < _DOUBTFUL_RATE_PER_HOUR:
            raise ValueError(
                f"looks like a rate per hour, but the table says {shown(self.units.rate_title)}. Put this column's "
                "unit in its header."
            )
        if named != "per_hour" and 0 < rate < _LOWEST_CONVERTED_RATE_PER_HOUR:
            raise ValueError(
                f"would be {float(rate):.3g} per hour, which is too small to believe. If it is already per hour, put "
                "(1/h) in the header."
            )

    def _amount(self, value: Decimal, unit: str, header: Header, cell: Cell) -> Decimal:
        """Amounts are not converted, so those that the study adds up must all be shown in one unit."""
        label = cell.format.label if isinstance(cell, StoredNumber) and not cell.format.is_scaled else ""
        if label and header.name in self._needed_columns:
            first = self._amount_units.setdefault(header.name, header.unit or label)
            if plain_letters(first).removesuffix("s") != plain_letters(label).removesuffix("s"):
                raise ValueError(f"has the unit {label!r}, and its column is in {first!r}. Convert it.")
        if unit not in ("", "%") and unit.lower() != header.unit.lower():
            raise ValueError("has a unit that its header lacks. Put the unit in the header, in brackets.")
        return value / 100 if unit == "%" else value


def _stored(cell: StoredNumber, header: Header) -> tuple[Decimal, str]:
    """The words of a number format are the unit of a rate, a share or a time, just as if they had been typed."""
    percent = "%" if cell.format.is_percentage else ""
    if header.quantity in ("money", "amount"):
        return cell.value, percent
    if cell.format.is_scaled:
        raise ValueError(
            "is shown in thousands by its number format, so it is unclear which number is meant. Give the cell a "
            "format that shows what it holds."
        )
    return cell.value, percent + cell.format.label


def _one_unit(unit: str, header: Header, meaning: Callable[[str], Meaning | None], default: Meaning) -> Meaning:
    in_cell, in_header = meaning(unit) if unit else None, meaning(header.unit) if header.unit else None
    if unit and in_cell is None and re.match(r"(?:to|bis|à|…|/|~) ?[0-9]", unit):
        raise ValueError("is not one number. Write the one that holds.")
    if unit and (in_cell is None or in_header not in (None, in_cell)):
        raise ValueError(f"has the unit {unit!r}, which does not fit its column. Give the unit in the header alone.")
    return in_cell or in_header or default
