"""Stages under a vote of their own. A stage is down by its own failures, or while a shock between them has it down."""

from collections.abc import Sequence

import numpy as np

from sispipe.domain.system.function import Subsystem
from sispipe.validation.arrays import Bools, Floats
from sispipe.validation.hardware.records import Hardware
from sispipe.validation.structures.structure import Block, ChannelStates
from sispipe.validation.structures.traces import Chains, Trace, loss_rates, none_down, with_outage


class VotedSubsystem(Block):
    def __init__(self, stages: Hardware, subsystem: Subsystem) -> None:
        """`stages` also holds the subsystem's common cause, if it has one. That has a channel for each stage."""
        super().__init__(stages)
        assert subsystem.vote is not None
        self._voters, self._tolerated = subsystem.stages, len(subsystem.stages) - subsystem.vote
        self._cause = next((name for name in stages if name not in self._voters), None)
        self._is_lost = np.bitwise_count(np.arange(2 ** len(self._voters))) > self._tolerated  # by down set
        if self._tolerated:
            self.notes = (
                f"The Markov states count single stages, but {subsystem.name} is lost only when {self._tolerated + 1} "
                f"of {', '.join(self._voters)} are down at once{', or by its common cause' if self._cause else ''}.",
            )

    def is_down(self, down: ChannelStates) -> Bools:
        by_stage = np.array([self._is_stage_down(name, down) for name in self._voters])
        return np.sum(by_stage | down[self._cause] if self._cause else by_stage, axis=0) > self._tolerated

    def is_counted(self, down: ChannelStates, counted: ChannelStates) -> Bools:
        by_stages = super().is_counted(down, counted)
        return by_stages | counted[self._cause].any(axis=0) if self._cause else by_stages

    def trace(self, chains: Chains, bypassed: ChannelStates) -> Trace:
        by_name = self._stage_traces(chains, bypassed)
        traces = [by_name[name] for name in self._voters]
        down, counted_down, losses, counted = np.hstack(
            [self._solved(chains, traces, piece) for piece in chains.pieces]
        )
        return Trace(down, counted_down, losses, counted, self._hazard(chains))

    def _solved(self, chains: Chains, traces: Sequence[Trace], piece: slice) -> Floats:
        """Return the four figures of a trace. A stage's loss loses the subsystem if the vote tolerates no more."""
        is_lost, masks = self._is_lost, np.arange(len(self._is_lost))
        counted, uncounted = self._down_sets(chains, traces, piece)
        losses, counted_losses = np.zeros((2, counted.shape[1]))
        for place, trace in enumerate(traces):
            is_critical, up = ~is_lost & is_lost[masks | 1 << place], np.maximum(1 - trace.down[piece], 1e-12)
            with_counted, without = is_critical @ counted / up, is_critical @ uncounted / up
            losses += trace.losses_per_hour[piece] * (with_counted + without)
            counted_losses += (
                trace.losses_per_hour[piece] * with_counted + trace.counted_losses_per_hour[piece] * without
            )
        if self._cause:
            any_loss, counted_loss = loss_rates(self.stages[self._cause], is_lost)
            losses += any_loss @ (counted + uncounted)
            counted_losses += any_loss @ counted + counted_loss @ uncounted
        return np.array([is_lost @ (counted + uncounted), is_lost @ counted, losses, counted_losses])

    def _down_sets(self, chains: Chains, traces: Sequence[Trace], piece: slice) -> tuple[Floats, Floats]:
        """Return the chance of each set of stages being down: with a failure that the PFH counts, and without one."""
        chains.deadline.check()
        if self._cause:
            counted, uncounted = chains.down_sets(self.stages[self._cause], piece)
        else:
            uncounted = none_down(len(traces), piece.stop - piece.start)
            counted = np.zeros_like(uncounted)
        for place, trace in enumerate(traces):
            stage, chance = frozenset({place}), trace.counted_down[piece]
            counted = with_outage(counted, stage, chance) + with_outage(uncounted * chance, stage, np.ones_like(chance))
            uncounted = uncounted * (1 - chance)
            if (chance := trace.uncounted_chance(piece)).any():
                counted, uncounted = with_outage(counted, stage, chance), with_outage(uncounted, stage, chance)
        return counted, uncounted

    def _hazard(self, chains: Chains) -> float | None:
        """Return the sum of the stages' hazards if every stage is needed, and otherwise None."""
        hazards = [chains.trace(stage).hazard for stage in self.stages.values()]
        return None if self._tolerated or None in hazards else sum(filter(None, hazards))
