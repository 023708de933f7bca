"""Blocks in series, each of them a stage or a voted subsystem. Their averages are combined, which is the safe side."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import accumulate

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.integrity import Redundancy
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.models.voting import either
from sispipe.analysis.stage_model import StageFigures
from sispipe.analysis.structures.structure import Stages, Structure, WhatIf
from sispipe.analysis.structures.subsystem import VotedSubsystem
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import Subsystem

Block = str | Subsystem


class Series(Structure):
    def __init__(self, study: Study, grid: TimeGrid | None) -> None:
        super().__init__(study, grid)
        self._blocks = study.function.blocks
        self.subsystems = {
            subsystem: VotedSubsystem(
                subsystem, study, grid if study.model.is_simplified else self._grid_for(subsystem.stages)
            )
            for subsystem in study.function.voted_subsystems
        }
        self._holders = study.function.holders

    def grid(self, stage: str) -> TimeGrid | None:
        return self.subsystems[self._holders[stage]].grid if stage in self._holders else self._given_grid

    def pfd(self, design: Design, stages: Stages, deadline: Deadline = NEVER) -> Floats:
        if self._given_grid is None:
            return reduce(self._failure_model.in_series, (self._block_pfd(block, stages) for block in self._blocks))
        # A grid is only given to follow the mission model over time, for which the blocks combine at each instant.
        down = (self._block_down(block, stages) for block in self._blocks)
        return reduce(either, down) @ self._given_grid.weights

    def summands(self, design: Design, stages: Stages) -> Sequence[Mapping[str, Floats]]:
        return [self.block_figures(block, stages) for block in self._blocks]

    def block_figures(self, block: Block, stages: Stages) -> Mapping[str, Floats]:
        if isinstance(block, str):
            return stages[block].values
        return self.subsystems[block].figures([stages[name] for name in block.stages])

    def what_if(self, design: Design, stages: Stages, deadline: Deadline) -> WhatIf:
        """The other blocks are combined once for each block, so that a long series takes linear time."""
        pfd = [self._block_pfd(block, stages) for block in self._blocks]
        before, after = (list(accumulate(order[:-1], either, initial=np.zeros(1))) for order in (pfd, pfd[::-1]))
        others = dict(zip(self._blocks, map(either, before, after[::-1]), strict=True))

        def pfd_with(name: str, changed: StageFigures) -> Floats:
            block = self._holders.get(name, name)
            members = {} if isinstance(block, str) else {member: stages[member] for member in block.stages}
            return either(others[block], self._block_pfd(block, members | {name: changed}))

        return pfd_with

    def risk_parts(self, design: Design, stages: Stages, gain_if_perfect: Callable[[str], float]) -> dict[str, float]:
        """A voted subsystem's figure goes to its stages by what each would gain if it were perfect."""
        parts: dict[str, float] = {}
        for block in self._blocks:
            risk = float(self.block_figures(block, stages)[self._study.target.risk_figure][0])
            gains = {block: 1.0} if isinstance(block, str) else {name: gain_if_perfect(name) for name in block.stages}
            total = sum(gains.values())
            parts |= {name: risk * (gain / total if total else 1 / len(gains)) for name, gain in gains.items()}
        return parts

    def redundancies(self, design: Design, own: Mapping[str, Redundancy]) -> Mapping[str, Redundancy]:
        """The stages of a redundant subsystem are all judged at the fault tolerance of the whole."""
        judged = dict(own)
        for subsystem, voted in self.subsystems.items():
            if subsystem.is_redundant:
                whole = voted.fault_tolerance([np.array([own[name].fault_tolerance]) for name in subsystem.stages])
                judged |= dict.fromkeys(subsystem.stages, Redundancy(int(whole[0]), is_redundant=True))
        return judged

    def _block_pfd(self, block: Block, stages: Stages) -> Floats:
        if isinstance(block, str):
            return stages[block].down[:, 0]
        return self.subsystems[block].pfd([stages[name] for name in block.stages])

    def _block_down(self, block: Block, stages: Stages) -> Floats:
        if isinstance(block, str):
            return stages[block].down
        return self.subsystems[block].down([stages[name] for name in block.stages])
