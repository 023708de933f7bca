"""A hazard's frequency by layer-of-protection analysis, with the credit that its safety functions have earned."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, reduce

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.joint_failure import all_down
from sispipe.analysis.what_if import Block, Change, Figures, WhatIf
from sispipe.domain.hazard import Functions, Hazard
from sispipe.domain.results.hazard import CauseResult
from sispipe.domain.sil import MAX_SIL, least_credit
from sispipe.domain.study import Study
from sispipe.domain.target import PFD, Limit

_FREQUENCY = "frequency_per_year"
_BISECTIONS = 60
_LEAST_PFD = 1e-30


def chance_of_failing(credits: Sequence[Floats | float], together: Floats | float, beta: float) -> Floats:
    """Return what a cause may credit for its functions. `together` is the mean chance that all of them are down."""
    if len(credits) < 2:
        return np.asarray(credits[0] if credits else 1.0)
    product = reduce(np.multiply, credits)
    with_common_cause = np.maximum(together, product) + beta * product ** (1 / len(credits))
    return np.minimum(with_common_cause, reduce(np.minimum, credits))


class HazardFigures:
    """Of one hazard, with the functions as they are designed. One that has no design earns no credit."""

    def __init__(self, study: Study, hazard: Hazard, designed: Mapping[str, WhatIf]) -> None:
        self._study, self.hazard = study, hazard
        self.functions = {name: designed[name] for name in hazard.functions if name in designed}
        self._credited = [tuple(name for name in cause.functions if name in designed) for cause in hazard.causes]

    @cached_property
    def frequency_per_year(self) -> float:
        return self._frequency(self._credits, self._together)

    @cached_property
    def causes(self) -> tuple[CauseResult, ...]:
        by_cause = list(zip(self.hazard.causes, self._chances(self._credits, self._together), strict=True))
        total = math.fsum(cause.without_functions_per_year * chance for cause, chance in by_cause)
        return tuple(
            CauseResult(
                *(cause.name, cause.per_year, cause.modifiers, cause.layers, cause.functions),
                without_functions_per_year=cause.without_functions_per_year,
                functions_pfd=chance,
                frequency_per_year=cause.without_functions_per_year * chance,
                share=cause.without_functions_per_year * chance / total if total else 0.0,
            )
            for cause, chance in by_cause
        )

    @cached_property
    def least_frequency_per_year(self) -> float:
        """The frequency if every function had the highest SIL, and they shared nothing."""
        return self.hazard.combined(
            cause.without_functions_per_year
            * float(chance_of_failing([least_credit(MAX_SIL)] * len(cause.functions), 0.0, self.hazard.beta))
            for cause in self.hazard.causes
        )

    @property
    def limit(self) -> Limit:
        return Limit(_FREQUENCY, self.hazard.ceiling_per_year, f"the tolerable frequency of {self.hazard.name}")

    def figures(self, change: Change | None) -> Figures:
        """Return the frequency a year with the change made to every block of the hazard's functions."""
        credits = {name: self._credit(name, one.figures(change)[PFD]) for name, one in self.functions.items()}
        return {_FREQUENCY: self._frequency(credits, self._all_down(change))}

    def shared_stage_shares(self) -> dict[str, float]:
        """Return each shared stage's part of the frequency, the largest first: its Fussell-Vesely importance."""
        shares: dict[str, float] = {}
        for names, cause in zip(self._credited, self.causes, strict=True):
            blocks = [self.functions[name].blocks for name in names]
            stages = [stage.name for own in blocks for block in own for stage in block.stages]
            for stage in dict.fromkeys(stage for stage in stages if stages.count(stage) > 1):
                saved = max(self._together[names] - all_down(self._study, blocks, stage), 0.0)
                part = min(saved / cause.functions_pfd, 1.0) if cause.functions_pfd else 0.0
                shares[stage] = shares.get(stage, 0.0) + cause.share * part
        return dict(sorted(shares.items(), key=lambda entry: -entry[1]))

    def frequency_with(self, least_credits: Mapping[str, float]) -> float:
        """Return the frequency a year if these functions earn no better credit than that."""
        return self._frequency_in_proportion(
            {name: max(self._credits[name], own) for name, own in least_credits.items()}
        )

    def highest_credit(self, function: str) -> float:
        """Return the highest PFDavg of the function that keeps the hazard, with the others as designed, or zero."""

        def keeps(credit: float) -> bool:
            return self._frequency_in_proportion({function: credit}) <= self.hazard.tolerable_per_year

        low, high = _LEAST_PFD, 1.0
        if keeps(high) or not keeps(low):
            return float(keeps(high))
        for _ in range(_BISECTIONS):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if keeps(middle) else (low, middle)
        return low

    @cached_property
    def _credits(self) -> dict[str, float]:
        return {name: self._credit(name, one.chosen.pfd_avg) for name, one in self.functions.items()}

    @cached_property
    def _together(self) -> dict[Functions, float]:
        return self._all_down(None)

    def _credit(self, function: str, pfd_avg: float) -> float:
        return min(max(pfd_avg, least_credit(self.functions[function].chosen.sil)), 1.0)

    def _frequency_in_proportion(self, credits: Mapping[str, float]) -> float:
        """The chance that a function is down together with others is taken to change in proportion to its credit."""
        factors = {name: credit / self._credits[name] for name, credit in credits.items()}
        together = {
            names: chance * math.prod(factors.get(name, 1.0) for name in names)
            for names, chance in self._together.items()
        }
        return self._frequency({**self._credits, **credits}, together)

    def _all_down(self, change: Change | None) -> dict[Functions, float]:
        def blocks_of(name: str) -> list[Block]:
            return [change(block) if change else block for block in self.functions[name].blocks]

        return {
            names: all_down(self._study, list(map(blocks_of, names)))
            for names in dict.fromkeys(self._credited)
            if len(names) > 1
        }

    def _chances(self, credits: Mapping[str, float], together: Mapping[Functions, float]) -> list[float]:
        return [
            float(chance_of_failing([credits[name] for name in names], together.get(names, 0.0), self.hazard.beta))
            for names in self._credited
        ]

    def _frequency(self, credits: Mapping[str, float], together: Mapping[Functions, float]) -> float:
        by_cause = zip(self.hazard.causes, self._chances(credits, together), strict=True)
        return self.hazard.combined(cause.without_functions_per_year * chance for cause, chance in by_cause)
