"""The types of config values: how each is checked, and how the reference describes it."""

import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from sispipe.domain.errors import InputError
from sispipe.study.limits import MAX_CHOICES
from sispipe.study.messages import choose_from, shown
from sispipe.study.notation.text import checked_name

Check = Callable[[str, Any], Any]  # takes the key and the raw value, and returns plain data or raises InputError

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_FAR_ABOVE_ANY_USE = 1e7


class Checker:
    """A checker checks one type of value. Every scalar may come as text, since that is how files are read."""

    def __init__(self, check: Check, form: str, unit: str = "") -> None:
        self._check = check
        self.form = form  # what it takes, in the reference's words
        self.unit = unit

    def __call__(self, key: str, value: Any) -> Any:
        return self._check(key, value)


def takes(form: str, unit: str = "") -> Callable[[Check], Checker]:
    """Make a Checker of the decorated function."""
    return lambda check: Checker(check, form, unit)


def invalid(key: str, value: Any, remedy: str) -> InputError:
    return InputError(f"{key} = {shown(value)} is not valid. {remedy}")


def number(
    lowest: float = -math.inf, highest: float = math.inf, *, above: bool = False, whole: bool = False
) -> Checker:
    """With `above`, `lowest` itself is refused."""
    bounds = [f"above {lowest:g}" if above else f"of at least {lowest:g}"] if math.isfinite(lowest) else []
    bounds += [f"at most {highest:,.10g}"] if math.isfinite(highest) else []
    noun = "whole number" if whole else "number"
    remedy = f"Use a {noun} {' and '.join(bounds)}".rstrip() + "."

    @takes(noun + _range_text(lowest, highest, above))
    def check(key: str, value: Any) -> float:
        try:
            if isinstance(value, bool) or not isinstance(value, str | Real):
                raise ValueError
            parsed = float(value)
        except (ValueError, OverflowError):
            hint = " Write it with a decimal point and no separators." if "," in str(value) else ""
            raise invalid(key, value, remedy + hint) from None
        in_range = (lowest < parsed if above else lowest <= parsed) and parsed <= highest and math.isfinite(parsed)
        if not in_range or (whole and not parsed.is_integer()):
            raise InputError(f"{key} = {value} is not valid. {remedy}")
        return int(parsed) if whole else parsed

    return check


def _range_text(lowest: float, highest: float, above: bool) -> str:
    """A highest value that only guards against overflow is left out."""
    if not math.isfinite(lowest):
        return ""
    if highest >= _FAR_ABOVE_ANY_USE:
        return f" above {lowest:g}" if above else f" from {lowest:g}"
    return f" above {lowest:g}, up to {highest:,.10g}" if above else f" from {lowest:g} to {highest:,.10g}"


def _plural(form: str) -> str:
    return re.sub(r"^(list|mapping|name|row|column|(whole )?number)\b", r"\g<0>s", form)


def one_of(*choices: str) -> Checker:
    @takes(", ".join(f"`{choice}`" for choice in choices))
    def check(key: str, value: Any) -> str:
        word = "none" if value is None else str(value).strip().lower()
        if word not in choices:
            raise invalid(key, value, choose_from(word, choices))
        return word

    return check


@takes("true or false")
def flag(key: str, value: Any) -> bool:
    if str(value).lower() not in _TRUTH:
        raise invalid(key, value, "Use true or false.")
    return _TRUTH[str(value).lower()]


@takes("name")
def name(key: str, value: Any) -> str:
    written = text(key, value)
    try:
        return checked_name(written)
    except ValueError as error:
        raise invalid(key, value, str(error)) from None


@takes("text")
def text(key: str, value: Any) -> str:
    if not isinstance(value, str | Real | os.PathLike):
        raise invalid(key, value, "Use text.")
    return str(value)


def optional(checker: Checker) -> Checker:
    return Checker(lambda key, value: None if value is None else checker(key, value), checker.form, checker.unit)


# A file that a study reads, or null. Every key of this type is made absolute by composition/paths.py.
file_path = Checker(optional(text), "path")


def is_list(value: Any) -> bool:
    return isinstance(value, Sequence | np.ndarray) and not isinstance(value, str | bytes)


def list_of(checker: Checker, most: int, *, least: int = 0) -> Checker:
    @takes(f"list of {_plural(checker.form)}", checker.unit)
    def check(key: str, value: Any) -> list[Any]:
        items = [] if value is None else value
        if not is_list(items):
            raise invalid(key, value, "Use a list, written [a, b].")
        if len(items) > most:
            raise InputError(f"{key} has {len(items):,} entries, more than the limit of {most:,}. Use fewer.")
        if len(items) < least:
            raise invalid(key, value, f"Give at least {least} {'entry' if least == 1 else 'entries'}.")
        return [checker(f"{key}[{place}]", item) for place, item in enumerate(items)]

    return check


def tuple_of(form: str, *checkers: Checker) -> Checker:
    @takes(f"`{form}`")
    def check(key: str, value: Any) -> list[Any]:
        if not is_list(value) or len(value) != len(checkers):
            raise invalid(key, value, f"Write it as {form}.")
        return [checker(key, item) for checker, item in zip(checkers, value, strict=True)]

    return check


def one_or_choice(checker: Checker) -> Checker:
    """Accept a value, or a list of them for the optimizer to choose from."""
    several = list_of(checker, MAX_CHOICES, least=1)

    @takes(f"{checker.form}, or a list to choose from", checker.unit)
    def check(key: str, value: Any) -> Any:
        return several(key, value) if is_list(value) else checker(key, value)

    return check


def one_or_list(checker: Checker, most: int) -> Checker:
    several = list_of(checker, most)

    @takes(f"{checker.form}, or a list of them", checker.unit)
    def check(key: str, value: Any) -> Any:
        return several(key, value if value is None or is_list(value) else [value])

    return check


def mapping_of(checker: Checker) -> Checker:
    @takes(f"{_plural(checker.form)}, by name", checker.unit)
    def check(key: str, value: Any) -> dict[str, Any]:
        given = checked_mapping(key, value)
        for entry in (entry for entry, item in given.items() if item is None and str(entry).isdigit()):
            raise InputError(f"{key}: a comma has split a number, leaving {entry!r}. Write numbers without separators.")
        return {name(key, entry): checker(f"{key}.{entry}", item) for entry, item in given.items()}

    return check


def checked_mapping(key: str, value: Any) -> Mapping[Any, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise invalid(key, value, "Use a mapping, written {key: value}.")
    return value or {}
