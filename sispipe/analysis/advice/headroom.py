"""How long a stage's test may be put off, and how far its rates may rise, with all else unchanged."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sispipe.analysis.batch import StageBatch
from sispipe.analysis.hazards import HazardFigures
from sispipe.analysis.integrity import StageIntegrity
from sispipe.analysis.what_if import Block, Figures, WhatIf, crossing, design_of
from sispipe.domain.formatting import HOURS_PER_MONTH
from sispipe.domain.sil import just_above
from sispipe.domain.system.component import Component
from sispipe.domain.target import PFD, PFH, Limit

Change = Callable[[Block], Block]

_INTERVALS_HOURS = [months * HOURS_PER_MONTH for months in range(1, 20 * 12 + 1)]
_FACTORS = [*(step / 100 for step in range(100, 1000)), *(step / 10 for step in range(100, 1001))]


class Headroom(NamedTuple):
    value: float
    limited_by: str | None  # the function or hazard that the next step would lose; None at the end of the range


class _Claim(NamedTuple):
    name: str
    figures: Callable[[Change], Figures]
    limits: Sequence[Limit]


class StageHeadroom:
    def __init__(self, stage: str, functions: Mapping[str, WhatIf], hazards: Sequence[HazardFigures]) -> None:
        """The functions and hazards are those that use the stage, and all of them meet their targets."""
        self._functions, first = functions, next(iter(functions.values()))
        self._model, original = first.study.model, first.study.stage(stage).same_as or stage
        self._twins = {one.name for one in first.study.stages if original in (one.name, one.same_as)}
        self._built = next(one for block in first.blocks for one in block.stages if one.name == stage)
        self._claims = [_Claim(name, one.figures, one.limits) for name, one in functions.items() if one.limits]
        self._claims += [_Claim(one.hazard.name, one.figures, [one.limit]) for one in hazards]

    def of_proof_test(self) -> Headroom | None:
        """A constant PFD says nothing about a longer interval, so a stage that has one gets None."""
        if any(device.pfd for device in self._built.devices):
            return None
        (own_hours,), model = self._built.proof_test_hours, self._model
        longer = (hours for hours in _INTERVALS_HOURS if hours > just_above(own_hours))
        values = [own_hours, *(hours for hours in longer if model.is_long_run or hours <= model.mission_hours)]

        def tested_every(hours: float, block: Block) -> Block:
            return block.with_stages(
                lambda one: replace(one, proof_test_hours=(hours,)) if one.name in self._twins else one
            )

        return self._furthest(values, tested_every, None)

    def of_rates(self) -> Headroom:
        def worse_by(factor: float, block: Block) -> Block:
            return block.with_devices(partial(_with_rates_times, factor), self._twins)

        factors, limited_by = _FACTORS, None
        for name, allows in self._routes():
            if not allows(factors[-1]):
                factors, limited_by = factors[: bisect_left(factors, True, key=lambda factor: not allows(factor))], name
        return self._furthest(factors, worse_by, limited_by)

    def _routes(self) -> Iterator[tuple[str, Callable[[float], bool]]]:
        """More undetected failures also lower the safe failure fraction and the diagnostic coverage."""

        def allows(function: WhatIf, factor: float) -> bool:
            target = function.study.target
            (stage,) = Block((self._built,), self._model).with_devices(partial(_with_rates_times, factor)).stages
            tolerance = np.array([function.redundancies[stage.name].fault_tolerance])
            sil = StageIntegrity(stage, target).route_sil(StageBatch.of(stage, [design_of(stage)]), tolerance)[0]
            is_bounded = any(limit.figure in (PFD, PFH) for limit in target.limits) and not function.is_credited
            return bool(sil >= (target.integrity_sil if is_bounded else function.chosen.sil))

        has_fractions = any(device.lambda_s_per_hour or device.lambda_dd_per_hour for device in self._built.devices)
        for name, function in self._functions.items():
            if has_fractions and function.study.target.route != "none":
                yield name, partial(allows, function)

    def _furthest(
        self, values: list[float], change: Callable[[float, Block], Block], limited_by: str | None
    ) -> Headroom:
        def figures_at(claim: _Claim, value: float) -> Figures:
            def changed(block: Block) -> Block:
                is_touched = value != values[0] and any(stage.name in self._twins for stage in block.stages)
                return change(value, block) if is_touched else block

            return claim.figures(changed)

        # A longer interval may fall better among other tests, so each claim is asked again until all hold at the end.
        due = list(self._claims)
        while due and len(values) > 1:
            claim = due.pop()
            if found := crossing(values, partial(figures_at, claim), claim.limits):
                values, limited_by = values[: values.index(found.last_kept) + 1], claim.name
                due = [*(one for one in self._claims if one is not claim and one not in due), *due]
        return Headroom(values[-1], limited_by)


def _with_rates_times(factor: float, device: Component) -> Component:
    def times(value: float | None) -> float | None:
        return value and value * factor

    return replace(
        device,
        lambda_du_per_hour=times(device.lambda_du_per_hour),
        pfh_per_hour=times(device.pfh_per_hour),
        pfd=device.pfd and min(device.pfd * factor, 1.0),
        failure_rates_per_hour=tuple(rate * factor for rate in device.failure_rates_per_hour),
    )
