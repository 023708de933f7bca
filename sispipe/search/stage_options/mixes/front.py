"""The Pareto front of a stage's mixes, for a search that has no one cutoff to hold them to.

The unmixed options with the best bounds come first. A box is then dropped once `ranks` evaluated options are as good as
its lower bound in every column, since they are as good as each of its mixes too. Few mixes are left to evaluate.
"""

from contextlib import suppress

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.deadline import NEVER, Deadline, OutOfTimeError
from sispipe.search.dominance import Staircase, non_dominated, reaches_rank
from sispipe.search.stage_options.mixes.options import MixOptions
from sispipe.search.stage_options.mixes.walk import Walk

_MAX_EVALUATED = 1_000_000


def front_of(mixes: MixOptions, columns: list[int], ranks: int, deadline: Deadline) -> tuple[Indices, Floats]:
    """The rows of the first `ranks` ranks in these columns, and lower bounds on the options that might be missing."""
    unmixed = mixes.space.unmixed()
    mixes.evaluate(unmixed[non_dominated(unmixed.points[:, columns], ranks)], NEVER)
    front, walk = _Front(mixes, columns, ranks), Walk(mixes.space)
    with suppress(OutOfTimeError):
        for singles in walk.singles(lambda points: ~front.barrier.covers(points[:, columns]), deadline):
            if len(mixes.rows) > _MAX_EVALUATED:
                break
            mixes.evaluate(singles, deadline)
            front.update()
    front.update()
    return front.rows, walk.open.points


class _Front:
    def __init__(self, mixes: MixOptions, columns: list[int], ranks: int) -> None:
        self._mixes, self._columns, self._ranks = mixes, columns, ranks
        self.rows, self._known = np.zeros(0, dtype=np.intp), 0
        self.update()

    def update(self) -> None:
        """A point of the last rank that is kept, with those that dominate it, is enough to replace any above it."""
        points = self._mixes.rows.points
        rows, self._known = np.append(self.rows, np.arange(self._known, len(points))), len(points)
        self.rows = rows[non_dominated(points[rows][:, self._columns], self._ranks)]
        kept = points[self.rows][:, self._columns]
        self.barrier = Staircase(kept[reaches_rank(kept, self._ranks)])
