"""Enumeration of a stage's units as multisets of its types, since their order does not matter.

Where there are few, all are listed. Where there are many, labelling.py leaves out those that no good design can use.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from sispipe.analysis.batch import Indices, Mask, StageBatch
from sispipe.domain.deadline import Deadline
from sispipe.search.dominance import non_dominated
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.labelling import Labelling
from sispipe.search.stage_options.requirements import Budgets, Requirements, unmixed

_MAX_LISTED_IN_FULL = 1_000
_RANKS_TOLD_APART = (1, 3, 10)


@dataclass(frozen=True)
class Multisets:
    types: Indices  # `types` and `counts` are as in a StageBatch
    counts: Indices
    complete: bool = True  # False: some that might be needed were left out, for want of time or memory
    depends_on_ranks: bool = False  # dominated ones may be missing, so a longer ranking needs a new list


class MultisetLister:
    def __init__(self, structure: Structure, requirements: Requirements) -> None:
        self._structure, self._requirements = structure, requirements
        self.budgets = Budgets(structure, requirements)

    def multisets(self, decision: Decision, ranks: int, max_rows: int, deadline: Deadline) -> Multisets:
        """Return enough multisets for the best `ranks` designs."""
        stage = decision.stage
        types = self._capable_types(decision)
        if stage.units is not None:
            counts = np.array([[stage.units.count(component.name) for component in stage.components]])
            multisets = Multisets(np.arange(len(stage.components))[None], counts)
        elif not (stage.mix and self._requirements.may_mix) or len(types) <= 1:
            multisets = self._unmixed(decision)
        elif decision.max_multisets <= _MAX_LISTED_IN_FULL:
            counts = _all_counts(len(types), stage.min_units, decision.max_units, decision.max_per_type)
            multisets = Multisets(np.broadcast_to(types, counts.shape), counts)
        else:
            labelling = Labelling(self._structure, decision, self._requirements, self.budgets, ranks, max_rows)
            types, counts = labelling.run(types, deadline)
            multisets = Multisets(types, counts, labelling.complete, labelling.depends_on_ranks)
        return multisets if stage.max_units is not None else self._within_budgets(decision, multisets)

    def at_most(self, decision: Decision, most: int, deadline: Deadline) -> Multisets:
        """Return all multisets if they are so few, or else the unmixed ones and the most promising of the others."""
        multisets = self.multisets(decision, 1, max(most, _MAX_LISTED_IN_FULL), deadline)
        if len(multisets.counts) > most:
            multisets = self._within_budgets(decision, multisets)
        if multisets.complete and len(multisets.counts) <= most:
            return multisets
        listed, alone = (
            StageBatch(decision.stage, one.types, one.counts)
            for one in (multisets, self._within_budgets(decision, self._unmixed(decision)))
        )
        alone = self._most_promising(decision, alone, most)
        mixed = self._most_promising(decision, listed[is_mixed(listed)], most - len(alone))
        padding = ((0, 0), (0, mixed.counts.shape[1] - 1))
        types, counts = np.pad(alone.types, padding), np.pad(alone.counts, padding)
        return Multisets(np.vstack([types, mixed.types]), np.vstack([counts, mixed.counts]), complete=False)

    def _capable_types(self, decision: Decision) -> Indices:
        if not self._requirements.sil:
            return np.arange(len(decision.stage.components))
        return np.flatnonzero(decision.model.integrity.capabilities >= self._requirements.sil)

    def _unmixed(self, decision: Decision) -> Multisets:
        counts = np.arange(decision.stage.min_units, decision.max_per_type + 1)
        return Multisets(*unmixed(self._capable_types(decision), counts))

    def _most_promising(self, decision: Decision, batch: StageBatch, most: int) -> StageBatch:
        """Return the best by non-dominated rank in failure and amounts, among those of as many units."""
        if len(batch) <= most:
            return batch
        log_failure = batch.total(np.log(decision.model.rough_unit_failure + 1e-300))
        amounts = self.budgets.amounts(decision, batch.types, batch.counts)
        criteria = np.column_stack([batch.unit_counts, -batch.unit_counts, log_failure, amounts])
        shuffled = np.random.default_rng(0).permutation(len(batch))  # so that a rank that is cut keeps its spread
        ranks = sum(~non_dominated(criteria[shuffled], rank) for rank in _RANKS_TOLD_APART)
        return batch[shuffled[np.argsort(ranks, kind="stable")[:most]]]

    def _within_budgets(self, decision: Decision, multisets: Multisets) -> Multisets:
        """Without `max_units`, the list is incomplete if the budgets pay for all the units that the model takes."""
        amounts = self.budgets.amounts(decision, multisets.types, multisets.counts)
        rows = (amounts <= self.budgets.left_for(decision)).all(axis=1)
        types, counts = multisets.types[rows], multisets.counts[rows]
        is_cut_short = decision.is_cut_short(counts.sum(axis=1).max(initial=0))
        return replace(multisets, types=types, counts=counts, complete=multisets.complete and not is_cut_short)


def is_mixed(batch: StageBatch) -> Mask:
    return np.count_nonzero(batch.counts, axis=1) > 1


@lru_cache(64)
def _all_counts(types: int, min_units: int, max_units: int, max_per_type: int) -> Indices:
    counts = np.zeros((1, 0), dtype=np.intp)
    for _ in range(types):
        rows, added = np.nonzero(counts.sum(axis=1)[:, None] + np.arange(max_per_type + 1) <= max_units)
        counts = np.column_stack([counts[rows], added])
    return counts[counts.sum(axis=1) >= min_units]
