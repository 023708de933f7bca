"""From a cell to a checked value in the program's units."""

from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from typing import TypeVar

from sispipe.domain.component import DOUBTFUL_RATE_PER_HOUR
from sispipe.study.catalog.devices.prices import Currencies
from sispipe.study.limits import MAX_AMOUNT
from sispipe.study.messages import shown
from sispipe.study.notation.footnotes import has_doubtful_mark
from sispipe.study.notation.numbers import DecimalMark, typed_number
from sispipe.study.notation.text import checked_name, plain_letters
from sispipe.study.notation.units import RATE_UNITS_PER_HOUR, hours_in, rate_unit
from sispipe.study.tables.headers import Header
from sispipe.study.tables.table import Cell, StoredNumber, Table, Unreadable, plain_text

# A device that fails every four days, or once in a billion years, points to the wrong unit.
_HIGHEST_RATE_PER_HOUR = Decimal("1e-2")
_LOWEST_CONVERTED_RATE_PER_HOUR = Decimal("1e-13")

Meaning = TypeVar("Meaning")


def proven_marks(table: Table, places: Iterable[int]) -> set[DecimalMark]:
    """The decimal marks that the numbers in these columns give away."""
    cells = (row[place] for place in places for _, row in table.rows if place < len(row))
    numbers = map(typed_number, {cell for cell in cells if isinstance(cell, str) and not cell.isdigit()})
    return {number.proves for number in numbers if number is not None and number.proves is not None}


class CellReader:
    """Raises ValueError with the rest of a sentence that begins with the cell's content."""

    def __init__(
        self,
        default_rate_unit: str,
        mark: DecimalMark | None,
        usual_mark: DecimalMark | None,
        unit_hint: str | None,
        needed_columns: Collection[str],
    ) -> None:
        """`unit_hint` is any text of the table that speaks of a rate unit other than per hour."""
        self._unit_hint = unit_hint if default_rate_unit == "per_hour" else None
        self._default_rate_unit, self._mark, self._usual_mark = default_rate_unit, mark, usual_mark
        self._needed_columns = needed_columns
        self._amount_units: dict[str, str] = {}  # by column
        self.currencies = Currencies()
        self.footnoted: list[str] = []  # the cells that were read without their footnote marks

    def read(self, cell: Cell, header: Header) -> str | int | Decimal:
        if isinstance(cell, Unreadable):
            raise ValueError(f"cannot be used. {cell.remedy}")
        if header.quantity == "name":
            try:
                return checked_name(plain_text(cell))
            except ValueError as error:
                raise ValueError(f"is not a valid name. {error}") from None
        if header.name == "currency":
            self.currencies.add_code(str(cell))
            return str(cell)
        if header.quantity == "text":
            return plain_text(cell)
        if header.column and header.column.parse:
            try:
                return header.column.parse(cell if isinstance(cell, str) else plain_text(cell))
            except ValueError as error:
                raise ValueError(f"is not valid. {error}") from None
        value, unit = _stored(cell, header) if isinstance(cell, StoredNumber) else self._typed(str(cell))
        if value < 0 and header.is_known:
            raise ValueError("is negative. Use zero or more.")
        if abs(value) > MAX_AMOUNT:
            raise ValueError(f"passes the limit of {MAX_AMOUNT:g}. Check the value and its unit.")
        if header.quantity == "rate":
            return self._rate_per_hour(value, unit, header)
        if header.quantity == "share":
            return _share(value, unit, header)
        if header.quantity == "hours":
            return value * _one_unit(unit, header, hours_in, Decimal(1))
        if header.quantity == "amount":
            return self._amount(value, unit, header, cell)
        if isinstance(cell, StoredNumber):
            self.currencies.add_formatted(str(cell), cell.format, header)
        else:
            self.currencies.add_typed(str(cell), unit, header)
        return value

    def _typed(self, text: str) -> tuple[Decimal, str]:
        number = typed_number(text)
        if number is None and has_doubtful_mark(text):
            raise ValueError(
                "has a raised character that could be a footnote mark or an exponent. Remove the mark, or write the "
                "number plainly, such as 100 or 4.8e-7."
            )
        if number is None:
            raise ValueError("is not a number. Write one, such as 1250.5 or 4.8e-7.")
        if number.has_footnote:
            self.footnoted.append(text)
        value = number.value(self._mark or (None if "," in text else self._usual_mark))
        if value is None:
            readings = " or ".join(f"{reading.normalize():f}" for reading in number.readings.values())
            raise ValueError(
                f"is ambiguous: it could be {readings}, and the rest of the file does not settle it. Write it without "
                "a thousands separator, or set catalog.decimal to point or comma."
            )
        return value, number.unit

    def _rate_per_hour(self, value: Decimal, unit: str, header: Header) -> Decimal:
        own_unit = header.column.own_unit if header.column else None
        named = _one_unit(unit, header, rate_unit, own_unit or self._default_rate_unit)
        rate = value / RATE_UNITS_PER_HOUR[named]
        if rate > _HIGHEST_RATE_PER_HOUR:
            setting = (
                f"map it to '{header.name} [FIT]' with catalog.columns" if own_unit else "set catalog.rate_unit=fit"
            )
            raise ValueError(
                f"is too large to be a rate {named.replace('_', ' ').replace('fit', 'in FIT')}. If it is in FIT, put "
                f"[FIT] in the header or {setting}; per_million_hours and per_year are the other units."
            )
        if rate > DOUBTFUL_RATE_PER_HOUR and self._unit_hint and not (unit or header.unit):
            raise ValueError(
                f"is high for a rate per hour, and the table also says {shown(self._unit_hint)}. Put this column's "
                "unit in its header, such as (per year) or (1/h)."
            )
        if 0 < rate < _LOWEST_CONVERTED_RATE_PER_HOUR and named != "per_hour":
            raise ValueError(
                f"would be {float(rate):.3g} per hour, which is too small to believe. If it is already per hour, put "
                "(1/h) in the header."
            )
        return rate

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
    if unit and (in_cell is None or in_header not in (None, in_cell)):
        raise ValueError(f"has the unit {unit!r}, which does not fit its column. Give the unit in the header alone.")
    return in_cell or in_header or default


def _share(value: Decimal, unit: str, header: Header) -> Decimal:
    if unit not in ("", "%"):
        raise ValueError("is not a number, or has a unit that does not fit. Write a fraction such as 0.9, or 90%.")
    share = value / 100 if "%" in (unit, header.unit) else value
    if share > 1:
        raise ValueError("is above 1. Use a fraction from 0 to 1, or a percentage with its sign, such as 90%.")
    return share
