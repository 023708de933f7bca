"""Stages whose units are linked one by one. A unit passes the signal if it is up and a linked unit feeds it.

The probabilities are worked out from the last stage back to the first, for each set of units that may be fed. The
units of a stage need not be independent for that, so common cause is covered.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sispipe.domain.system.design import Link
from sispipe.validation.arrays import Bools, Floats, Integers
from sispipe.validation.hardware.records import Hardware, StageHardware
from sispipe.validation.structures.structure import Block, ChannelStates
from sispipe.validation.structures.traces import Chains, Trace, mask_of, with_bypasses


class Wiring(Block):
    notes = ("The Markov states count the loss of whole stages. The function's own figures also count the links.",)

    def __init__(self, stages: Hardware, links: Sequence[Link]) -> None:
        super().__init__(stages)
        self._links = links

    def is_down(self, down: ChannelStates) -> Bools:
        first, *later = self.stages
        passes = ~down[first]
        for name in later:
            is_fed = np.zeros_like(down[name])
            for (_, source), (stage, target) in self._links:
                if stage == name:
                    is_fed[target] |= passes[source]
            passes = is_fed & ~down[name]
        return ~np.any(passes, axis=0)

    def trace(self, chains: Chains, bypassed: ChannelStates) -> Trace:
        """A wiring has no PFH, so no loss is told from another."""
        down, losses = np.hstack([self._down_and_losses(chains, bypassed, piece) for piece in chains.pieces])
        return Trace(down, down, losses, losses)

    def bypasses_in_force(self, bypassed: ChannelStates) -> ChannelStates:
        """Any unit may be the only one on a path here, so all bypasses are lifted together."""
        is_planned = self.is_down(bypassed)
        return {name: bypassed[name] & ~is_planned for name in self.stages}

    def _down_and_losses(self, chains: Chains, bypassed: ChannelStates, piece: slice) -> Floats:
        # By what is fed and by instant. After the last stage, either nothing is fed or the function's output is.
        down, losses = np.array([[1.0], [0.0]]), np.zeros((2, 1))
        for name, stage in reversed(list(self.stages.items())):
            chains.deadline.check()
            down_sets = np.add(*chains.down_sets(stage, piece))
            if bypassed:
                down_sets = with_bypasses(down_sets, bypassed[name][:, piece])
            inflow = _net_inflow_per_hour(stage, down_sets)
            outcomes = self._outcomes[name]
            losses = np.array([(down_sets * losses[row] + inflow * down[row]).sum(axis=0) for row in outcomes])
            down = np.array([(down_sets * down[row]).sum(axis=0) for row in outcomes])
        return np.vstack([down, np.maximum(losses, 0.0)])

    @cached_property
    def _outcomes(self) -> dict[str, Integers]:
        """This gives the set of units that a stage feeds, by stage, by its set that is fed and its set that is down.

        Only the fed sets that can occur are listed, and each is known by its place in that list.
        """
        outcomes = {}
        *earlier, last = self.stages
        fed = np.array([2 ** len(self.stages[earlier[0]].channels) - 1])
        for name, stage in self.stages.items():
            passing = fed[:, None] & ~np.arange(2 ** len(stage.channels))
            if name == last:
                outcomes[name] = (passing > 0).astype(np.int64)
            else:
                fed, places = np.unique(self._fed_by(name, passing), return_inverse=True)
                outcomes[name] = places.reshape(passing.shape)
        return outcomes

    def _fed_by(self, name: str, passing: Integers) -> Integers:
        fed = np.zeros_like(passing)
        for (stage, source), (_, target) in self._links:
            if stage == name:
                fed |= (passing >> source & 1) << target
        return fed


def _net_inflow_per_hour(stage: StageHardware, down_sets: Floats) -> Floats:
    """Return how often failures lead into each down set, less how often they lead out of it."""
    masks = np.arange(len(down_sets))
    rates = np.zeros((len(masks), len(masks)))  # by the set after and the set before
    for places, failures in stage.causes:
        rates[masks | mask_of(places), masks] += failures.per_hour
    np.fill_diagonal(rates, 0.0)
    return (rates - np.diag(rates.sum(axis=0))) @ down_sets
