"""Groups of like rows, by halving each group along the feature in which it is widest (a k-d tree).

The k-d tree is due to Bentley (1975).
"""

import numpy as np

from sispipe.analysis.batch import Floats, Indices


def halved(features: Floats, times: int) -> tuple[Indices, Indices]:
    """Return an order of the rows, and where in it each of at most 2 ** times groups starts."""
    count = len(features)
    order, starts = np.arange(count), np.zeros(1, dtype=np.intp)
    for _ in range(times):
        if len(starts) == count:
            break
        ordered, sizes = features[order], np.diff(starts, append=count)
        widest = (np.maximum.reduceat(ordered, starts) - np.minimum.reduceat(ordered, starts)).argmax(axis=1)
        group = np.repeat(np.arange(len(starts)), sizes)
        order = order[np.lexsort((ordered[np.arange(count), widest[group]], group))]
        starts = np.union1d(starts, starts + sizes // 2)
    return order, starts


class TypeGroups:
    """Group 0 holds all the types. One of several types has two halves, numbered `first_half` and one more."""

    def __init__(self, types: Indices, features: Floats) -> None:
        """`features` is by type of the stage."""
        self.types = types[halved(features[types], len(types))[0]]
        spans, first_half = [(0, len(types))], []
        for start, end in spans:  # the list grows as it is read
            first_half.append(len(spans))
            if middle := (end - start) // 2:
                spans += [(start, start + middle), (start + middle, end)]
        self._spans, self.first_half = np.array(spans), np.array(first_half)
        self.sizes = self._spans[:, 1] - self._spans[:, 0]
        self.first_type = self.types[self._spans[:, 0]]
        self.singles = np.flatnonzero(self.sizes == 1)

    def lowest(self, by_type: Floats) -> Floats:
        """Return each group's lowest value. The first axis of `by_type` is the stage's types."""
        padded = by_type[np.append(self.types, 0)]  # as `reduceat` takes no index past the end
        return np.minimum.reduceat(padded, self._spans.ravel())[::2]

    def highest(self, by_type: Floats) -> Floats:
        return -self.lowest(-by_type)

    def type_with_lowest(self, by_type: Floats) -> Indices:
        order = np.argsort(by_type)
        return order[self.lowest(np.argsort(order).astype(float)).astype(np.intp)]
