"""Stages on the paths of a network, which is up while all stages of one path are."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sispipe.validation.arrays import Bools
from sispipe.validation.hardware.records import Hardware
from sispipe.validation.structures.factoring import Factoring
from sispipe.validation.structures.structure import Block, ChannelStates
from sispipe.validation.structures.traces import Chains, Trace

_CELLS_PER_PASS = 5_000_000  # steps times instants, which bounds the memory


class Network(Block):
    def __init__(self, stages: Hardware, factoring: Factoring) -> None:
        super().__init__(stages)
        self._factoring = factoring

    def is_down(self, down: ChannelStates) -> Bools:
        stage_down = {name: self._is_stage_down(name, down) for name in self.stages}
        result = np.zeros_like(next(iter(stage_down.values())))
        for piece in self._pieces(len(result)):
            by_step: list[Any] = [True, False]
            for stage, if_down, if_up in self._factoring.steps:
                by_step.append(by_step[if_up] | (stage_down[stage][piece] & by_step[if_down]))
            result[piece] = by_step[self._factoring.start]
        return result

    def trace(self, chains: Chains, bypassed: ChannelStates) -> Trace:
        """A network has no PFH, so no loss is told from another."""
        traces = self._stage_traces(chains, bypassed)
        down, losses = np.zeros((2, len(next(iter(traces.values())).down)))
        for piece in self._pieces(len(down)):
            chains.deadline.check()
            down[piece], losses[piece] = self._down_and_losses(traces, piece)
        return Trace(down, down, losses, losses)

    def _down_and_losses(self, traces: Mapping[str, Trace], piece: slice) -> tuple[Any, Any]:
        """What is left at a step is lost with the step's stage, where that decides, or with a stage further on."""
        down: list[Any] = [1.0, 0.0]
        losses: list[Any] = [0.0, 0.0]
        for stage, if_down, if_up in self._factoring.steps:
            chance = traces[stage].down[piece]
            by_this_stage = traces[stage].losses_per_hour[piece] * (down[if_down] - down[if_up])
            down.append(chance * down[if_down] + (1 - chance) * down[if_up])
            losses.append(by_this_stage + chance * losses[if_down] + (1 - chance) * losses[if_up])
        return down[self._factoring.start], losses[self._factoring.start]

    def _pieces(self, instant_count: int) -> Iterator[slice]:
        size = max(1, _CELLS_PER_PASS // (len(self._factoring.steps) + 2))
        return (slice(start, start + size) for start in range(0, instant_count, size))
