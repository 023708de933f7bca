"""Boxes that together hold each mix of a stage exactly once.

In a box, any two channels have the same group of types or groups with none in common. Splitting a group that m channels
have gives m + 1 boxes, by how many of them take its first half, so the order of the units never counts.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sispipe.analysis.batch import ByRow, Floats, Indices, Mask, StageBatch
from sispipe.search.space.decisions import HIGHEST_USEFUL_TOLERANCE
from sispipe.search.stage_options.mixes.box_bounds import BoxBounds, TypeFigures
from sispipe.search.stage_options.mixes.type_groups import TypeGroups
from sispipe.search.stage_options.requirements import unmixed


@dataclass(frozen=True)
class Boxes(ByRow):
    voting: NDArray[Any]  # the place of its KooN among the `votings`. The indices are short, as there may be millions
    interval: NDArray[Any]
    groups: NDArray[Any]  # by channel; the first N count
    is_single: Mask  # whether it holds one mix only
    points: Floats  # lower bounds

    def __len__(self) -> int:
        return len(self.voting)

    @classmethod
    def joined(cls, parts: Sequence["Boxes"]) -> "Boxes":
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in cls.__dataclass_fields__))


class MixSpace:
    """It makes and splits the boxes of one decision, of the types that may allow the SIL."""

    def __init__(self, figures: TypeFigures, sil: int) -> None:
        self._figures, self._decision = figures, figures.decision
        self.money_column = figures.structure.money_column
        self.votings: list[BoxBounds] = []
        features, known = self._features(), {}
        for units in self._decision.unit_counts:
            for vote in self._decision.votes_for(units):
                if len(types := self._usable_types(vote, units, sil)):
                    if types.tobytes() not in known:
                        known[types.tobytes()] = TypeGroups(types, features)
                    self.votings.append(BoxBounds(figures, known[types.tobytes()], vote, units))
        index, width = np.zeros(0, dtype=np.int16), self._decision.max_units
        points = np.zeros((0, len(figures.structure.figures)))
        self.none = Boxes(index, index, np.zeros((0, width), dtype=np.int32), np.zeros(0, dtype=bool), points)

    def everything(self) -> Boxes:
        return self._at_each_interval([np.zeros((1, one.units), dtype=np.intp) for one in self.votings])

    def unmixed(self) -> Boxes:
        return self._at_each_interval([np.tile(one.groups.singles[:, None], one.units) for one in self.votings])

    def split(self, boxes: Boxes) -> Boxes:
        """Split each box by halving its largest group. No box may be single."""
        parts = [self.none]
        for voting in np.unique(boxes.voting).tolist():
            bounds, own = self.votings[voting], boxes[boxes.voting == voting]
            groups = own.groups[:, : bounds.units]
            largest = groups[np.arange(len(own)), bounds.groups.sizes[groups].argmax(axis=1)]
            is_split = groups == largest[:, None]
            place = np.cumsum(is_split, axis=1)
            rows, in_first = np.nonzero(place[:, -1:] >= np.arange(bounds.units + 1))
            halves = bounds.groups.first_half[largest[rows], None] + (place[rows] > in_first[:, None])
            parts.append(self._boxes(voting, np.where(is_split[rows], halves, groups[rows]), own.interval[rows]))
        return Boxes.joined(parts)

    def neighbours(self, singles: Boxes) -> Boxes:
        parts = [self.none]
        for voting, interval, groups in zip(singles.voting.tolist(), singles.interval, singles.groups, strict=True):
            units, others = self.votings[voting].units, self.votings[voting].groups.singles
            changed = np.where(np.eye(units, dtype=bool), others[:, None, None], groups[:units]).reshape(-1, units)
            parts.append(self._boxes(voting, changed, np.full(len(changed), interval)))
        return Boxes.joined(parts)

    def identities(self, singles: Boxes) -> Indices:
        """Return a key for each mix, the same in any space of this decision. It starts with KooN and interval."""
        types = np.full(singles.groups.shape, -1, dtype=np.int32)
        for voting in np.unique(singles.voting).tolist():
            rows, bounds = np.flatnonzero(singles.voting == voting), self.votings[voting]
            types[rows, : bounds.units] = bounds.groups.first_type[singles.groups[rows, : bounds.units]]
        return np.column_stack([singles.voting, singles.interval, np.sort(types, axis=1)])

    def batch(self, singles: Boxes) -> StageBatch:
        """Turn single boxes of one KooN and one interval into a batch."""
        bounds = self.votings[singles.voting[0]]
        types = bounds.groups.first_type[singles.groups[:, : bounds.units]]
        is_same = types[:, :, None] == types[:, None, :]
        counts = is_same.sum(axis=2) * (is_same.argmax(axis=2) == np.arange(bounds.units))
        return StageBatch(
            self._decision.stage, types, counts, bounds.vote, self._figures.intervals[singles.interval[0]]
        )

    def _at_each_interval(self, groups_by_voting: Sequence[Indices]) -> Boxes:
        intervals = np.arange(len(self._figures.intervals))
        parts = (
            self._boxes(voting, np.repeat(groups, len(intervals), axis=0), np.tile(intervals, len(groups)))
            for voting, groups in enumerate(groups_by_voting)
        )
        return Boxes.joined([self.none, *parts])

    def _boxes(self, voting: int, groups: Indices, interval: Indices) -> Boxes:
        bounds, padded = self.votings[voting], np.zeros((len(groups), self._decision.max_units), dtype=np.int32)
        padded[:, : bounds.units] = groups
        is_single = (bounds.groups.sizes[groups] == 1).all(axis=1)
        votings = np.full(len(groups), voting, dtype=np.int16)
        return Boxes(votings, interval.astype(np.int16), padded, is_single, bounds.points(groups, interval))

    def _each_type(self, units: int = 1) -> StageBatch:
        stage = self._decision.stage
        return StageBatch(stage, *unmixed(np.arange(len(stage.components)), np.array([units])))

    def _usable_types(self, vote: int, units: int, sil: int) -> Indices:
        """Return the types that allow the SIL at the highest fault tolerance that any mix of this KooN has."""
        integrity, each = self._decision.model.integrity, self._each_type()
        if not sil:
            return np.arange(len(each))
        tolerance, is_backed_up = (units - vote + 1) * integrity.failures_to_lose.max() - 1, self._decision.is_backed_up
        by_route = integrity.route_sil(
            each, np.full(len(each), HIGHEST_USEFUL_TOLERANCE if is_backed_up else tolerance)
        )
        by_capability = integrity.capability_sil(each, np.full(len(each), units > vote or is_backed_up))
        return np.flatnonzero(np.minimum(by_route, by_capability) >= sil)

    def _features(self) -> Floats:
        """Return, by type, the logarithms of one unit's figures. Types that are close in these share a group."""
        each, figures = self._each_type(), self._figures
        alone = StageBatch(each.stage, each.types, each.counts, 1, figures.intervals[0])
        points = figures.structure.points_alone(self._decision, alone)
        points *= [figure not in figures.masked for figure in figures.structure.figures]
        return np.log(points + np.median(points, axis=0) / 10 + 1e-300)
