"""When a channel is tested."""

import math
from dataclasses import dataclass

# The kinds of test, from the weakest to the most thorough. Each finds all that a weaker one does.
NO_TEST, PARTIAL_TEST, PROOF_TEST, OVERHAUL = range(4)  # the overhaul comes only after the mission

DECIMALS = 7  # of an hour: instants closer than that are one


@dataclass(frozen=True)
class Schedule:
    proof_test_hours: float = math.inf
    partial_test_hours: float = math.inf  # counted from the last proof test

    def tests(self, mission_hours: float) -> dict[float, int]:
        """The kind of each test before the end of the mission, by its time in hours, in order."""
        tests = {}
        for proof in range(math.ceil(mission_hours / self.proof_test_hours)):
            start = proof * self.proof_test_hours
            tests[round(start, DECIMALS)] = PROOF_TEST
            for count in range(1, math.ceil(self.proof_test_hours / self.partial_test_hours - 1e-9)):
                tests[round(start + count * self.partial_test_hours, DECIMALS)] = PARTIAL_TEST
        return {hours: kind for hours, kind in tests.items() if 0 < hours < round(mission_hours, DECIMALS)}
