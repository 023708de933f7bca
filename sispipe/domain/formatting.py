"""Figures as text, the same in messages, on the console and in reports."""

from collections.abc import Iterable


def scientific(value: float | None, digits: int = 3) -> str:
    """Such as 4.61e-4. A value just below a power of ten gets more digits, or it would seem to be in the next band."""
    if value is None:
        return "-"
    for shown in range(digits, 16):
        text = f"{value:.{shown - 1}e}"
        mantissa, _, exponent = text.partition("e")
        if float(mantissa) != 1 or float(text) <= value * (1 + 1e-12):
            break
    return f"{mantissa}e{int(exponent)}" if value and exponent else f"{value:g}"


def amount(value: float | None) -> str:
    """A cost or a resource, without a separator that a reader could take for a decimal mark."""
    if value is None:
        return "-"
    return f"{value:.2f}".rstrip("0").rstrip(".") if 1e4 <= value < 1e15 else f"{value:.7g}"


def sil_text(sil: int) -> str:
    return f"SIL {sil}" if sil else "no SIL"


def listed(names: Iterable[str], most: int = 6) -> str:
    """Each name once, and of many only the first."""
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + more
