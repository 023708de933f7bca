"""The options of a stage that no vote ties to another: those that few others beat for all its functions at once.

Few ways to fill the stage are all evaluated. Of many, the Pareto front is found by boxes (stage_options/mixes). An
option can only be replaced by one that its functions allow too, so each set of their requirements has its own front.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import product

import numpy as np

from sispipe.analysis.batch import Floats, Mask, StageBatch
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.domain.system.design import StageDesign
from sispipe.domain.target import COST
from sispipe.search import time_shares
from sispipe.search.dominance import non_dominated, rounded
from sispipe.search.plant.options.uses import Combinations, Use
from sispipe.search.space.structures import structure_of
from sispipe.search.stage_options.batches import StagesByNumber, batches_of
from sispipe.search.stage_options.listing_methods import FEW_MULTISETS_IN_PLANT, Listing, listing_method
from sispipe.search.stage_options.mixes.best_first import front_of
from sispipe.search.stage_options.mixes.evaluated import EvaluatedMixes
from sispipe.search.stage_options.multisets import MultisetLister
from sispipe.search.stage_options.requirements import Requirements

_MAX_OPTIONS = 400_000
_MIN_MULTISETS = 50

Fronts = dict[Hashable, list[StageDesign]]


@dataclass(frozen=True)
class LoneStage:
    name: str
    uses: Sequence[Use]
    requirements: Requirements
    ranks: int
    for_all: bool  # False: the options that some or all of the functions forbid are listed too
    known_fronts: Fronts  # like stages share them, even where their functions differ in other ways

    def options(self, deadline: Deadline) -> Combinations:
        # A stage under a vote is never judged by its reliability alone, so such a use is the one to go by.
        use = min(self.uses, key=lambda one: one.block == self.name)
        method = partial(listing_method, use.structure, use.decision(self.name), self.requirements, _MAX_OPTIONS)
        if method(is_alone_in_plant=True) is Listing.MULTISETS:
            listed = self._listed(use, deadline)
            if listed.missing is None or method(is_alone_in_plant=True, has_overflowed=True) is Listing.MULTISETS:
                return listed
        fronts = [self._front(asking, deadline) for asking in self._requirement_sets()]
        missing = np.concatenate([missing for _, missing in fronts])
        designs = list(dict.fromkeys(design for front, _ in fronts for design in front))
        return Combinations.of_all([designs], missing.min(axis=0) if len(missing) else None)

    def _front(self, asking: Sequence[Use], deadline: Deadline) -> tuple[list[StageDesign], Floats]:
        """Return the front of the options that the `asking` uses allow, and bounds on the totals of those it lacks."""
        stage, uses = self.name, self.uses
        use = max(uses, key=lambda one: (one.key.needs_pfh, one in asking))  # only its model may have the PFH
        risks = sorted({one.function.target.risk_figure for one in uses})
        compared = list(dict.fromkeys([*risks, *use.totalled, *sorted({x for one in uses for x in one.key.limited})]))
        judges = [(one.decision(stage), one.key.sil) for one in asking]
        rules = frozenset((decision.model, decision.is_backed_up, sil) for decision, sil in judges)
        key = use.decision(stage).model, *compared, rules, self.ranks
        if key in self.known_fronts:
            return self.known_fronts[key], np.zeros((0, len(use.totalled)))

        def suits(batch: StageBatch) -> Mask:
            return np.all([np.ones(len(batch), dtype=bool), *(one.allows(batch, sil) for one, sil in judges)], axis=0)

        structure = structure_of(use.structure.evaluator, tuple(dict.fromkeys([risks[0], COST, *compared])))
        decision = next(one for one in structure.decisions if stage in one.names)
        mixes = EvaluatedMixes(structure, decision, use.key.sil if use in asking else 0, suits)
        rows, missing = front_of(mixes, list(map(structure.figures.index, compared)), self.ranks, deadline)
        table = mixes.table()
        designs = [table.stages(row)[stage] for row in rows.tolist()]
        if not len(missing):
            self.known_fronts[key] = designs
        return designs, missing[:, list(map(structure.figures.index, use.totalled))]

    def _requirement_sets(self) -> Iterator[list[Use]]:
        """Of uses that judge by the same rules, the one with the highest SIL speaks for the others."""
        by_rules: dict[Hashable, dict[int, Use]] = defaultdict(dict)
        for use in (one for one in self.uses if one.key.sil):
            by_rules[use.key.route, use.key.demand, use.block][use.key.sil] = use
        offers = [[by_sil[max(by_sil)]] if self.for_all else [None, *by_sil.values()] for by_sil in by_rules.values()]
        return ([use for use in chosen if use] for chosen in product(*offers))

    def _listed(self, use: Use, deadline: Deadline) -> Combinations:
        """List the stage's multisets by the structure of `use`, and keep those that few others beat for all uses."""
        structure, decision = use.structure, use.decision(self.name)
        lister = MultisetLister(structure, self.requirements)
        most = max(decision.multisets_in(_MAX_OPTIONS), _MIN_MULTISETS)
        multisets = lister.multisets(decision, self.ranks, most, deadline.share(time_shares.CHOICE_MULTISETS))
        may_stop = decision.stage.mix and len(multisets.counts) > FEW_MULTISETS_IN_PLANT
        batches: list[StageBatch] = []
        criteria, is_complete = [], multisets.complete
        for batch in batches_of(structure, decision, multisets):
            if batches and deadline.has_passed and may_stop:
                is_complete = False
                break
            batches.append(batch)
            criteria.append(self._criteria(batch))
        missing = None if is_complete else use.totals_of(lister.budgets.least_point(decision))
        if not batches:
            return Combinations.of_all([[]], missing)
        points, by_number = np.concatenate(criteria), StagesByNumber([self.name], batches)
        is_forbidden = (points >= UNAFFORDABLE).any(axis=1) if self.for_all else points[:, 0] >= UNAFFORDABLE
        rows = np.flatnonzero(~is_forbidden)
        points = np.minimum(points[rows], UNAFFORDABLE)
        distinct = list({column.tobytes(): place for place, column in enumerate(points.T)}.values())
        rows = rows[non_dominated(points[:, distinct if len(distinct) > 1 else distinct * 2], self.ranks)]
        return Combinations.of_all([[by_number(int(row))[self.name] for row in rows]], missing)

    def _criteria(self, batch: StageBatch) -> Floats:
        """Return, by option, the plant's totals, and for each use the risk and the limited figures."""
        columns: list[Floats] = []
        values_by = cache(lambda model: model.figures(batch).values)  # uses that differ in their SILs share a model
        for use in self.uses:
            decision = use.decision(self.name)
            values, allowed = values_by(decision.model), decision.allows(batch, use.key.sil)
            columns = columns or [rounded(values[figure]) for figure in use.totalled]
            columns += [values[use.function.target.risk_figure], use.loads(values, allowed)]
        return np.column_stack(columns)
