"""A stage's multisets with every vote, test interval and level of reliability, in batches of bounded memory."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, product

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.domain.system.design import StageDesign
from sispipe.search.space.decisions import Decision
from sispipe.search.space.log_odds import from_log_odds
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.multisets import Multisets, is_mixed

_RELIABILITY_LEVELS = 120


def batches_of(structure: Structure, decision: Decision, multisets: Multisets) -> Iterator[StageBatch]:
    """Yield the options that the stage offers. Fewer units come first, as the likelier answers should time run out."""
    stage = decision.stage
    everything = StageBatch(stage, multisets.types, multisets.counts)
    if stage.reliability_range is not None:
        levels = _reliability_levels(decision)
        repeated = everything[np.repeat(np.arange(len(everything)), len(levels))]
        everything = replace(repeated, reliability=np.tile(levels, len(everything)))
    intervals = stage.proof_test_hours or (None,)
    for chunk in _chunks(structure, decision, everything, intervals):
        for vote, hours in product(stage.votes, intervals):
            batch = StageBatch(stage, chunk.types, chunk.counts, vote, hours, chunk.reliability)
            is_offered = decision.is_on_offer(batch)
            if is_offered.any():
                yield batch if is_offered.all() else batch[is_offered]


class StagesByNumber:
    """An option is found by its number, which counts through the batches."""

    def __init__(self, names: Sequence[str], batches: Sequence[StageBatch]) -> None:
        self._names, self._batches = names, batches
        self._starts = [0, *accumulate(map(len, batches))]
        self._known: dict[int, Mapping[str, StageDesign]] = {}  # the best designs share most of their options

    def __call__(self, number: int) -> Mapping[str, StageDesign]:
        if number not in self._known:
            index = bisect_right(self._starts, number) - 1
            self._known[number] = dict.fromkeys(self._names, self._batches[index].design(number - self._starts[index]))
        return self._known[number]


def _chunks(
    structure: Structure, decision: Decision, everything: StageBatch, intervals: Sequence[float | None]
) -> Iterator[StageBatch]:
    """Where each further unit doubles the memory of a row, each number of units gets batches of its own."""
    parts = [everything]
    if structure.subsystems:  # such a study is the likeliest to run out of time, and does best with unmixed units then
        parts = [everything[~is_mixed(everything)], everything[is_mixed(everything)]]
    groups = [(decision.max_units, part) for part in parts]
    if decision.is_tested_apart:
        groups = [(units, part[part.unit_counts == units]) for part in parts for units in decision.unit_counts]
    for units, group in groups:
        step = min(structure.rows_per_batch(decision, hours, units) for hours in intervals)
        if len(group) > step:
            group = group[np.argsort(group.unit_counts, kind="stable")]
        yield from (group[start : start + step] for start in range(0, len(group), step))


def _reliability_levels(decision: Decision) -> Floats:
    low, high = decision.reliability_bounds
    log_odds = np.concatenate([np.linspace(-3, 9, _RELIABILITY_LEVELS), np.linspace(-20, 20, 41)])
    return np.unique(np.clip([low, high, *from_log_odds(log_odds)], low, high))
