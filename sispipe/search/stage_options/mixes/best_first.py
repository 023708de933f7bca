"""Best-first search through the boxes of a stage, which comes to the cheapest mixes first.

A box is dropped if the caller has no need of a point at or above its lower bound. Wherever the search stops, each
needed mix has been handed over or lies in a box that is still open, so the open boxes bound all that is missing.

For a Pareto front, the unmixed options with the best bounds come first. A box is then dropped once `ranks` evaluated
options are as good as its lower bound in every column, since they are as good as each of its mixes too.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.domain.deadline import NEVER, Deadline, OutOfTimeError
from sispipe.search.dominance import Staircase, non_dominated, reaches_rank
from sispipe.search.stage_options.mixes.boxes import Boxes, MixSpace
from sispipe.search.stage_options.mixes.evaluated import EvaluatedMixes

IsNeeded = Callable[[Floats], Mask]  # by row: whether a point at or above that one could be of use

_SPLITS_PER_ROUND = (2_000, 100_000)  # a quarter of the divisible boxes, within these limits
_MIXES_PER_ROUND = (500, 10_000)
_MAX_OPEN = 4_000_000
_MAX_EVALUATED = 1_000_000


class BestFirstSearch:
    def __init__(self, space: MixSpace) -> None:
        self._space = space
        self.open = space.everything()

    def singles(self, is_needed: IsNeeded, deadline: Deadline) -> Iterator[Boxes]:
        """Yield boxes of one mix until none is left or time or memory is short. They stay open until the next yield."""
        while True:
            boxes = self.open = self.open[is_needed(self.open.points)]
            if not len(boxes) or len(boxes) > _MAX_OPEN or deadline.has_passed:
                return
            order = np.argsort(boxes.points[:, self._space.money_column], kind="stable")
            is_single = boxes.is_single[order]
            ready = len(order) if is_single.all() else int(is_single.argmin())  # they precede every divisible box
            if ready >= min(_MIXES_PER_ROUND[0], len(order)):
                count = min(ready, _MIXES_PER_ROUND[1])
                yield boxes[order[:count]]
                self.open = boxes[order[count:]]
            else:
                divisible = order[~is_single]
                splits = int(np.clip(len(divisible) // 4, *_SPLITS_PER_ROUND))
                rest = np.concatenate([order[is_single], divisible[splits:]])
                self.open = Boxes.joined([boxes[rest], self._space.split(boxes[divisible[:splits]])])


def least_point(space: MixSpace, is_needed: IsNeeded) -> Floats:
    """Return a point that no needed mix is below. It is far tighter than the bounds of the first boxes."""
    unmixed = space.unmixed().points
    least, search = unmixed[is_needed(unmixed)].min(axis=0, initial=np.inf), BestFirstSearch(space)
    for singles in search.singles(lambda points: is_needed(points) & (points < least).any(axis=1), NEVER):
        np.minimum(least, singles.points.min(axis=0), out=least)
    return np.minimum(least, search.open.points.min(axis=0, initial=np.inf))


def front_of(mixes: EvaluatedMixes, columns: list[int], ranks: int, deadline: Deadline) -> tuple[Indices, Floats]:
    """Return the rows of the first `ranks` ranks in these columns, and lower bounds on any options left out."""
    unmixed = mixes.space.unmixed()
    mixes.evaluate(unmixed[non_dominated(unmixed.points[:, columns], ranks)], NEVER)
    front, search = _Front(mixes, columns, ranks), BestFirstSearch(mixes.space)
    with suppress(OutOfTimeError):
        for singles in search.singles(lambda points: ~front.staircase.covers(points[:, columns]), deadline):
            if len(mixes.rows) > _MAX_EVALUATED:
                break
            mixes.evaluate(singles, deadline)
            front.update()
    front.update()
    return front.rows, search.open.points


class _Front:
    def __init__(self, mixes: EvaluatedMixes, columns: list[int], ranks: int) -> None:
        self._mixes, self._columns, self._ranks = mixes, columns, ranks
        self.rows, self._known = np.zeros(0, dtype=np.intp), 0
        self.update()

    def update(self) -> None:
        """A point of the last rank that is kept, with those that dominate it, is enough to replace any above it."""
        points = self._mixes.rows.points
        rows, self._known = np.append(self.rows, np.arange(self._known, len(points))), len(points)
        self.rows = rows[non_dominated(points[rows][:, self._columns], self._ranks)]
        kept = points[self.rows][:, self._columns]
        self.staircase = Staircase(kept[reaches_rank(kept, self._ranks)])
