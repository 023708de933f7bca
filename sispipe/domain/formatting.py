"""Figures as text, the same in messages, on the console and in reports."""

import math
from collections.abc import Iterable, Sequence

from sispipe.domain.system.component import HOURS_PER_YEAR

HOURS_PER_MONTH = HOURS_PER_YEAR / 12

_CALENDAR_UNITS = (("year", HOURS_PER_YEAR), ("month", HOURS_PER_MONTH), ("week", 168.0))


def scientific(value: float | None, digits: int = 3) -> str:
    """Write it as 4.61e-4. Just below a power of ten it gets more digits, or it would seem to be in the next band."""
    if value is None:
        return "-"
    for shown in range(digits, 16):
        text = f"{value:.{shown - 1}e}"
        mantissa, _, exponent = text.partition("e")
        if float(mantissa) != 1 or float(text) <= value * (1 + 1e-12):
            break
    return f"{mantissa}e{int(exponent)}" if value and exponent else f"{value:g}"


def amount(value: float | None) -> str:
    """Write a cost or a resource, such as 88,478.32."""
    if value is None:
        return "-"
    return f"{value:,.2f}".rstrip("0").rstrip(".") if 1e4 <= value < 1e15 else f"{value:,.7g}"


def duration(hours: float | None) -> str:
    """Write it as `2 years` or `18 months`. It is never rounded to a longer unit, so 8,000 h stays in hours."""
    if hours is None:
        return "-"
    for unit, unit_hours in _CALENDAR_UNITS:
        count = round(hours / unit_hours)
        if count and math.isclose(count * unit_hours, hours, rel_tol=1e-9):
            return plural(count, unit)
    return f"{amount(hours)} h"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def sil_text(sil: int) -> str:
    return f"SIL {sil}" if sil else "no SIL"


def listed(names: Iterable[str], most: int = 6, separator: str = ", ") -> str:
    """Write each name once, and of many only the first."""
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return separator.join(distinct[:most]) + more


def joined(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def given_percent(share: float | None) -> str:
    """Write a share that the user gave, such as a beta, with all its digits."""
    return "-" if share is None else f"{share * 100:.6g}%"
