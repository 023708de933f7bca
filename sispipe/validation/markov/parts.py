"""A stage taken apart, where it is too large for one chain or a wiring asks which of its channels are down.

Each channel and each shock has a chain of its own, and these are taken to be independent. That errs on the safe side,
as a channel may then be failed twice over.
"""

from dataclasses import replace

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.validation.arrays import Bools, Floats
from sispipe.validation.hardware.records import Channel, Failures, Places, Shock, StageHardware
from sispipe.validation.markov.mesh import Mesh
from sispipe.validation.markov.multiphase import chain_trace
from sispipe.validation.structures.traces import Trace, mask_of, none_down, with_outage


class StageInParts:
    def __init__(self, stage: StageHardware, mesh: Mesh, deadline: Deadline) -> None:
        self._stage, self._mesh, self._deadline = stage, mesh, deadline
        parts = [(frozenset({place}), _alone(channel)) for place, channel in enumerate(stage.channels)]
        parts += [_shock_alone(stage, shock) for shock in stage.shocks]
        traces = {part: chain_trace(part, mesh, deadline) for part in {part for _, part in parts}}
        self._parts = [(places, traces[part]) for places, part in parts]

    def down_sets(self, piece: slice) -> Floats:
        """By set of channels and instant: the probability that just these channels are down."""
        counted, uncounted = self._split_down_sets(piece)
        return counted + uncounted

    def trace(self) -> Trace:
        stage = self._stage
        is_down = np.bitwise_count(np.arange(2 ** len(stage.channels))) > stage.tolerated
        any_loss, undetected_loss = self._loss_rates(is_down)
        rows = []
        for piece in self._mesh.pieces:
            counted, uncounted = self._split_down_sets(piece)
            both = counted + uncounted
            counted_losses = any_loss @ counted + undetected_loss @ uncounted
            rows.append([is_down @ both, is_down @ counted, any_loss @ both, counted_losses])
        down, counted_down, losses, counted_losses = np.hstack(rows)
        return Trace(down, counted_down, losses, counted_losses)

    def _loss_rates(self, is_down: Bools) -> tuple[Floats, Floats]:
        """By down set: the rate of all the failures that would complete a loss, and of the undetected ones."""
        masks = np.arange(len(is_down))
        any_loss, undetected_loss = np.zeros((2, len(masks)))
        for places, failures in self._stage.causes:
            completes = ~is_down & is_down[masks | mask_of(places)]
            any_loss += completes * failures.per_hour
            undetected_loss += completes * failures.undetected_per_hour
        return any_loss, undetected_loss

    def _split_down_sets(self, piece: slice) -> tuple[Floats, Floats]:
        """The down sets with an undetected failure among the causes, and those without one."""
        self._deadline.check()
        counted = none_down(len(self._stage.channels), piece.stop - piece.start)
        for places, trace in self._parts:
            counted = with_outage(counted, places, trace.counted_down[piece])
        uncounted = np.zeros_like(counted)
        uncounted[0], counted[0] = counted[0], 0.0
        for places, trace in self._parts:
            if (chance := _detected_chance(trace, piece)).any():
                counted, uncounted = with_outage(counted, places, chance), with_outage(uncounted, places, chance)
        return counted, uncounted


def _detected_chance(trace: Trace, piece: slice) -> Floats:
    """That a part is down by a detected failure, given that it has no undetected one."""
    down, undetected = trace.down[piece], trace.counted_down[piece]
    return np.clip((down - undetected) / np.maximum(1 - undetected, 1e-12), 0.0, 1.0)


def _alone(channel: Channel) -> StageHardware:
    return StageHardware((channel,), shocks=(), vote=1)


def _shock_alone(stage: StageHardware, shock: Shock) -> tuple[Places, StageHardware]:
    """One that defeats the vote lasts until enough channels are repaired, and any other until the slowest repair."""
    struck = [replace(stage.channels[place], failures=Failures()) for place in sorted(shock.places)]
    if len(struck) > stage.tolerated:
        shocks = (Shock(shock.failures, frozenset(range(len(struck)))),)
        return shock.places, StageHardware(tuple(struck), shocks, vote=len(struck) - stage.tolerated)
    slowest = replace(
        struck[0],
        failures=shock.failures,
        mttr_hours=max(channel.mttr_hours for channel in struck),
        mrt_hours=max(channel.mrt_hours for channel in struck),
    )
    return shock.places, _alone(slowest)
