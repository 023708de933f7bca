"""The one interface of all structures."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sispipe.validation.arrays import Bools
from sispipe.validation.hardware.records import Hardware
from sispipe.validation.structures.traces import Chains, Trace

ChannelStates = Mapping[str, Bools]  # by stage, then by channel and instant


class Block(ABC):
    """Some stages that are up or down as a whole, independently of all others."""

    notes: tuple[str, ...] = ()  # what a reader of the stage-level Markov states should know

    def __init__(self, stages: Hardware) -> None:
        self.stages = stages

    @abstractmethod
    def is_down(self, down: ChannelStates) -> Bools:
        """By instant, given which channels are down."""

    @abstractmethod
    def trace(self, chains: Chains) -> Trace:
        """The same in probabilities."""

    def is_counted(self, down: ChannelStates, undetected: ChannelStates) -> Bools:
        """Whether the PFH counts a loss into this state: not if the lost stages have detected failures alone."""
        counted = [self._is_stage_down(name, down) & undetected[name].any(axis=0) for name in self.stages]
        return np.any(counted, axis=0)

    def _is_stage_down(self, name: str, down: ChannelStates) -> Bools:
        return np.greater(down[name].sum(axis=0, dtype=np.int8), self.stages[name].tolerated)


class SingleStage(Block):
    def is_down(self, down: ChannelStates) -> Bools:
        (name,) = self.stages
        return self._is_stage_down(name, down)

    def trace(self, chains: Chains) -> Trace:
        (stage,) = self.stages.values()
        return chains.trace(stage)


@dataclass(frozen=True)
class Structure:
    """The function is down while any of its blocks is."""

    stages: Hardware
    blocks: tuple[Block, ...]

    def is_down(self, down: ChannelStates) -> Bools:
        return np.any([block.is_down(down) for block in self.blocks], axis=0)
