"""When a channel is tested, bypassed and replaced."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from sispipe.validation.arrays import Bools, Floats

# The kinds of test, from the weakest to the most thorough. Each finds all that a weaker one does.
NO_TEST, PARTIAL_TEST, PROOF_TEST, OVERHAUL = range(4)  # the overhaul comes only after the mission

DECIMALS = 7  # of an hour: instants closer than that are one


class Upkeep(NamedTuple):
    """What is done to a channel at one instant. A replacement comes before a test, which so finds nothing."""

    test: int = NO_TEST
    is_replaced: bool = False
    replaced_lives: frozenset[float] = frozenset()  # the devices with these lives are replaced, but not the channel


@dataclass(frozen=True)
class Schedule:
    """Its methods list what happens within the mission, which leaves out the mission's very end."""

    proof_test_hours: float = math.inf
    first_test_hours: float = math.inf  # of the proof tests
    partial_test_hours: float = math.inf  # counted from the last proof test, or else from the start of the mission
    bypass_hours: float = 0.0  # from the start of each proof test
    life_hours: float = math.inf  # of the whole channel
    device_lives_hours: frozenset[float] = frozenset()  # of an assembly whose devices have different lives

    def tests(self, mission_hours: float) -> dict[float, int]:
        """The kind of each test, by its time in hours, in order."""
        proofs = _series(self.first_test_hours, self.proof_test_hours, mission_hours)
        tests = dict.fromkeys(proofs, PROOF_TEST)
        for last_proof, next_proof in pairwise([0.0, *proofs, mission_hours]):
            partials = _series(last_proof + self.partial_test_hours, self.partial_test_hours, next_proof)
            tests |= dict.fromkeys(partials, PARTIAL_TEST)
        return {round(hours, DECIMALS): tests[hours] for hours in sorted(tests)}

    def upkeep(self, mission_hours: float) -> dict[float, Upkeep]:
        """The tests and the replacements, by their time in hours."""
        by_test = {test: Upkeep(test) for test in (PARTIAL_TEST, PROOF_TEST)}
        upkeep = {hours: by_test[test] for hours, test in self.tests(mission_hours).items()}
        for hours in replacement_hours(self.life_hours, mission_hours):
            upkeep[hours] = Upkeep(is_replaced=True)
        for life in self.device_lives_hours:
            for hours in replacement_hours(life, mission_hours):
                so_far = upkeep.get(hours, Upkeep())
                upkeep[hours] = so_far._replace(replaced_lives=so_far.replaced_lives | {life})
        return upkeep

    def bypass_edges(self, mission_hours: float) -> list[float]:
        """The hours at which a bypass starts or ends."""
        offsets = (0.0, self.bypass_hours) if self.bypass_hours else ()
        edges = (_series(self.first_test_hours + offset, self.proof_test_hours, mission_hours) for offset in offsets)
        return [round(hours, DECIMALS) for series in edges for hours in series]

    def is_bypassed(self, hours: Floats) -> Bools:
        since_first = hours - self.first_test_hours
        return (since_first >= 0) & (since_first % self.proof_test_hours < self.bypass_hours)


def replacement_hours(life_hours: float, mission_hours: float) -> list[float]:
    return [round(hours, DECIMALS) for hours in _series(life_hours, life_hours, mission_hours)]


def _series(first_hours: float, every_hours: float, end_hours: float) -> list[float]:
    """An instant that only rounding sets before the end is left out."""
    span_hours = end_hours - first_hours - 10.0**-DECIMALS
    if span_hours <= 0:
        return []
    return [first_hours + count * every_hours for count in range(math.ceil(span_hours / every_hours))]
