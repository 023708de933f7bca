"""A time limit, which long work looks at between its steps."""

import math
import time


class OutOfTimeError(Exception):
    pass


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return self._end - time.monotonic()

    @property
    def has_passed(self) -> bool:
        return self.seconds_left <= 0

    def check(self) -> None:
        if self.has_passed:
            raise OutOfTimeError

    def share(self, fraction: float) -> "Deadline":
        """Return an earlier deadline, which leaves time for what comes after."""
        return Deadline(self.seconds_left * fraction)


NEVER = Deadline(math.inf)
