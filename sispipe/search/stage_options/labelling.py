"""A labelling algorithm (dynamic programming with dominance) for the multisets of a stage with many types.

Each type in turn extends every multiset so far by one or more of its units. A multiset's label holds its number of
units, the sum of their log failure probabilities, and its amount of each resource. All of these add up over the types,
so a label that dominates another still does after both are extended alike, and the dominated one can be dropped.
Installed units keep to that, as they lower the price of their own type alone. A unit whose stated SIL is too low for it
to stand alone replaces no label that may.

That is exact where a stage fails only if all its units do, independently, and nothing else is asked of it. Elsewhere,
as under voting or common cause, labels are dropped only when memory runs out, and the list is then called incomplete.
See Irnich and Desaulniers (2005) on labelling.
"""

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask, StageBatch
from sispipe.domain.deadline import Deadline
from sispipe.domain.target import TRIPS
from sispipe.search.dominance import non_dominated, pairs_within
from sispipe.search.space.decisions import HIGHEST_USEFUL_TOLERANCE, Decision
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.requirements import Budgets, Requirements, unmixed

_UNITS, _FIGURES = 0, slice(1, None)  # the parts of a label
_TYPES, _COUNTS = 0, 1  # the parts of a multiset
_GROWTH_BEFORE_PRUNING = 400  # labels beyond twice those that the last pruning left
_UNITS_FOR_ANY_ROUTE = HIGHEST_USEFUL_TOLERANCE + 1
_LOG_OF_ZERO = -750.0


