"""What a column header means."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple

from sispipe.domain.table_source import Quantity
from sispipe.study.notation.footnotes import header_without_marks
from sispipe.study.notation.lookalikes import is_misspelling, is_near
from sispipe.study.notation.numbers import typed_hours
from sispipe.study.notation.text import identifier, with_plain_widths
from sispipe.study.notation.units import TIME_UNIT, currency, hours_in, rate_unit
from sispipe.study.tables.column import UNIT_MEANINGS, Column
from sispipe.study.tables.wording import Wordings

MAPPED_RANK = -1  # of a header that the user has mapped: before any spelling
# A time with its unit. The 1 of a `T1` before it is no part of it.
DURATION = re.compile(rf"(?<![0-9.,t])[0-9][0-9., ]{{0,10}}[-_]?{TIME_UNIT}(?![^\W_])", re.IGNORECASE)

_BRACKETED = re.compile(r"[(\[{]([^(\[{]*)[)\]}](?=[^(\[{]*$)")  # the last such part
# The test interval for which an average holds, as in `(T1 = 1 year)`, `for T[Proof] = 2 years` and `@ 6 months`.
_TEST_INTERVAL = re.compile(
    rf"""[\ _,;:]*[(\[]?\ ?(?:(?:for|at|with|pour|à|bei|für|@)[\ _]?)?
    (?:(?:assumed\ )?(?:proof[\ _-]?)?test\ interval\ (?=t))?
    (?:(?:t[\ _]?(?:[1₁ip]|[(\[]?proof[)\]]?)|pti|t|(?:proof[\ _-]?)?test[\ _]interval|prüfintervall)
    [\ _]?(?:[=:]|of)?[\ _]?)?
    (?P<duration>{DURATION.pattern})\ ?[)\]]?""",
    re.VERBOSE | re.IGNORECASE,
)
_HOURS_PER_DAY = 24
_LETTERS_OF_A_LONG_NAME = 9
_RANK_OF_A_WORDING = 1_000
_ESCAPED_LINE_BREAK = re.compile("_x000[AD]_", re.IGNORECASE)  # survives the export of a workbook by some programs


@dataclass(frozen=True)
class Header:
    text: str
    name: str  # of the known column, or else the identifier of the text
    unit: str = ""
    column: Column | None = None
    rank: int = 0  # how far down the column's list of names this spelling is
    interval_hours: Decimal | None = None  # the test interval that a header of `pfd_avg` states
    is_tentative: bool = False  # not a reserved spelling: see `Column`
    leftover: str = ""  # the words of its label that had no part in recognising it
    part: str = ""  # where a row holds several stages side by side, the one that the column belongs to

    @cached_property
    def is_known(self) -> bool:
        return self.column is not None

    @cached_property
    def quantity(self) -> Quantity:
        return "amount" if self.column is None else self.column.quantity

    @property
    def is_figure(self) -> bool:
        return self.quantity in UNIT_MEANINGS

    @property
    def has_fitting_unit(self) -> bool:
        """Prices and amounts take any unit."""
        if self.quantity == "share":
            return self.unit.lower() in ("", "%", "-", "0-1", "avg", "average")
        if not self.unit:
            return True
        if self.quantity == "word":  # `HFT (required)` is something else
            return not self.is_tentative
        meaning = UNIT_MEANINGS.get(self.quantity)
        return meaning is None or meaning(self.unit) is not None


class _Spelling(NamedTuple):
    text: str
    name: str
    rank: int


class Vocabulary:
    """It knows the columns of one kind of table by all their names. Of two with one spelling, the later wins."""

    examples = "name, cost and lambda_du"  # for a message about a table without headers

    def __init__(self, columns: Mapping[str, Column]) -> None:
        self.columns = columns
        self._reserved: dict[str, _Spelling] = {}
        self._tentative: dict[str, _Spelling] = {}
        for name, column in columns.items():
            reserved = [name, *column.reserved.split(", ")] if column.reserved else []
            for rank, text in enumerate([*(reserved or [name]), *filter(None, column.spellings.split(", "))]):
                if "+" not in text:  # a sum is more than its letters
                    spellings = self._reserved if rank < len(reserved) else self._tentative
                    spellings[_squeezed(text)] = _Spelling(text, name, rank)
        self.header_of = lru_cache(5_000)(self._header_of)

    def renamed(self, header: Header, name: str) -> Header:
        return replace(header, name=name, column=self.columns[name])

    def resource_name(self, text: str) -> str:
        """Return the name under which a column with this header is a resource, or the figure that it reserves."""
        header = self.header_of(text)
        return unknown_header(text).name if header.is_tentative else header.name

    def columns_near(self, header: Header) -> dict[str, bool]:
        """Return the known columns that are a letter or two away, and whether the header is a misspelling of each."""
        near: dict[str, bool] = {}
        for label, unit in _with_trailing_units(header.name):
            written = _squeezed(label)
            for known, (spelling, name, _) in self._reserved.items():
                if is_near(written, known) and self._may_trail(unit, name):
                    near[name] = near.get(name) or is_misspelling(label, spelling)
            for known, (spelling, name, _) in self._tentative.items():
                is_telling = len(known) >= _LETTERS_OF_A_LONG_NAME and not self.columns[name].is_dispensable
                is_slip = is_telling and written != known and is_near(written, known)
                if is_slip and self.columns[name].is_figure and is_misspelling(label, spelling):
                    near[name] = True
        return near

    @cached_property
    def wordings(self) -> Wordings:
        return Wordings(self.columns)

    def _header_of(self, text: str) -> Header:
        text = with_plain_widths(text)
        plain = header_without_marks(_ESCAPED_LINE_BREAK.sub(" ", text))
        header = self._average_with_interval(plain) or self._known(plain)
        return unknown_header(text) if header is None else replace(header, text=text)

    def _known(self, text: str) -> Header | None:
        """A reading whose unit is not understood comes last: the bracket of `Failure rate (λDU)` holds no unit."""
        reserved = self._spelled(text, self._reserved)
        if reserved and reserved.has_fitting_unit:
            return reserved
        tentative = self._spelled(text, self._tentative)
        if tentative and tentative.has_fitting_unit:
            return tentative
        if worded := self.wordings.read(text):
            return Header(text, *worded, self.columns[worded[0]], _RANK_OF_A_WORDING, is_tentative=True)
        return reserved or tentative

    def _spelled(self, text: str, spellings: Mapping[str, _Spelling]) -> Header | None:
        """The first way to read the text as a name and a unit counts. The brackets of `λ(DU)` hold no unit."""
        is_bracketed = _BRACKETED.search(text) is not None
        for label, unit in [(text, ""), _label_and_bracket(text)] if is_bracketed else _with_trailing_units(text):
            known = spellings.get(_squeezed(label))
            if known and (is_bracketed or self._may_trail(unit, known.name)):
                name = "pfd_avg" if known.name == "pfd" and unit.lower() in ("avg", "average") else known.name
                unit = unit or ("%" if "%" in text else "")
                return Header(text, name, unit, self.columns[name], known.rank, None, spellings is self._tentative)
        return None

    def _may_trail(self, unit: str, name: str) -> bool:
        """`MTTR years` ends in a unit. `Model year` does not, and neither does `λH`."""
        hours, quantity = hours_in(unit), self.columns[name].quantity
        if not hours or quantity in ("hours", "age"):
            return True
        return hours <= _HOURS_PER_DAY and quantity not in UNIT_MEANINGS

    def _average_with_interval(self, text: str) -> Header | None:
        """A PFD that holds for a test interval is no constant, so it is an average too."""
        stated = _TEST_INTERVAL.search(text)
        hours = stated and typed_hours(stated["duration"])
        rest = f"{text[: stated.start()]} {text[stated.end() :]}".replace("(T1)", "") if stated else ""
        header = self._known(rest) if hours else None
        if header is None or not hours or header.name not in ("pfd", "pfd_avg"):
            return None
        return replace(self.renamed(header, "pfd_avg"), interval_hours=hours)


def unknown_header(text: str) -> Header:
    label, unit = _label_and_bracket(text)
    return Header(text, identifier(label), unit)


def _squeezed(text: str) -> str:
    return identifier(text).replace("_", "")


def _label_and_bracket(text: str) -> tuple[str, str]:
    bracketed = _BRACKETED.search(text)
    return (_BRACKETED.sub(" ", text), bracketed[1].strip()) if bracketed else (text, "")


def _with_trailing_units(text: str) -> list[tuple[str, str]]:
    """Return each way to read the text as a label and a unit without brackets: `lambda_du_fit`, `Price in EUR`."""
    splits = [(text, "")]
    for gap in re.finditer(r"[ _,]+(?:(?:in|en)[ _])?|(?=/)", text[:100]):
        unit = text[gap.end() :]
        if rate_unit(unit) or hours_in(unit) or currency(unit):
            splits.append((text[: gap.start()], unit))
    # A currency sign has no letters, so the whole text would match too and lose it.
    return sorted(splits, key=lambda split: not currency(split[1]))
