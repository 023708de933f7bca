"""Best-first search through the boxes of a stage, which comes to the cheapest mixes first.

A box is dropped if the caller has no need of a point at or above its lower bound. Wherever the walk stops, each needed
mix has been handed over or lies in a box that is still open, so the open boxes bound all that is missing.
"""

from collections.abc import Callable, Iterator

import numpy as np

from sispipe.analysis.batch import Floats, Mask
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.search.stage_options.mixes.boxes import Boxes, MixSpace

IsNeeded = Callable[[Floats], Mask]  # by row: whether a point at or above that one could be of use

_SPLITS_PER_ROUND = (2_000, 100_000)  # a quarter of the wide boxes, within these limits
_MIXES_PER_ROUND = (500, 10_000)
_MAX_OPEN = 4_000_000


class Walk:
    def __init__(self, space: MixSpace) -> None:
        self._space = space
        self.open = space.everything()

    def singles(self, is_needed: IsNeeded, deadline: Deadline) -> Iterator[Boxes]:
        """Some mixes at a time, until none is left or time or memory is short. They stay open until the next come."""
        while True:
            boxes = self.open = self.open[is_needed(self.open.points)]
            if not len(boxes) or len(boxes) > _MAX_OPEN or deadline.has_passed:
                return
            order = np.argsort(boxes.points[:, self._space.money_column], kind="stable")
            is_single = boxes.is_single[order]
            ready = len(order) if is_single.all() else int(is_single.argmin())  # they precede every wide box
            if ready >= min(_MIXES_PER_ROUND[0], len(order)):
                count = min(ready, _MIXES_PER_ROUND[1])
                yield boxes[order[:count]]
                self.open = boxes[order[count:]]
            else:
                wide = order[~is_single]
                splits = int(np.clip(len(wide) // 4, *_SPLITS_PER_ROUND))
                rest = np.concatenate([order[is_single], wide[splits:]])
                self.open = Boxes.joined([boxes[rest], self._space.split(boxes[wide[:splits]])])


def least_point(space: MixSpace, is_needed: IsNeeded) -> Floats:
    """No needed mix is lower in any column. The first boxes have far lower bounds, as those are of no real type."""
    unmixed = space.unmixed().points
    least, walk = unmixed[is_needed(unmixed)].min(axis=0, initial=np.inf), Walk(space)
    for singles in walk.singles(lambda points: is_needed(points) & (points < least).any(axis=1), NEVER):
        np.minimum(least, singles.points.min(axis=0), out=least)
    return np.minimum(least, walk.open.points.min(axis=0, initial=np.inf))
