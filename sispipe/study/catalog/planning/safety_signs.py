"""Whether a column that is not known may bear on safety, judged by its header and by its cells.

A vote, a SIL or a failure rate always may. A time or a percentage may, unless the header explains it as something
harmless, such as a lead time or a discount. Bare numbers may where the header speaks of safety, or where it explains
nothing and they have the size of a rate, a share or a test interval. Notes stay notes.
"""

import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Literal, NamedTuple

from sispipe.study.catalog.planning import safety_words as words
from sispipe.study.messages import shown
from sispipe.study.notation.footnotes import header_without_marks
from sispipe.study.notation.numbers import typed_number
from sispipe.study.notation.text import identifier, plain_letters
from sispipe.study.notation.units import CURRENCY, FOREIGN_TIME_UNIT, TIME_UNIT, hours_in, rate_unit, units_in
from sispipe.study.tables.headers import Header
from sispipe.study.tables.table import Cell, StoredNumber, Unreadable

Kind = Literal["a vote", "a SIL", "a rate", "a time", "a percentage"]

_NUMBER = r"(?<![\w.,])[.,]?[0-9][0-9.,]*(?: ?(?:e|[x×*·] ?10\^?)[-+]?[0-9]+)?"
_PER_TIME = rf"(?:1|failures?)? ?(?:/|per|par) ?(?:10\^?[69]|1e[69]|million|billion)? ?{TIME_UNIT}"
_WRITTEN_OUT = r"(?:one|two|three|four|five|six|ten|twelve|every|each|once a|twice a|once per|un|deux|trois|cinq)"
_PATTERNS: dict[Kind, str] = {
    "a vote": r"(?<![\w-])(?:[1-9] ?(?:oo|-?out[ -]of-?|sur|aus) ?[1-9]d?|tmr)",
    "a SIL": r"(?<![\w-])(?:(?:sil|silcl|sc)[ :=-]*(?:[1-4]|i{1,3}|iv)|hft[ :=]*[0-3]|pl [a-e])",
    "a rate": rf"{_NUMBER} ?(?:fits?|fpmh|{_PER_TIME}|{TIME_UNIT}\^?-1)",
    "a time": rf"(?:{_NUMBER}[ -]?(?:working |business |calendar )?|\b{_WRITTEN_OUT}[ -])"
    rf"(?:{TIME_UNIT}|{FOREIGN_TIME_UNIT})"
    r"|\b(?:(?:semi|bi|half)-?)?(?:annual(?:ly)?|yearly|quarterly|monthly|weekly|biennial(?:ly)?|annuel(?:le)?)",
    "a percentage": rf"{_NUMBER} ?(?:%|percent|pct)",
}
_FIGURES = {kind: re.compile(rf"(?:{pattern})(?![^\W\d_])") for kind, pattern in _PATTERNS.items()}
_CAPITAL_AFTER_NUMBER = re.compile(r"(?<=[0-9]) ?[ADJY](?![^\W\d_])|(?<=[0-9])H(?![^\W\d_])")  # amperes, or a type
_QUALIFIER = re.compile(r"\b(?:up|to|max|min|approx|about|ca|typ|every|or|and|with|for|capable|rated|voting|iec)\b")
_STARTS_WITH_NUMBER = re.compile(r"[\W¹²³⁰-⁹]*(?:(?:up to|max|min|approx|about|ca|typ)\W*)?[0-9][-–0-9.,/ ]*")
_WORD = re.compile(r"[^\W\d_]+")
_REDUNDANCY = re.compile(r"\b(?:simplex|duplex|triplex|single|dual|double|triple|redundant)\b")
_PROSE_CHARACTERS = 300
_MOST_OTHER_WORDS = 2
_SIZE_OF_A_RATE = Decimal("1e-3")
_HOURS_PER_MONTH = 730


class Sign(NamedTuple):
    evidence: str  # completes "..., as"
    is_architecture: bool = False  # a setting of the stage, which no column of a catalog can give
    is_vote: bool = False


class UnitsInUse(NamedTuple):
    rates: Collection[str]
    hours: Collection[Decimal | None]


def safety_sign(header: Header, cells: Collection[Cell], units_in_use: UnitsInUse) -> Sign | None:
    """`cells` are those that are not blank."""
    name = words_of(header)
    is_architecture = bool(words.ARCHITECTURE.search(name))
    is_safety = is_architecture or bool(words.SAFETY.search(name))
    if _is_note(header):
        # Under `Proof test notes` a sentence is a note, but `5 years` is the datum itself.
        cells = [cell for cell in cells if is_bare_number(cell) or is_only_safety_figures([cell])] if is_safety else []
    harmless = set() if is_safety else _harmless_kinds(name)
    for cell in cells:
        text = str(cell)
        kinds = *kinds_in(text, None if is_safety else _MOST_OTHER_WORDS), *_kinds_of_other_unit(text, units_in_use)
        for kind in (kind for kind in kinds if kind not in harmless):
            return Sign(f"{shown(text)} looks like {kind}", is_architecture or kind == "a vote", kind == "a vote")
    if is_architecture and any(_REDUNDANCY.search(plain_letters(str(cell))) for cell in cells):
        return Sign("its header speaks of a setting of a stage", is_architecture=True)
    is_identifier = bool(words.IDENTIFIER.search(name))
    figures = [cell for cell in cells if _is_figure(cell, is_identifier=is_identifier)]
    if not figures or (words.PHYSICAL_UNIT.fullmatch(header.unit) and not is_architecture):
        return None
    if is_safety or (words.TOPIC.search(name) and not _is_plain(name)):
        subject = "a setting of a stage" if is_architecture else "safety, failures or tests"
        return Sign(f"its header speaks of {subject}", is_architecture)
    for kind in (kind for kind in _kinds_in_header(header, _is_plain(name)) if kind not in harmless):
        return Sign(f"its header gives the unit of {kind}")
    return None if harmless or _is_plain(name) else _sign_of_bare_numbers(header, name, figures)


