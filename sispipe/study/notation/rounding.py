"""What a printed figure says of the true one: that it lies within its rounding, or beyond a bound."""

import re
from decimal import Decimal
from typing import Literal, NamedTuple

Bound = Literal["<", ">"]

_BOUND = re.compile(r"(?:(?P<upper><=?|≤|⩽|＜|max\.?|up to|less than)|>=?|≥|⩾|＞|min\.?|at least) ?", re.IGNORECASE)
_FEWEST_SIGNIFICANT_DIGITS = 3
_NOISE = 1e-9  # of binary arithmetic, a spreadsheet's included


def without_bound(text: str) -> tuple[str, Bound | None]:
    """Split `< 0.1` into its number and its sign."""
    match = None if text[:1].isdigit() else _BOUND.match(text)
    return (text, None) if match is None else (text[match.end() :], "<" if match["upper"] else ">")


def last_digit(printed: Decimal) -> Decimal:
    """Return the value of one in the last place that counts. The zero of 2150 may only fill its place."""
    _, digits, exponent = printed.as_tuple()
    assert isinstance(exponent, int)
    if exponent == 0:
        exponent = len(digits) - max(len(printed.normalize().as_tuple().digits), _FEWEST_SIGNIFICANT_DIGITS)
        exponent = max(exponent, 0)
    return Decimal(1).scaleb(exponent)


class Span(NamedTuple):
    """A span is a figure that is not negative, with the least and the most that it may stand for."""

    value: float
    low: float
    high: float

    def plus(self, other: "Span") -> "Span":
        return Span(self.value + other.value, self.low + other.low, self.high + other.high)

    def minus(self, other: "Span") -> "Span":
        return Span(
            max(self.value - other.value, 0.0), max(self.low - other.high, 0.0), max(self.high - other.low, 0.0)
        )

    def times(self, other: "Span") -> "Span":
        return Span(self.value * other.value, self.low * other.low, self.high * other.high)

    def inverse(self) -> "Span":
        return Span(*(1 / end if end else 1e300 for end in (self.value, self.high, self.low)))

    def share_beside(self, rest: "Span") -> "Span":
        return Span(
            self.value / (self.value + rest.value) if self.value else 0.0,
            self.low / (self.low + rest.high) if self.low else 0.0,
            self.high / (self.high + rest.low) if rest.low else 1.0,
        )

    def may_be_at_most(self, other: "Span") -> bool:
        return self.low <= other.high * (1 + _NOISE)

    def may_equal(self, other: "Span") -> bool:
        return self.may_be_at_most(other) and other.may_be_at_most(self)


def exactly(value: float) -> Span:
    return Span(value, value, value)
