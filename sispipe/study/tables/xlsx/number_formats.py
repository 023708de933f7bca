"""What a spreadsheet's number format says about the number: `0" days"`, `0%`, `#,##0,"k€"`."""

import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].|general|e[-+](?=[0#?])|.', re.IGNORECASE | re.DOTALL)
_PLACEHOLDERS = {"0", "#", "?", "@", "general"}
_NUMERIC = {*_PLACEHOLDERS, "e+", "e-"}
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[0-9]*\.?[0-9]+(?:e[-+]?[0-9]{1,3})?)\]", re.IGNORECASE)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DECORATION = " \u00a0\u202f()[]<>≤≥~≈=+-–—.,:*†‡"


class NumberFormat(NamedTuple):
    before: str = ""  # the text that is printed on either side of the number
    after: str = ""
    is_percentage: bool = False  # shown times a hundred; a % in quotes is mere text
    is_scaled: bool = False  # shown in thousands or millions

    @property
    def label(self) -> str:
        return f"{self.before.strip(_DECORATION)} {self.after.strip(_DECORATION)}".strip()


class _Section(NamedTuple):
    format: NumberFormat | None  # None where it shows no number, as the dash for a zero does
    condition: tuple[str, Decimal] | None


def format_of(code: str, value: Decimal) -> NumberFormat:
    """A code has sections for positive, negative and zero values, unless they state conditions of their own."""
    sections = _sections(code)
    chosen = sections[0]
    if len(sections) == 1:
        return chosen.format or NumberFormat()
    if any(section.condition for section in sections):
        chosen = next((section for section in sections if _holds(section.condition, value)), chosen)
    elif len(sections) > (place := 0 if value > 0 else 1 if value < 0 else 2):
        chosen = sections[place]
    return chosen.format or sections[0].format or NumberFormat()


def _holds(condition: tuple[str, Decimal] | None, value: Decimal) -> bool:
    return condition is None or bool(_COMPARISONS[condition[0]](value, condition[1]))


@lru_cache(1000)
def _sections(code: str) -> list[_Section]:
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [_section(tokens) for tokens in groups]


def _section(tokens: list[str]) -> _Section:
    stated = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    condition = (stated[1], Decimal(stated[2])) if stated else None
    digits = [place for place, token in enumerate(tokens) if token.lower() in _PLACEHOLDERS]
    if not digits:
        return _Section(None, condition)
    # Unquoted, the zero of a unit such as 10^-9 looks like a placeholder. Whatever is printed in between must count.
    between = "".join(_printed(token) for token in tokens[digits[0] : digits[-1]] if token.lower() not in _NUMERIC)
    before, after = ("".join(map(_printed, side)) for side in (tokens[: digits[0]], tokens[digits[-1] + 1 :]))
    if between.strip(_DECORATION + "'’/"):
        after = between + after
    # Each comma that follows the digits, and precedes none, divides by a thousand.
    shape = "".join("0" if place in digits else token[0] for place, token in enumerate(tokens))
    is_scaled = re.search(r"0\.?,+(?![0,])", shape) is not None
    return _Section(NumberFormat(before, after, "%" in tokens, is_scaled), condition)


def _printed(token: str) -> str:
    if token.startswith("[$"):  # a currency sign, and then the code of a country
        return token[2:].rstrip("]").partition("-")[0]
    if token[0] in "[_*%,":  # a color or condition, padding, or something that acts on the number
        return ""
    return token.strip('"') if token[0] == '"' else token.removeprefix("\\")
