"""What a column header means."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, lru_cache

from sispipe.domain.table_source import Quantity
from sispipe.study.notation.footnotes import header_without_marks
from sispipe.study.notation.lookalikes import is_misspelling, is_near
from sispipe.study.notation.numbers import typed_hours
from sispipe.study.notation.text import identifier, with_plain_widths
from sispipe.study.notation.units import TIME_UNIT, currency, hours_in, rate_unit
from sispipe.study.tables.column import Column

# A time with its unit. The 1 of a `T1` before it is no part of it.
DURATION = re.compile(rf"(?<![0-9.,t])[0-9][0-9., ]{{0,10}}[-_]?{TIME_UNIT}(?![^\W_])", re.IGNORECASE)

_BRACKETED = re.compile(r"[(\[{]([^(\[{]*)[)\]}](?=[^(\[{]*$)")  # the last such part
# The test interval for which an average holds, as in `(T1 = 1 year)`, `for T[Proof] = 2 years` and `@ 6 months`.
_TEST_INTERVAL = re.compile(
    rf"""[\ _,;:]*[(\[]?\ ?(?:(?:for|at|with|pour|à|@)[\ _]?)?
    (?:(?:t[\ _]?(?:[1₁ip]|[(\[]?proof[)\]]?)|pti|t|(?:proof[\ _-]?)?test[\ _]interval)[\ _]?(?:[=:]|of)?[\ _]?)?
    (?P<duration>{DURATION.pattern})\ ?[)\]]?""",
    re.VERBOSE | re.IGNORECASE,
)
_HOURS_PER_DAY = 24
_ESCAPED_LINE_BREAK = re.compile("_x000[AD]_", re.IGNORECASE)  # survives the export of a workbook by some programs


@dataclass(frozen=True)
class Header:
    text: str
    name: str  # of the known column, or else the identifier of the text
    unit: str = ""
    column: Column | None = None
    rank: int = 0  # how far down the column's list of names this spelling is
    interval_hours: Decimal | None = None  # the test interval that a header of `pfd_avg` states

    @cached_property
    def is_known(self) -> bool:
        return self.column is not None

    @cached_property
    def quantity(self) -> Quantity:
        return "amount" if self.column is None else self.column.quantity

    @property
    def has_fitting_unit(self) -> bool:
        """Prices and amounts take any unit."""
        if self.quantity == "share":
            return self.unit.lower() in ("", "%", "-", "0-1", "avg", "average")
        meaning = {"rate": rate_unit, "hours": hours_in}.get(self.quantity)
        return not self.unit or meaning is None or meaning(self.unit) is not None


class Vocabulary:
    """The columns that one kind of table may have, under all their names."""

    def __init__(self, columns: Mapping[str, Column]) -> None:
        self.columns = columns
        self._spellings = {
            _squeezed(spelling): (spelling, name, rank)
            for name, column in columns.items()
            for rank, spelling in enumerate([name, *filter(None, column.spellings.split(", "))])
        }
        self.header_of = lru_cache(5_000)(self._header_of)

    def renamed(self, header: Header, name: str) -> Header:
        return replace(header, name=name, column=self.columns[name])

    def columns_near(self, header: Header) -> dict[str, bool]:
        """The known columns whose names are a letter or two away, and whether the header is a misspelling of each."""
        near: dict[str, bool] = {}
        for label, unit in _with_trailing_units(header.name):
            written = _squeezed(label)
            for known, (spelling, name, _) in self._spellings.items():
                if is_near(written, known) and self._may_trail(unit, name):
                    near[name] = near.get(name) or is_misspelling(label, spelling)
        return near

    def _header_of(self, text: str) -> Header:
        text = with_plain_widths(text)
        plain = header_without_marks(_ESCAPED_LINE_BREAK.sub(" ", text))
        if header := self._average_with_interval(plain) or self._known(plain):
            return replace(header, text=text)
        label, unit = _label_and_bracket(text)
        return Header(text, identifier(label), unit)

    def _known(self, text: str) -> Header | None:
        for label, unit in self._readings(text):
            _, name, rank = self._spellings[_squeezed(label)]
            if name == "pfd" and unit.lower() in ("avg", "average"):
                name = "pfd_avg"
            return Header(text, name, unit or ("%" if "%" in text else ""), self.columns[name], rank)
        return None

    def _readings(self, text: str) -> Iterator[tuple[str, str]]:
        """Each way to read the text as a known name and a unit. The brackets of `λ(DU)` hold no unit."""
        is_bracketed = _BRACKETED.search(text) is not None
        for label, unit in [(text, ""), _label_and_bracket(text)] if is_bracketed else _with_trailing_units(text):
            known = self._spellings.get(_squeezed(label))
            if known and (is_bracketed or self._may_trail(unit, known[1])):
                yield label, unit

    def _may_trail(self, unit: str, name: str) -> bool:
        """`MTTR years` ends in a unit. `Model year` does not, and neither does `λH`."""
        hours, quantity = hours_in(unit), self.columns[name].quantity
        return not hours or quantity == "hours" or (hours <= _HOURS_PER_DAY and quantity not in ("rate", "share"))

    def _average_with_interval(self, text: str) -> Header | None:
        """A PFD that holds for a test interval is no constant, so it is an average too."""
        stated = _TEST_INTERVAL.search(text)
        hours = stated and typed_hours(stated["duration"])
        header = self._known(f"{text[: stated.start()]} {text[stated.end() :]}") if stated and hours else None
        if header is None or not hours or header.name not in ("pfd", "pfd_avg"):
            return None
        return replace(self.renamed(header, "pfd_avg"), interval_hours=hours)


def _squeezed(text: str) -> str:
    return identifier(text).replace("_", "")


def _label_and_bracket(text: str) -> tuple[str, str]:
    bracketed = _BRACKETED.search(text)
    return (_BRACKETED.sub(" ", text), bracketed[1].strip()) if bracketed else (text, "")


def _with_trailing_units(text: str) -> list[tuple[str, str]]:
    """Each way to read the text as a label and a unit without brackets: `lambda_du_fit`, `Price in EUR`."""
    splits = [(text, "")]
    for gap in re.finditer(r"[ _,]+(?:(?:in|en)[ _])?|(?=/)", text[:100]):
        unit = text[gap.end() :]
        if rate_unit(unit) or hours_in(unit) or currency(unit):
            splits.append((text[: gap.start()], unit))
    # A currency sign has no letters, so the whole text would match too and lose it.
    return sorted(splits, key=lambda split: not currency(split[1]))


def __getattr__(name: str) -> Vocabulary:
    """For the modules that import the catalog's vocabulary from here, and not from `catalog.known_columns`."""
    if name != "CATALOG_VOCABULARY":
        raise AttributeError(name)
    from sispipe.study.catalog.known_columns import CATALOG_VOCABULARY

    return CATALOG_VOCABULARY
