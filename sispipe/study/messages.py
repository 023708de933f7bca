"""Pieces of error messages."""

import difflib
import reprlib
from collections.abc import Iterable, Sequence
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.study.notation.lookalikes import could_be_same_quantity

_MOST_PROBLEMS = 100
_MOST_CHOICES = 30

_brief = reprlib.Repr()
_brief.maxstring = _brief.maxother = 80


def shown(value: Any) -> str:
    return "null" if value is None else _brief.repr(value)


def choose_from(word: str, choices: Iterable[str], most: int = _MOST_CHOICES) -> str:
    choices = list(choices)
    by_folded = {choice.casefold(): choice for choice in choices}
    alike = difflib.get_close_matches(word[:100].casefold(), by_folded, n=_MOST_CHOICES)
    close = [choice for choice in alike if could_be_same_quantity(word[:100], choice)]
    listed = ", ".join(choices[:most]) + (", ..." if len(choices) > most else "")
    return (f"Did you mean {by_folded[close[0]]!r}? " if close else "") + f"Choose from: {listed}."


def raise_problems(problems: Sequence[str], remedy: str | None = None) -> None:
    """Report everything that is wrong at once, so that one round of edits mends it. Several may share a `remedy`."""
    if not problems:
        return
    lines = list(problems)
    if len(problems) > 1:
        lines = [f"{len(problems)} problems:", *(f"  - {problem}" for problem in problems[:_MOST_PROBLEMS])]
    if len(problems) > _MOST_PROBLEMS:
        lines.append(f"  ... and {len(problems) - _MOST_PROBLEMS} more")
    raise InputError("\n".join([*lines, remedy] if remedy else lines))
