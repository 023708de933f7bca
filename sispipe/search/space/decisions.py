"""A design is one option of each decision. A decision is a stage, together with the twins that repeat it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, product

import numpy as np

from sispipe.analysis.batch import Floats, Mask, StageBatch
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.models.mission import is_plain_parallel
from sispipe.analysis.stage_model import StageModel
from sispipe.domain.study import Model
from sispipe.domain.system.design import StageDesign
from sispipe.domain.system.function import Subsystem
from sispipe.domain.system.stage import MAX_UNITS, Stage

HIGHEST_USEFUL_TOLERANCE = 2  # no route asks for more

_RELIABILITY_MARGIN = 1e-9


@dataclass(frozen=True)
class Decision:
    model: StageModel
    names: tuple[str, ...]  # of the stages that it settles. In a plant, `stage` may bear the name of a like one
    default_max_units: int  # the most that the model and the structure take, for a stage without `max_units`
    subsystem: Subsystem | None = None  # the voted one that holds its stages

    @property
    def stage(self) -> Stage:
        return self.model.stage

    @cached_property
    def unit_counts(self) -> Sequence[int]:
        """These are the numbers of units within the bounds that go with some vote on offer, ascending."""
        stage = self.stage
        most = int(min(stage.max_units or self.default_max_units, self._units_by_study))
        counts = range(min(max(stage.min_units, stage.votes[0]), most), most + 1)
        return (self.lacks_votings and list(filter(self.votes_for, counts))) or counts

    @property
    def max_units(self) -> int:
        return self.unit_counts[-1]

    @property
    def max_per_type(self) -> int:
        return min(self.max_units, self.stage.max_per_type or MAX_UNITS)

    @property
    def max_multisets(self) -> int:
        """There are no more ways than this to choose the units, if types may be mixed."""
        types = len(self.stage.components)
        if self.stage.units is not None:
            return 1
        return min(math.comb(self.max_units + types, self.max_units), (self.max_per_type + 1) ** min(types, 64))

    def multisets_in(self, rows: int) -> int:
        """Return how many multisets fit in so many rows, as each takes a row for every vote and interval."""
        return rows // (len(self.stage.votes) * max(len(self.stage.proof_test_hours), 1))

    @property
    def has_bounded_mixes(self) -> bool:
        """It is true if the types may be mixed, in no more units than the model takes."""
        stage = self.stage
        is_open = stage.mix and stage.units is None and stage.reliability_range is None
        return is_open and stage.max_units is not None and not self.is_cut_short(self.max_units)

    @property
    def reliability_bounds(self) -> tuple[float, float]:
        """The range leaves out 0 and 1 themselves, where cost formulas have their poles."""
        assert self.stage.reliability_range is not None
        low, high = self.stage.reliability_range
        return min(max(low, _RELIABILITY_MARGIN), high), max(min(high, 1 - _RELIABILITY_MARGIN), low)

    @property
    def lacks_votings(self) -> bool:
        """It is true if some of its votes may not go with every number of units that could reach them."""
        return self.stage.votings is not None or self.stage.beta_by_vote != "none"

    @property
    def is_tested_apart(self) -> bool:
        """It is true if a shock's channels are mended at different times, so that any set of them may be left down."""
        return self.stage.has_common_cause and not self.stage.is_synchronous

    def is_plain_parallel(self, model: Model) -> bool:
        """Return whether the function's risk depends only on the product of the units' failure probabilities."""
        return self.subsystem is None and is_plain_parallel(self.stage, model)

    def is_cut_short(self, units: float) -> bool:
        """Return whether the study allows more than so many units, but the model does not. No proof covers those."""
        more = range(self.max_units + 1, int(min(self._units_by_study, MAX_UNITS + 1)) + 1)
        return units >= self.max_units and any(map(self.votes_for, more))

    def votes_for(self, units: int) -> list[int]:
        return [vote for vote in self.stage.votes if self.stage.offers(vote, units)]

    def designs(self) -> Iterator[StageDesign]:
        """Yield every way to build the stage within its bounds, of which `is_on_offer` may still refuse some."""
        stage = self.stage
        mixes = [list(stage.type_index)] if stage.mix else [[name] for name in stage.type_index]
        multisets = (
            own for count in self.unit_counts for mix in mixes for own in combinations_with_replacement(mix, count)
        )
        for units in multisets if stage.units is None else [stage.units]:
            if stage.units or max(map(units.count, units)) <= self.max_per_type:
                settings = product(self.votes_for(len(units)), stage.proof_test_hours or [None])
                yield from (StageDesign(units, vote, hours) for vote, hours in settings)

    def nearest_count(self, units: float) -> int:
        return min(self.unit_counts, key=lambda count: abs(count - units))

    def is_on_offer(self, batch: StageBatch) -> Mask:
        """Return, by option, whether the stage's own settings allow it. Every search asks this of every option."""
        counts = batch.unit_counts
        is_allowed = counts >= batch.vote
        if self.lacks_votings:
            is_allowed &= np.array([self.stage.offers(batch.vote, n) for n in range(counts.max(initial=0) + 1)])[counts]
        return is_allowed

    def allows(self, batch: StageBatch, sil: int) -> Mask:
        """Return, by option, whether its route and systematic capability allow that SIL. Zero asks for nothing.

        In a redundant subsystem that depends on the other stages too, so an option passes if any of them could do.
        """
        if not sil:
            return np.ones(len(batch), dtype=bool)
        if self.is_backed_up:
            return np.isfinite(self.tolerance_needed(batch, sil))
        return self.model.integrity.allowed_sil(batch) >= sil

    def tolerance_needed(self, batch: StageBatch, sil: int) -> Floats:
        """Return, by option, the least fault tolerance of its subsystem at which it allows the SIL, or infinity."""
        if not (sil and self.is_backed_up):
            return np.where(self.allows(batch, sil), 0.0, np.inf)
        integrity, needed = self.model.integrity, np.full(len(batch), np.inf)
        for tolerance in range(HIGHEST_USEFUL_TOLERANCE, -1, -1):
            needed[integrity.route_sil(batch, np.full(len(batch), tolerance)) >= sil] = tolerance
        return np.where(integrity.capability_sil(batch, np.ones(len(batch), dtype=bool)) >= sil, needed, np.inf)

    @property
    def is_backed_up(self) -> bool:
        """It is true if other stages can stand in for it, so that it is judged at the fault tolerance of the whole."""
        return self.subsystem is not None and self.subsystem.is_redundant

    @property
    def _units_by_study(self) -> float:
        types_at_once = len(self.stage.components) if self.stage.mix else 1
        return min(self.stage.max_units or math.inf, (self.stage.max_per_type or math.inf) * types_at_once)


def decisions_of(evaluator: Evaluator, default_max_units: int) -> list[Decision]:
    study, names = evaluator.study, defaultdict(list)
    for stage in study.stages:
        names[stage.same_as or stage.name].append(stage.name)
    return [
        Decision(evaluator.stages[first], tuple(twins), default_max_units, study.function.holders.get(first))
        for first, twins in names.items()
    ]
