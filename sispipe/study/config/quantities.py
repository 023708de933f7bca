"""Checkers for votes, shares and times, which also take them as engineers write them: 2oo3, 10%, 6 months."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from sispipe.domain.system.stage import MAX_UNITS, Voting
from sispipe.study.config.values import Checker, invalid, number, takes
from sispipe.study.limits import MAX_MISSION_HOURS
from sispipe.study.notation.numbers import typed_number
from sispipe.study.notation.units import hours_in

_VOTING = re.compile(r"(\d{1,3}) ?(?:oo|out of) ?(\d{1,3})", re.IGNORECASE)
_SECONDS = ("s", "sec", "second", "seconds")
_plain_vote = number(1, MAX_UNITS, whole=True)


def share(lowest: float, highest: float, *, above: bool = False) -> Checker:
    return _with_unit(number(lowest, highest, above=above), "share", {"%": Decimal("0.01")}.get, "Write 0.1 or 10%.")


def hours(*, may_be_zero: bool = False) -> Checker:
    plain = number(0, MAX_MISSION_HOURS, above=not may_be_zero)
    return _with_unit(plain, "hours", hours_in, "Write hours, or a time such as 6 months or 1 year.")


def seconds() -> Checker:
    def seconds_in(unit: str) -> Decimal | None:
        return Decimal(1) if unit.lower() in _SECONDS else (count := hours_in(unit)) and round(count * 3600, 6)

    return _with_unit(number(0, above=True), "seconds", seconds_in, "Write seconds, or a time such as 5 min.")


@takes("K or KooN")
def vote(key: str, value: Any) -> int | str:
    """Return K alone, or the text KooN."""
    if not isinstance(value, str) or not re.search("[a-z]", value, re.IGNORECASE):
        return int(_plain_vote(key, value))
    match = _VOTING.fullmatch(value.strip())
    if match is None or not 1 <= int(match[1]) <= int(match[2]) <= MAX_UNITS:
        raise invalid(key, value, "Write KooN with K at most N, such as 2oo3, or K alone. 1oo2D is not offered.")
    return f"{int(match[1])}oo{int(match[2])}"


def voting_of(checked_vote: int | str) -> Voting | tuple[int, None]:
    """Return K, and N if the vote names it."""
    needed, _, channels = str(checked_vote).partition("oo")
    return (int(needed), int(channels)) if channels else (int(needed), None)


def _with_unit(checker: Checker, unit: str, size_of: Callable[[str], Decimal | None], remedy: str) -> Checker:
    @takes(checker.form, unit)
    def check(key: str, value: Any) -> Any:
        typed = typed_number(value.strip()) if isinstance(value, str) else None
        if typed is None or not typed.unit:
            return checker(key, value)
        amount, size = typed.value(None if "," in value else "point"), size_of(typed.unit)
        if amount is None or size is None:
            raise invalid(key, value, remedy)
        return checker(key, float(amount * size))

    return check