class Labelling:
    def __init__(
        self,
        structure: Structure,
        decision: Decision,
        requirements: Requirements,
        budgets: Budgets,
        ranks: int,
        max_rows: int,
    ) -> None:
        self._structure, self._decision, self._requirements, self._budgets = structure, decision, requirements, budgets
        self._ranks, self._max_rows = ranks, max_rows
        self._is_exact = decision.is_plain_parallel(structure.study.model) and not (
            requirements.risk_floor or TRIPS in structure.figures or (requirements.sil and requirements.has_route)
        )
        self._limits = np.concatenate([[decision.max_units, np.inf], budgets.left_for(decision)])
        self._labels = np.zeros((1, len(self._limits)))  # the first is the empty multiset, which the others grow from
        self._size_after_pruning = 0
        self._needs_second_unit = self._types_needing_second_unit()
        self.complete = True

    @property
    def depends_on_ranks(self) -> bool:
        return self._is_exact or self._size_after_pruning > 0

    def run(self, types: Indices, deadline: Deadline) -> tuple[Indices, Indices]:
        """Return the multisets of these types, as the types and counts of a StageBatch."""
        types, labels_by_type = self._promising_first(types, self._unmixed_labels(types))
        # By label: its types and their counts, filled from the left.
        multisets = np.zeros((1, 2, min(self._decision.max_units, len(types))), dtype=np.int32)
        for type_index, labels_by_count in zip(types, labels_by_type, strict=True):
            if deadline.has_passed and len(multisets) > 1:
                self.complete = False
                break
            multisets = self._extended(multisets, type_index, labels_by_count)
            if self._needs_pruning:
                multisets = self._pruned(multisets)
        finished = multisets[self._labels[:, _UNITS] >= self._decision.stage.min_units].astype(np.intp)
        return finished[:, _TYPES], finished[:, _COUNTS]

    def _types_needing_second_unit(self) -> Mask:
        """Return, by type, whether it allows the SIL only with another unit beside it."""
        integrity, sil = self._decision.model.integrity, self._requirements.sil
        types = np.arange(len(self._decision.stage.components))
        none = np.zeros(len(types), dtype=bool)
        if not sil:
            return none
        alone = StageBatch(self._decision.stage, *unmixed(types, np.ones(1, dtype=np.intp)))
        return (integrity.capability_sil(alone, is_redundant=none) < sil) & (integrity.capabilities >= sil)

    def _unmixed_labels(self, types: Indices) -> Floats:
        """Return the labels by type and count, from one up."""
        decision = self._decision
        counts = np.arange(1, decision.max_per_type + 1)
        amounts = self._budgets.amounts(decision, *unmixed(types, counts))
        with np.errstate(divide="ignore"):
            log_failure = np.maximum(np.log(decision.model.rough_unit_failure[types]), _LOG_OF_ZERO)
        labels = np.column_stack([np.tile(counts, len(types)), np.outer(log_failure, counts).ravel(), amounts])
        return labels.reshape(len(types), len(counts), -1)

    def _promising_first(self, types: Indices, labels: Floats) -> tuple[Indices, Floats]:
        """Non-dominated types go first. Where a better type can replace any unit, the worst are left out altogether."""
        decision = self._decision
        if self._is_exact and not self._structure.study.architecture.formulas and len(types) > self._ranks:
            # With `max_per_type`, some of the better types may be used up.
            used_up = decision.max_units if decision.max_per_type < decision.max_units else 0
            # An installed type is free only as far as its units go, so it stays, and replaces no other.
            useful = np.isin(types, [decision.stage.type_index.get(name, -1) for name in decision.stage.installed])
            criteria = self._with_column(labels[:, 0, _FIGURES], self._needs_second_unit[types])
            useful[~useful] = non_dominated(criteria[~useful], self._ranks + used_up)
            types, labels = types[useful], labels[useful]
        order = np.argsort(~non_dominated(labels[:, 0, _FIGURES]), kind="stable")
        return types[order], labels[order]

    def _extended(self, multisets: np.ndarray, type_index: int, labels_by_count: Floats) -> np.ndarray:
        """Return the multisets so far, and then each with every number of units of the type that the limits allow."""
        max_count = np.flatnonzero((labels_by_count <= self._limits).all(axis=1)).max(initial=-1) + 1
        parents, added = pairs_within(self._labels, labels_by_count[:max_count], self._limits)
        if len(parents) > 4 * self._max_rows:  # too many even to hold until they are pruned
            self.complete, stride = False, len(parents) // (2 * self._max_rows)
            parents, added = parents[::stride], added[::stride]
        children = multisets[parents]
        first_free = (children[:, _COUNTS] > 0).sum(axis=1)
        entries = np.column_stack([np.full(len(parents), type_index), added + 1])
        children[np.arange(len(parents)), :, first_free] = entries
        self._labels = np.concatenate([self._labels, self._labels[parents] + labels_by_count[added]])
        return np.concatenate([multisets, children])

    @property
    def _needs_pruning(self) -> bool:
        has_doubled = len(self._labels) > 2 * self._size_after_pruning + _GROWTH_BEFORE_PRUNING
        return len(self._labels) > self._max_rows or (self._is_exact and has_doubled)

    def _pruned(self, multisets: np.ndarray) -> np.ndarray:
        """Drop the dominated multisets, and thin the rest evenly if too many are left."""
        is_too_few = (self._labels[1:, _UNITS] == 1) & self._needs_second_unit[multisets[1:, _TYPES, 0]]
        criteria = self._with_column(self._criteria(self._labels[1:]), is_too_few)
        kept = np.concatenate([[0], 1 + np.flatnonzero(non_dominated(criteria, self._ranks))])
        if not self._is_exact or self._decision.is_cut_short(self._labels[:, _UNITS].max()):
            self.complete = False
        if len(kept) > self._max_rows:
            self.complete, kept = False, kept[:: len(kept) // self._max_rows + 1]
        self._labels, self._size_after_pruning = self._labels[kept], len(kept)
        return multisets[kept]

    def _criteria(self, labels: Floats) -> Floats:
        """Return the columns in which a label must be as good as another to replace it."""
        stage, criteria = self._decision.stage, labels
        # More units are better, up to the number that the stage's bounds, its votes or a route may call for.
        needed = max(stage.min_units, stage.votes[-1], _UNITS_FOR_ANY_ROUTE if self._requirements.has_route else 1)
        if stage.votings is not None:  # only some numbers of units are on offer, so each is compared with its like
            needed = self._decision.max_units
        if needed > 1:
            criteria = np.column_stack([criteria, -np.minimum(labels[:, _UNITS], needed)])
        # Fewer units are better where they leave room under `max_units` or in the table of betas, or save links.
        fewer_is_better = stage.max_units is not None or self._decision.lacks_votings or self._structure.linked_stages
        return criteria if fewer_is_better else criteria[:, _FIGURES]

    def _with_column(self, criteria: Floats, is_too_few: Mask) -> Floats:
        return np.column_stack([criteria, is_too_few]) if is_too_few.any() else criteria
