"""Checkers for config values. Each takes the key and the raw value, and returns plain data or raises InputError."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from sispipe.domain.errors import InputError
from sispipe.study.limits import MAX_CHOICES
from sispipe.study.messages import choose_from, raise_problems, shown
from sispipe.study.notation.text import checked_name

Checker = Callable[[str, Any], Any]

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def invalid(key: str, value: Any, remedy: str) -> InputError:
    return InputError(f"{key} = {shown(value)} is not valid. {remedy}")


def number(lowest: float, highest: float = math.inf, *, above: bool = False, whole: bool = False) -> Checker:
    """With `above`, `lowest` itself is refused."""
    span = f"above {lowest:g}" if above else f"of at least {lowest:g}"
    span += f" and at most {highest:,.10g}" if math.isfinite(highest) else ""
    remedy = f"Use a {'whole ' if whole else ''}number {span}."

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


def one_of(*choices: str) -> Checker:
    def check(key: str, value: Any) -> str:
        word = "none" if value is None else str(value).strip().lower()
        if word not in choices:
            raise invalid(key, value, choose_from(word, choices))
        return word

    return check


def flag(key: str, value: Any) -> bool:
    if str(value).lower() not in _TRUTH:
        raise invalid(key, value, "Use true or false.")
    return _TRUTH[str(value).lower()]


def name(key: str, value: Any) -> str:
    try:
        return checked_name(text(key, value))
    except InputError:
        raise
    except ValueError as error:
        raise invalid(key, value, str(error)) from None


def text(key: str, value: Any) -> str:
    if not isinstance(value, str | Real | os.PathLike):
        raise InputError(f"{key} = {shown(value)} is not valid. Use text.")
    return str(value)


def optional(checker: Checker) -> Checker:
    return lambda key, value: None if value is None else checker(key, value)


def is_list(value: Any) -> bool:
    return isinstance(value, Sequence | np.ndarray) and not isinstance(value, str | bytes)


def list_of(checker: Checker, most: int, *, least: int = 0) -> Checker:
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
    def check(key: str, value: Any) -> list[Any]:
        if not is_list(value) or len(value) != len(checkers):
            raise invalid(key, value, f"Write it as {form}.")
        return [checker(key, item) for checker, item in zip(checkers, value, strict=True)]

    return check


def one_or_choice(checker: Checker) -> Checker:
    """A value, or a list of them for the optimizer to choose from."""
    several = list_of(checker, MAX_CHOICES, least=1)
    return lambda key, value: several(key, value) if is_list(value) else checker(key, value)


def one_or_list(checker: Checker, most: int) -> Checker:
    """A list, which may be written as its only entry."""
    several = list_of(checker, most)
    return lambda key, value: several(key, value if value is None or is_list(value) else [value])


def mapping_of(checker: Checker) -> Checker:
    """A mapping whose keys are the user's own names."""

    def check(key: str, value: Any) -> dict[str, Any]:
        for entry in (entry for entry, item in _mapping(key, value).items() if item is None and str(entry).isdigit()):
            raise InputError(f"{key}: a comma has split a number, leaving {entry!r}. Write numbers without separators.")
        return {name(key, entry): checker(f"{key}.{entry}", item) for entry, item in _mapping(key, value).items()}

    return check


@dataclass(frozen=True)
class Setting:
    default: Any
    check: Checker
    kinds: tuple[str, ...] = ()  # it takes effect only under these values of its section's `kind`; empty: under all


@dataclass(frozen=True)
class Section:
    """A mapping with known keys."""

    settings: Mapping[str, Setting]
    fill_defaults: bool = True

    def __call__(self, key: str, value: Any) -> dict[str, Any]:
        given = _mapping(key, value)
        prefix = f"{key}." if key else ""
        problems = [
            f"Unknown key {prefix}{entry} = {shown(given[entry])}. {self._remedy(str(entry))}"
            for entry in given
            if entry not in self.settings
        ]
        checked = {}
        for entry, setting in self.settings.items():
            try:
                if entry in given or self.fill_defaults:
                    checked[entry] = setting.check(prefix + entry, given.get(entry, setting.default))
            except InputError as error:
                problems += [line.removeprefix("  - ") for line in str(error).splitlines()[1:]] or [str(error)]
        raise_problems(problems)
        return checked

    def _remedy(self, entry: str) -> str:
        if "." in entry:
            return "In a file, write each part of a key on a line of its own, indented under the one before."
        for group, setting in self.settings.items():
            if isinstance(setting.check, Section) and entry in setting.check.settings:
                return f"Did you mean {group}.{entry}?"
        return choose_from(entry, self.settings)


def _mapping(key: str, value: Any) -> Mapping[Any, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise invalid(key, value, "Use a mapping, written {key: value}.")
    return value or {}
