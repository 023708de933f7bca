"""How much each stage and each unit of a design matters."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.models.voting import ChannelStates, either
from sispipe.analysis.structures.wiring import feed_arrays
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.design import Design
from sispipe.domain.evaluation import StageInsight, UnitImportance
from sispipe.domain.target import COST, PFD, PFH, TRIPS


def stage_insights(evaluator: Evaluator, design: Design, deadline: Deadline) -> tuple[StageInsight, ...]:
    """Under iec61508 the importances are those of the average model.

    Past the deadline the units' importances are left out, and the shares are those that stages in series would have.
    """
    risk_figure = evaluator.study.target.risk_figure
    stages = {name: evaluator.stage(name, stage) for name, stage in design.stages.items()}
    parts = [stage.figures.values[risk_figure][0] for stage in stages.values()]
    importances: dict[str, tuple[UnitImportance, ...]] = {}
    with suppress(OutOfTimeError):
        what_if = _WhatIf(evaluator, design, deadline)
        if evaluator.study.architecture.kind != "series":
            parts = [what_if.gain_of_perfect_stage(name) for name in stages]
        importances = {name: what_if.unit_importances(name) for name in stages}
    total = sum(parts)
    return tuple(
        StageInsight(
            name=name,
            cost=float(stage.figures.values[COST][0]),
            pfd_avg=min(float(stage.figures.values[PFD][0]), 1.0),
            pfh=stage.value(PFH),
            share=float(part / total) if total else 0.0,
            common_cause_pfd=float(evaluator.stages[name].common_cause_pfd(stage.batch)[0]),
            hardware_fault_tolerance=tolerance,
            spurious_trips_per_year=stage.value(TRIPS),
            units=importances.get(name, ()),
        )
        for (name, stage), part, tolerance in zip(
            stages.items(), parts, evaluator.fault_tolerances(design), strict=True
        )
    )


class _WhatIf:
    """The design's PFDavg with the states of one stage changed."""

    def __init__(self, evaluator: Evaluator, design: Design, deadline: Deadline) -> None:
        deadline.check()
        self._evaluator, self._design, self._deadline = evaluator, design, deadline
        self._states = dict(zip(design.stages, evaluator.channel_states(design), strict=True))
        self._down = {name: self._stage_down(name, states) for name, states in self._states.items()}
        first = next(iter(design.stages))
        self._pfd = float(self._pfd_with(first, self._states[first])[0])

    def gain_of_perfect_stage(self, name: str) -> float:
        states = self._states[name]
        perfect = ChannelStates(np.zeros_like(states.own), np.zeros_like(states.shock))
        return max(self._pfd - float(self._pfd_with(name, perfect)[0]), 0.0)

    def unit_importances(self, name: str) -> tuple[UnitImportance, ...]:
        states, units = self._states[name], self._design.stages[name].units
        own = np.repeat(states.own, 2 * len(units), axis=0)
        for place in range(len(units)):
            own[2 * place, place], own[2 * place + 1, place] = 1.0, 0.0
        pfd = self._pfd_with(name, replace(states[np.zeros(len(own), dtype=np.intp)], own=own))
        return tuple(
            UnitImportance(unit, max(failed - working, 0.0), max(1 - working / self._pfd, 0.0) if self._pfd else 0.0)
            for unit, (failed, working) in zip(units, pfd.reshape(-1, 2).tolist(), strict=True)
        )

    @cached_property
    def _rest_down(self) -> dict[str, Floats]:
        """In series: for each stage, the probability that some other is down."""
        down = list(self._down.values())
        before, after = (list(accumulate(order[:-1], either, initial=0 * down[0])) for order in (down, down[::-1]))
        return dict(zip(self._down, map(either, before, after[::-1]), strict=True))

    def _stage_down(self, name: str, states: ChannelStates) -> Floats:
        stage = self._design.stages[name]
        down = states.stage_down(stage.vote)
        if self._evaluator.shared_grid is not None:
            return down
        return (down @ self._evaluator.stages[name].grid(stage.proof_test_hours).weights)[:, None]

    def _pfd_with(self, name: str, states: ChannelStates) -> Floats:
        """By row of `states`."""
        self._deadline.check()
        if self._design.links is not None:
            return np.concatenate([self._wired_pfd_with(name, states[row : row + 1]) for row in range(len(states.own))])
        changed = self._stage_down(name, states)
        if self._evaluator.diagram is None:
            return either(self._rest_down[name], changed) @ self._evaluator.weights
        down = self._down | {name: changed}
        return self._evaluator.system_pfd(
            {stage: np.broadcast_to(curve, changed.shape) for stage, curve in down.items()}
        )

    def _wired_pfd_with(self, name: str, states: ChannelStates) -> Floats:
        self._deadline.check()
        return self._evaluator.wired_pfd([*(self._states | {name: states}).values()], feed_arrays(self._design))
