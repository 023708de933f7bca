"""Stages under a vote of their own. Given the instant, they are independent."""

from collections.abc import Sequence

import numpy as np

from sispipe.domain.system.function import Subsystem
from sispipe.validation.arrays import Bools, Floats
from sispipe.validation.hardware.records import Hardware
from sispipe.validation.structures.structure import Block, ChannelStates
from sispipe.validation.structures.traces import Chains, Trace


class VotedSubsystem(Block):
    def __init__(self, stages: Hardware, subsystem: Subsystem) -> None:
        super().__init__(stages)
        assert subsystem.vote is not None
        self._tolerated = len(stages) - subsystem.vote
        if self._tolerated:
            self.notes = (
                f"The Markov states count single stages, but {subsystem.name} is lost only when {self._tolerated + 1} "
                f"of {', '.join(stages)} are down at once{', or by its common cause' if subsystem.beta else ''}.",
            )

    def is_down(self, down: ChannelStates) -> Bools:
        return np.sum([self._is_stage_down(name, down) for name in self.stages], axis=0) > self._tolerated

    def trace(self, chains: Chains, bypassed: ChannelStates) -> Trace:
        """The loss of a stage loses the subsystem if just as many others are down as the vote tolerates."""
        traces = list(self._stage_traces(chains, bypassed).values())
        losses, counted_losses = np.zeros((2, len(traces[0].down)))
        for index, trace in enumerate(traces):
            chains.deadline.check()
            counted, uncounted = self._by_count([*traces[:index], *traces[index + 1 :]])[:, self._tolerated]
            losses += trace.losses_per_hour * (counted + uncounted)
            counted_losses += trace.losses_per_hour * counted + trace.counted_losses_per_hour * uncounted
        counted, uncounted = self._by_count(traces)[:, self._tolerated + 1 :].sum(axis=1)
        return Trace(counted + uncounted, counted, losses, counted_losses, self._hazard(chains))

    def _by_count(self, traces: Sequence[Trace]) -> Floats:
        """The chance that so many of the stages are down: first with one that the PFH counts, then without."""
        chances = np.zeros((2, len(self.stages) + 1, len(traces[0].down) if traces else 1))
        chances[1, 0] = 1.0
        for trace in traces:
            counted, uncounted = chances[:, :-1]
            chances = chances * (1 - trace.down)
            chances[0, 1:] += counted * trace.down + uncounted * trace.counted_down
            chances[1, 1:] += uncounted * np.maximum(trace.down - trace.counted_down, 0.0)
        return chances

    def _hazard(self, chains: Chains) -> float | None:
        """Only where every stage is needed do the stages' own chains give it."""
        hazards = [chains.trace(stage).hazard for stage in self.stages.values()]
        return None if self._tolerated or None in hazards else sum(filter(None, hazards))
