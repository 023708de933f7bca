"""How long a stage's test may be put off, and how far its rates may rise, with all else unchanged."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sispipe.analysis.batch import StageBatch
from sispipe.analysis.hazards import HazardFigures
from sispipe.analysis.integrity import StageIntegrity
from sispipe.analysis.what_if import (
    Block,
    Change,
    Crossing,
    Figures,
    WhatIf,
    crossing,
    design_of,
    tested_every,
    with_channel_rates_times,
)
from sispipe.domain.formatting import HOURS_PER_MONTH
from sispipe.domain.sil import just_above
from sispipe.domain.target import PFD, PFH, Limit

_INTERVALS_HOURS = [months * HOURS_PER_MONTH for months in range(1, 20 * 12 + 1)]
_FACTORS = [*(step / 100 for step in range(100, 1000)), *(step / 10 for step in range(100, 1001))]
# Only these are evaluated, so that like stages have them in common. A figure is convex between them but for its
# saturation, which takes less than the margin.
_TRIED_FACTORS = np.geomspace(1, 100, 41).tolist()
_INTERPOLATION_MARGIN = 2e-3


class Headroom(NamedTuple):
    value: float
    limited_by: str | None  # the function or hazard that the next step would lose; None at the end of the range


class _Claim(NamedTuple):
    name: str
    figures: Callable[[Change | None], Figures]
    limits: Sequence[Limit]


class StageHeadroom:
    def __init__(self, stage: str, functions: Mapping[str, WhatIf], hazards: Sequence[HazardFigures]) -> None:
        """The functions and hazards are those that use the stage, and all of them meet their targets."""
        self._functions, first = functions, next(iter(functions.values()))
        self._model, original = first.study.model, first.study.stage(stage).same_as or stage
        self._twins = frozenset(one.name for one in first.study.stages if original in (one.name, one.same_as))
        self._built = next(one for block in first.blocks for one in block.stages if one.name == stage)
        self._has_hazards = any(len(one.functions) > 1 for one in hazards)
        self._claims = [_Claim(name, one.figures, one.limits) for name, one in functions.items() if one.limits]
        self._claims += [_Claim(one.hazard.name, one.figures, [one.limit]) for one in hazards]

    def of_proof_test(self) -> Headroom | None:
        """A constant PFD says nothing about a longer interval, so a stage that has one gets None."""
        if any(device.pfd for device in self._built.devices):
            return None
        (own_hours,), model = self._built.proof_test_hours, self._model
        last = None if model.is_long_run else bisect_right(_INTERVALS_HOURS, model.mission_hours)
        values = [own_hours, *_INTERVALS_HOURS[bisect_right(_INTERVALS_HOURS, just_above(own_hours)) : last]]
        due, limited_by = list(self._claims), None
        while due and len(values) > 1:
            if found := self._crossing(claim := due.pop(), values, tested_every):
                values, limited_by = values[: values.index(found.last_kept) + 1], claim.name
                # The longer interval may have fallen better among their other tests, so the rest are asked again.
                due = [one for one in self._claims if one is not claim]
        return Headroom(values[-1], limited_by)

    def of_rates(self) -> Headroom:
        # The credit of several functions has corners, so with hazards each factor is evaluated.
        tried, highest, limited_by = _FACTORS if self._has_hazards else _TRIED_FACTORS, _FACTORS[-1], None
        for claim in self._claims:
            if found := self._crossing(claim, tried[: bisect_right(tried, highest) + 1], _worse_by):
                kept = max(found.last_kept, 0 if self._has_hazards else found.at * (1 - _INTERPOLATION_MARGIN))
                highest, limited_by = (kept, claim.name) if kept < highest else (highest, limited_by)
        factors = _FACTORS[: bisect_right(_FACTORS, highest)]
        for name, allows in self._routes():
            if not allows(factors[-1]):
                factors, limited_by = factors[: bisect_left(factors, True, key=lambda factor: not allows(factor))], name
        return Headroom(factors[-1], limited_by)

    def _routes(self) -> Iterator[tuple[str, Callable[[float], bool]]]:
        """More undetected failures also lower the safe failure fraction and the diagnostic coverage."""

        def allows(function: WhatIf, factor: float) -> bool:
            target = function.study.target
            (stage,) = _worse_by(factor, Block((self._built,), self._model)).stages
            tolerance = np.array([function.redundancies[stage.name].fault_tolerance])
            sil = StageIntegrity(stage, target).route_sil(StageBatch.of(stage, [design_of(stage)]), tolerance)[0]
            is_bounded = any(limit.figure in (PFD, PFH) for limit in target.limits) and not function.is_credited
            return bool(sil >= (target.integrity_sil if is_bounded else function.chosen.sil))

        has_fractions = any(device.lambda_s_per_hour or device.lambda_dd_per_hour for device in self._built.devices)
        for name, function in self._functions.items():
            if has_fractions and function.study.target.route != "none":
                yield name, partial(allows, function)

    def _crossing(
        self, claim: _Claim, values: Sequence[float], change: Callable[[float, Block], Block]
    ) -> Crossing | None:
        def figures_at(value: float) -> Figures:
            return claim.figures(None if value == values[0] else Change(change, value, self._twins))

        return crossing(values, figures_at, claim.limits)


def _worse_by(factor: float, block: Block) -> Block:
    return block.with_devices(partial(with_channel_rates_times, factor))