def is_only_safety_figures(cells: Collection[Cell]) -> bool:
    """Tell whether every cell is a vote, a SIL, a rate, a time or a percentage."""
    return bool(cells) and all(any(kinds_in(str(cell), 0)) for cell in cells)


def is_bare_number(cell: Cell) -> bool:
    """A percentage counts as one."""
    if isinstance(cell, str):
        number = typed_number(cell)
        return number is not None and number.unit in ("", "%") and not number.has_footnote
    return isinstance(cell, StoredNumber)


def words_of(header: Header) -> str:
    """`TestInterval` and `PTC2` are two words each."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header_without_marks(header.text))
    return re.sub(r"(?<=[a-z])(?=[0-9])", "_", identifier(text))


def _is_note(header: Header) -> bool:
    """`Notes on the test` is one, and `Duration (see notes)` and `Duration, note 1` are not."""
    return bool(words.NOTE.search(re.sub(r"(?<=.)_(?:see_notes?|note_[0-9]+)", "", header.name)))


def _is_plain(name: str) -> bool:
    return any(pattern.search(name) for pattern in (words.PLAIN, words.MONEY, words.IDENTIFIER))


def _harmless_kinds(name: str) -> set[Kind]:
    """`Test efficiency` and `Inspection lead time` explain nothing away."""
    kinds: set[Kind] = set()
    if words.MONEY.search(name):
        kinds |= {"a percentage", "a rate"}  # a rise in price, or a cost per year
    if words.TOPIC.search(name):
        return kinds
    if words.HARMLESS_TIME.search(name) or words.IDENTIFIER.search(name):
        kinds.add("a time")
    if words.HARMLESS_PERCENTAGE.search(name):
        kinds.add("a percentage")
    return kinds


def kinds_in(text: str, most_other_words: int | None) -> Iterator[Kind]:
    """With more than so many words beside it, a figure is part of a sentence. A vote at the start never is."""
    if rate_unit(text):  # `1/h` is a unit, and no rate of one
        return
    plain = plain_letters(_CAPITAL_AFTER_NUMBER.sub(" x", header_without_marks(text[:_PROSE_CHARACTERS])))
    for kind, pattern in _FIGURES.items():
        rest, found = pattern.subn(" ", plain)
        if not found:
            continue
        is_short = most_other_words is None or len(_WORD.findall(_QUALIFIER.sub(" ", rest))) <= most_other_words
        if is_short or (most_other_words and kind == "a vote" and pattern.match(plain)):
            yield kind


def _kinds_of_other_unit(text: str, units_in_use: UnitsInUse) -> Iterator[Kind]:
    """Find a column of units, such as `days`, without which the rates or the times beside it would be misread."""
    if len(text) > 1 and units_in_use.rates and rate_unit(text) not in (None, *units_in_use.rates):
        yield "a rate"
    if len(text) > 1 and units_in_use.hours and hours_in(text) not in (None, *units_in_use.hours):
        yield "a time"


def _is_figure(cell: Cell, *, is_identifier: bool) -> bool:
    """Tell whether it is a number, such as `< 0.1`, `8-24` or `3 shifts`, and no price or physical quantity."""
    if is_bare_number(cell) or (isinstance(cell, Unreadable) and not cell.is_date):
        return True
    if is_identifier or isinstance(cell, Unreadable):
        return not is_identifier
    text = str(cell)
    number = _STARTS_WITH_NUMBER.match(text.lower())
    return bool(number and not CURRENCY.search(text) and not words.PHYSICAL_UNIT.match(text, number.end()))


def _kinds_in_header(header: Header, is_plain: bool) -> Iterator[Kind]:
    text = f"{header_without_marks(header.text)} ({header.unit})"
    rates, rest = units_in(text, rate_unit)
    if any(not (is_plain and unit.startswith("/")) for unit in rates):  # `Flow (l/h)` is no rate of failure
        yield "a rate"
    # `Min. order` and `Model year` give no time, unlike `(min)` and `(year)`.
    if hours_in(header.unit) or {unit.lower() for unit in units_in(rest, hours_in)[0]} - {"min", "an", "year", "jahr"}:
        yield "a time"
    if re.search(r"%|percent|(?<![a-z])pct(?![a-z])", text.lower()):
        yield "a percentage"


def _sign_of_bare_numbers(header: Header, name: str, figures: Collection[Cell]) -> Sign | None:
    if words.MEASURE.search(name):
        return Sign("its header speaks of a time or a rate")
    values = [value for value in map(_value, figures) if value]
    if not values or min(values) < 0:
        return None
    if max(values) < _SIZE_OF_A_RATE:
        return Sign("its numbers have the size of a rate")
    if header.unit not in ("", "-", "0-1"):
        return None
    if max(values) <= 1 and min(values) < 1:
        return Sign("its numbers could be a probability or a coverage")
    if all(value < 10**6 and value % _HOURS_PER_MONTH == 0 for value in values):
        return Sign("its numbers are whole months in hours")
    return None


def _value(cell: Cell) -> Decimal | None:
    if isinstance(cell, StoredNumber):
        return None if cell.format.label else cell.value
    number = typed_number(str(cell).lstrip("<>≤≥~≈= "))
    return min(number.readings.values()) if number and not number.unit else None
