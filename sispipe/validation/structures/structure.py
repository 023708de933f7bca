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
    """A block is some stages that are up or down as a whole, independently of all others.

    A bypass is no loss, but a failure that completes a loss during one is. So that bypasses which put the block down on
    their own hide no failure, its losses are then counted as though those bypasses were lifted.
    """

    notes: tuple[str, ...] = ()  # what a reader of the stage-level Markov states should know

    def __init__(self, stages: Hardware) -> None:
        self.stages = stages

    @property
    def has_bypass(self) -> bool:
        return any(stage.has_bypass for stage in self.stages.values())

    @abstractmethod
    def is_down(self, down: ChannelStates) -> Bools:
        """Return whether the block is down at each instant, given which channels are."""

    @abstractmethod
    def trace(self, chains: Chains, bypassed: ChannelStates) -> Trace:
        """Return the block's probabilities over time. `bypassed` comes from `bypasses_in_force`, and may be empty."""

    def bypasses_in_force(self, bypassed: ChannelStates) -> ChannelStates:
        """Return the bypasses under which losses are counted. Only a NooN stage is ever down by a bypass alone."""
        is_planned = self.is_down(bypassed)
        return {
            name: bypassed[name] if stage.tolerated else bypassed[name] & ~is_planned
            for name, stage in self.stages.items()
        }

    def is_counted(self, down: ChannelStates, counted: ChannelStates) -> Bools:
        """Return whether the PFH counts a loss into this state: if a stage that is down has a channel in `counted`."""
        return np.any([self._is_stage_down(name, down) & counted[name].any(axis=0) for name in self.stages], axis=0)

    def _stage_traces(self, chains: Chains, bypassed: ChannelStates) -> dict[str, Trace]:
        traces = {name: chains.trace(stage) for name, stage in self.stages.items()}
        for name in bypassed:
            traces[name] = traces[name].held_down(self._is_stage_down(name, bypassed))
        return traces

    def _is_stage_down(self, name: str, down: ChannelStates) -> Bools:
        return np.greater(down[name].sum(axis=0, dtype=np.int8), self.stages[name].tolerated)


class SingleStage(Block):
    def is_down(self, down: ChannelStates) -> Bools:
        (name,) = self.stages
        return self._is_stage_down(name, down)

    def trace(self, chains: Chains, bypassed: ChannelStates) -> Trace:
        (stage,) = self.stages.values()
        return chains.trace(stage)


@dataclass(frozen=True)
class Structure:
    """The function is down while any of its blocks is."""

    stages: Hardware
    blocks: tuple[Block, ...]

    def is_down(self, down: ChannelStates) -> Bools:
        return np.any([block.is_down(down) for block in self.blocks], axis=0)
