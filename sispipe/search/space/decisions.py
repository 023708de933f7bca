"""A design is one option of each decision. A decision is a stage, together with the twins that repeat it."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Mask, StageBatch
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.stage_model import StageModel
from sispipe.domain.stage import MAX_UNITS, Stage

_RELIABILITY_MARGIN = 1e-9


@dataclass(frozen=True)
class Decision:
    model: StageModel
    names: tuple[str, ...]  # of the stages that it settles
    default_max_units: int  # the most that the model and the structure take, for a stage without `max_units`

    @property
    def stage(self) -> Stage:
        return self.model.stage

    @cached_property
    def max_units(self) -> int:
        limit = self.stage.max_units or self.default_max_units
        return min(limit, (self.stage.max_per_type or limit) * self._types_at_once)

    @property
    def max_per_type(self) -> int:
        return min(self.max_units, self.stage.max_per_type or MAX_UNITS)

    @property
    def max_multisets(self) -> int:
        """An upper bound on the number of ways to choose the units, if types may be mixed."""
        types = len(self.stage.components)
        return min(math.comb(self.max_units + types, self.max_units), (self.max_per_type + 1) ** min(types, 64))

    @property
    def reliability_bounds(self) -> tuple[float, float]:
        """The stage's range without 0 and 1 themselves, where cost formulas have their poles."""
        assert self.stage.reliability_range is not None
        low, high = self.stage.reliability_range
        return min(max(low, _RELIABILITY_MARGIN), high), max(min(high, 1 - _RELIABILITY_MARGIN), low)

    def is_cut_short(self, units: float) -> bool:
        """Whether the study would allow more than so many units, but the model does not. No proof covers those."""
        study_limit = self.stage.max_units or (self.stage.max_per_type or np.inf) * self._types_at_once
        return self.max_units <= units < study_limit

    def allows(self, batch: StageBatch, sil: int) -> Mask:
        """By option: whether its route and systematic capability allow that SIL. Zero asks for nothing."""
        return self.model.allowed_sil(batch) >= sil if sil else np.ones(len(batch), dtype=bool)

    @property
    def _types_at_once(self) -> int:
        return len(self.stage.components) if self.stage.mix else 1


def decisions_of(evaluator: Evaluator, default_max_units: int) -> list[Decision]:
    names = defaultdict(list)
    for stage in evaluator.study.stages:
        names[stage.same_as or stage.name].append(stage.name)
    return [Decision(evaluator.stages[first], tuple(twins), default_max_units) for first, twins in names.items()]
