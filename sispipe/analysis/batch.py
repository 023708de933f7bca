"""Many ways to build one stage as arrays, so that a search pays for one call and not for thousands."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sispipe.domain.system.design import StageDesign
from sispipe.domain.system.stage import Stage

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class ByRow:
    """The fields are arrays, or such records, with a common first axis. Indexing the record picks rows."""

    def __getitem__(self, rows: slice | Indices | Mask) -> Self:
        values = (getattr(self, field.name) for field in fields(self))
        return type(self)(*(None if value is None else value[rows] for value in values))


@dataclass(frozen=True)
class StageBatch:
    """Row i holds `counts[i, j]` units of type `types[i, j]`. A type stands once in a row, or with count zero.

    Counts may be fractional for a plain parallel stage under the mission model.
    """

    stage: Stage
    types: Indices
    counts: NDArray[Any]
    vote: int = 1
    proof_test_hours: float | None = None
    reliability: Floats | None = None  # one per row, where it is a decision

    @classmethod
    def of(cls, stage: Stage, designs: Sequence[StageDesign]) -> "StageBatch":
        """The designs must share their vote and test interval."""
        tallies = [sorted(Counter(stage.type_index[name] for name in design.units).items()) for design in designs]
        width = max(map(len, tallies))
        pairs = np.array([tally + [(0, 0)] * (width - len(tally)) for tally in tallies], dtype=np.intp)
        first = designs[0]
        reliability = None if first.reliability is None else np.array([design.reliability for design in designs])
        return cls(stage, pairs[..., 0], pairs[..., 1], first.vote, first.proof_test_hours, reliability)

    @classmethod
    def of_units(cls, stage: Stage, design: StageDesign) -> "StageBatch":
        """Return one row whose channels stand in the order of the design's units. It serves no resource formula."""
        types = np.array([[stage.type_index[name] for name in design.units]])
        reliability = None if design.reliability is None else np.array([design.reliability])
        return cls(stage, types, np.ones_like(types), design.vote, design.proof_test_hours, reliability)

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, rows: slice | Indices | Mask) -> "StageBatch":
        reliability = None if self.reliability is None else self.reliability[rows]
        return StageBatch(
            self.stage, self.types[rows], self.counts[rows], self.vote, self.proof_test_hours, reliability
        )

    def design(self, row: int) -> StageDesign:
        types = np.sort(np.repeat(self.types[row], self.counts[row]))
        units = tuple(self.stage.components[index].name for index in types)
        reliability = None if self.reliability is None else float(self.reliability[row])
        return StageDesign(units, self.vote, self.proof_test_hours, reliability)

    @cached_property
    def unit_counts(self) -> NDArray[Any]:
        return self.counts.sum(axis=1)

    @cached_property
    def hardware(self) -> Hashable:
        """It is equal for batches that differ only in their test interval. A search asks for those in succession."""
        return self.channel_types.tobytes(), self.unit_counts.tobytes(), self.vote

    @cached_property
    def present(self) -> Mask:
        """It says, by row and channel, whether the row has that many channels."""
        return np.arange(self.unit_counts.max()) < self.unit_counts[:, None]

    def by_channel(self, by_column: NDArray[Any]) -> NDArray[Any]:
        """Spread values that are laid out like `types` over the channels; absent channels get zero."""
        spread = np.zeros(self.present.shape + by_column.shape[2:], dtype=by_column.dtype)
        spread[self.present] = np.repeat(by_column.reshape(-1, *by_column.shape[2:]), self.counts.ravel(), axis=0)
        return spread

    @cached_property
    def channel_types(self) -> Indices:
        return self.by_channel(self.types)

    def of_channels(self, by_type: Floats) -> Floats:
        """Return each channel's value by row and channel. Absent channels get zero."""
        return by_type[self.channel_types] * self.present

    def total(self, by_type: Floats) -> Floats:
        has_one_row_of_types = len(self.types) > 1 and not self.types.strides[0]  # broadcast, as a full listing does
        if has_one_row_of_types:
            return np.einsum("j,ij->i", by_type[self.types[0]], self._float_counts)
        return np.einsum("ij,ij->i", by_type[self.types], self._float_counts)

    @cached_property
    def _float_counts(self) -> Floats:
        return self.counts.astype(float)

    def lowest(self, by_type: Floats) -> Floats:
        return np.where(self.counts > 0, by_type[self.types], np.inf).min(axis=1)

    def highest(self, by_type: Floats) -> Floats:
        return -self.lowest(-by_type)


def distinct_rows(rows: NDArray[Any]) -> tuple[NDArray[Any], Indices]:
    """Return the distinct rows, and where each row stands among them. It is several times quicker than `np.unique`."""
    if len(rows) == 1:
        return rows, np.zeros(1, dtype=np.intp)
    order = np.lexsort(rows.T)
    ordered = rows[order]
    is_new = np.ones(len(rows), dtype=bool)
    is_new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    places = np.empty(len(rows), dtype=np.intp)
    places[order] = np.cumsum(is_new) - 1
    return ordered[is_new], places
