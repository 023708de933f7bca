"""When a channel is tested, bypassed and replaced."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from sispipe.domain.calendar import Calendar
from sispipe.validation.arrays import Bools, Floats

# The kinds of test, from the weakest to the most thorough. Each finds all that a weaker one does.
NO_TEST, PARTIAL_TEST, PROOF_TEST, OVERHAUL = range(4)  # an overhaul ends only what all the others miss

DECIMALS = 7  # of an hour: instants closer than that are one


class Upkeep(NamedTuple):
    """This is what is done to a channel at one instant. A replacement comes before a test, which so finds nothing."""

    test: int = NO_TEST
    is_replaced: bool = False
    replaced_lives: frozenset[float] = frozenset()  # the devices with these lives are replaced, but not the channel
    overhauls: frozenset[float] = frozenset()  # the periods of those that fall due


@dataclass(frozen=True)
class Schedule:
    """Its methods list what bears on a calendar, which leaves out that calendar's very end."""

    proof_test_hours: float = math.inf
    first_test_hours: float = math.inf  # of the proof tests
    partial_test_hours: float = math.inf  # counted from the last proof test, or else from the start
    bypass_hours: float = 0.0  # from the start of each proof test
    life_hours: float = math.inf  # of the whole channel
    device_lives_hours: frozenset[float] = frozenset()  # of an assembly whose devices have different lives
    # In the long run: how often an overhaul ends what tests miss, in a device without a life and of a shock.
    overhaul_hours: float = math.inf
    shock_overhaul_hours: float = math.inf

    def has_proof_tests_every(self, period_hours: float) -> bool:
        """Return whether a proof test falls on each multiple of that period."""
        return period_hours % self.proof_test_hours == 0 and self.first_test_hours == self.proof_test_hours

    def tests(self, calendar: Calendar) -> dict[float, int]:
        """Return the kind of each test, by its time in hours, in order."""
        tests: dict[float, int] = {}
        for since_hours, end_hours in calendar.stretches:
            proofs = _series(self.first_test_hours, self.proof_test_hours, end_hours, since_hours)
            tests |= dict.fromkeys(proofs, PROOF_TEST)
            for last_proof, next_proof in pairwise([*[0.0] * (since_hours == 0), *proofs, end_hours]):
                partials = _series(last_proof + self.partial_test_hours, self.partial_test_hours, next_proof)
                tests |= dict.fromkeys(partials, PARTIAL_TEST)
        return {round(hours, DECIMALS): tests[hours] for hours in sorted(tests)}

    def upkeep(self, calendar: Calendar) -> dict[float, Upkeep]:
        """Return the tests, the replacements and the overhauls, by their time in hours."""
        by_test = {test: Upkeep(test) for test in (PARTIAL_TEST, PROOF_TEST)}
        upkeep = {hours: by_test[test] for hours, test in self.tests(calendar).items()}
        for hours in renewal_hours(self.life_hours, calendar):
            upkeep[hours] = Upkeep(is_replaced=True)
        for life in self.device_lives_hours:
            for hours in renewal_hours(life, calendar):
                so_far = upkeep.get(hours, Upkeep())
                upkeep[hours] = so_far._replace(replaced_lives=so_far.replaced_lives | {life})
        for period in {self.overhaul_hours, self.shock_overhaul_hours}:
            for hours in renewal_hours(period, calendar):
                so_far = upkeep.get(hours, Upkeep())
                upkeep[hours] = so_far._replace(overhauls=so_far.overhauls | {period})
        return upkeep

    def bypass_edges(self, calendar: Calendar) -> list[float]:
        """Return the hours at which a bypass starts or ends."""
        offsets = (0.0, self.bypass_hours) if self.bypass_hours else ()
        return [
            hours
            for offset in offsets
            for hours in _within(self.first_test_hours + offset, self.proof_test_hours, calendar)
        ]

    def is_bypassed(self, hours: Floats) -> Bools:
        since_first = hours - self.first_test_hours
        return (since_first >= 0) & (since_first % self.proof_test_hours < self.bypass_hours)


def renewal_hours(period_hours: float, calendar: Calendar) -> list[float]:
    """Return the times of the replacements or overhauls of that period."""
    return _within(period_hours, period_hours, calendar)


def _within(first_hours: float, every_hours: float, calendar: Calendar) -> list[float]:
    by_stretch = (_series(first_hours, every_hours, end, since) for since, end in calendar.stretches)
    return [round(hours, DECIMALS) for series in by_stretch for hours in series]


def _series(first_hours: float, every_hours: float, end_hours: float, since_hours: float = 0.0) -> list[float]:
    """An instant that only rounding sets before the end is left out."""
    span_hours = end_hours - first_hours - max(10.0**-DECIMALS, end_hours * 1e-14)
    if span_hours <= 0:
        return []
    skipped = max(math.ceil((since_hours - first_hours) / every_hours), 0)
    return [first_hours + count * every_hours for count in range(skipped, math.ceil(span_hours / every_hours))]
