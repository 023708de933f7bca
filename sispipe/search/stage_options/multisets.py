"""Enumeration of a stage's units as multisets of its types, since their order does not matter.

Where there are few, all are listed. Where there are many, labelling.py leaves out those that no good design can use.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from sispipe.analysis.batch import Indices
from sispipe.domain.deadline import Deadline
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.budgets import Budgets, unmixed
from sispipe.search.stage_options.labelling import Labelling
from sispipe.search.stage_options.requirements import Requirements

_MAX_LISTED_IN_FULL = 1_000


@dataclass(frozen=True)
class Multisets:
    types: Indices  # `types` and `counts` are as in a StageBatch
    counts: Indices
    complete: bool = True  # False: some that might be needed were left out, for want of time or memory
    depends_on_ranks: bool = False  # dominated ones may be missing, so a longer ranking needs a new list


class MultisetLister:
    def __init__(self, structure: Structure, requirements: Requirements) -> None:
        self._structure, self._requirements = structure, requirements
        self._budgets = Budgets(structure, requirements)

    def multisets(self, decision: Decision, ranks: int, max_rows: int, deadline: Deadline) -> Multisets:
        """Enough for the best `ranks` designs."""
        stage = decision.stage
        types = np.flatnonzero(decision.model.capabilities >= self._requirements.sil)
        if not (stage.mix and self._requirements.may_mix) or len(types) <= 1:
            multisets = Multisets(*unmixed(types, np.arange(stage.min_units, decision.max_per_type + 1)))
        elif decision.max_multisets <= _MAX_LISTED_IN_FULL:
            counts = _all_counts(len(types), stage.min_units, decision.max_units, decision.max_per_type)
            multisets = Multisets(np.broadcast_to(types, counts.shape), counts)
        else:
            labelling = Labelling(self._structure, decision, self._requirements, self._budgets, ranks, max_rows)
            types, counts = labelling.run(types, deadline)
            multisets = Multisets(types, counts, labelling.complete, labelling.depends_on_ranks)
        return multisets if stage.max_units is not None else self._within_budgets(decision, multisets)

    def _within_budgets(self, decision: Decision, multisets: Multisets) -> Multisets:
        """For a stage without `max_units`. The list is incomplete if the budgets pay for all that the model takes."""
        amounts = self._budgets.amounts(decision, multisets.types, multisets.counts)
        rows = (amounts <= self._budgets.left_for(decision)).all(axis=1)
        types, counts = multisets.types[rows], multisets.counts[rows]
        is_cut_short = decision.is_cut_short(counts.sum(axis=1).max(initial=0))
        return replace(multisets, types=types, counts=counts, complete=multisets.complete and not is_cut_short)


@lru_cache(64)
def _all_counts(types: int, min_units: int, max_units: int, max_per_type: int) -> Indices:
    """By multiset and type."""
    counts = np.zeros((1, 0), dtype=np.intp)
    for _ in range(types):
        rows, added = np.nonzero(counts.sum(axis=1)[:, None] + np.arange(max_per_type + 1) <= max_units)
        counts = np.column_stack([counts[rows], added])
    return counts[counts.sum(axis=1) >= min_units]
