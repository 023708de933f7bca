"""How many of some independent stages work, and from two such tallies the vote over both, for all pairs of rows."""

from collections.abc import Iterable

import numpy as np

from sispipe.analysis.batch import Floats

# By row and instant: the chances that it is up and down, and how often it fails, if that is asked for.
Stage = tuple[Floats, Floats, Floats | None]


class Tally:
    """Both lists are by the number of working stages, below the vote, and then by row and instant."""

    def __init__(self, stages: Iterable[Stage], vote: int, instants: int) -> None:
        self._vote = vote
        self._chances: list[Floats] = [np.ones((1, instants))]
        self._frequencies: list[Floats] = []  # of one more stage failing while so many work
        for up, down, per_hour in stages:
            if per_hour is not None:
                carried = self._with_stage(self._frequencies, up, down)
                self._frequencies = [chance * per_hour for chance in self._chances]
                for frequency, earlier in zip(self._frequencies, carried, strict=False):
                    frequency += earlier
            self._chances = self._with_stage(self._chances, up, down)

    def too_few_work(self, other: "Tally", weights: Floats) -> Floats:
        """Return the mean chance that fewer than the vote work, by own row and the other's."""
        pairs = (
            (sum(self._chances[1 : self._vote - working], self._chances[0]), theirs)
            for working, theirs in enumerate(other._chances)
        )
        return _mean_of_products(pairs, weights)

    def loss_frequency(self, other: "Tally", weights: Floats) -> Floats:
        """Return the mean frequency with which a failure leaves one fewer than the vote, by own row and the other's."""
        pairs = (
            (own[self._vote - 1 - working], values)
            for own, theirs in ((self._chances, other._frequencies), (self._frequencies, other._chances))
            for working, values in enumerate(theirs)
            if self._vote - 1 - working < len(own)
        )
        return _mean_of_products(pairs, weights)

    def _with_stage(self, by_working: list[Floats], up: Floats, down: Floats) -> list[Floats]:
        updated = [values * down for values in by_working]
        for working, values in enumerate(by_working[: self._vote - 1], start=1):
            if working < len(updated):
                updated[working] += values * up
            else:
                updated.append(values * up)
        return updated


def _mean_of_products(pairs: Iterable[tuple[Floats, Floats]], weights: Floats) -> Floats:
    return sum(((own * weights) @ theirs.T for own, theirs in pairs), np.zeros((1, 1)))
