"""A stage taken apart, where it is too large for one chain or a wiring asks which of its channels are down.

Each channel and each shock has a chain of its own, and these are taken to be independent. That errs on the safe side,
as a channel may then be failed twice over. A shock on channels with different schedules is a `LingeringShock` instead.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sispipe.domain.calendar import Calendar
from sispipe.domain.deadline import Deadline
from sispipe.validation.arrays import Floats
from sispipe.validation.hardware.records import Channel, Failures, Shock, StageHardware
from sispipe.validation.hardware.schedule import Schedule
from sispipe.validation.markov.lingering_shock import LingeringShock
from sispipe.validation.markov.mesh import Mesh
from sispipe.validation.markov.multiphase import chain_trace
from sispipe.validation.structures.traces import Trace, loss_rates, none_down, with_bypasses, with_outage


class StageInParts:
    def __init__(self, stage: StageHardware, mesh: Mesh, deadline: Deadline) -> None:
        self._stage, self._mesh, self._deadline = stage, mesh, deadline
        self._lingering: list[LingeringShock] = []
        parts = [(frozenset({place}), _alone(stage, channel)) for place, channel in enumerate(stage.channels)]
        for shock in stage.shocks:
            struck = {place: stage.channels[place] for place in sorted(shock.places)}
            if len({channel.schedule for channel in struck.values()}) > 1:
                self._lingering += _lingering_shocks(shock, struck, mesh.calendar)
                # What is left of the shock is detected or constant, and no test or replacement bears on that.
                shock = replace(shock, failures=replace(shock.failures, undetected_per_hour=0.0))
                struck = {place: replace(channel, schedule=Schedule()) for place, channel in struck.items()}
            parts.append((shock.places, _shock_alone(stage, shock.failures, list(struck.values()))))
        traces = {part: chain_trace(part, mesh, deadline) for part in {part for _, part in parts}}
        self._parts = [(places, traces[part]) for places, part in parts]

    def trace(self) -> Trace:
        stage = self._stage
        is_down = np.bitwise_count(np.arange(2 ** len(stage.channels))) > stage.tolerated
        any_loss, counted_loss = loss_rates(stage, is_down)
        bypassed = self._mesh.bypassed(stage) & (stage.tolerated > 0)  # those of a NooN stage are left to its block
        rows = []
        for piece in self._mesh.pieces:
            counted, uncounted = (with_bypasses(sets, bypassed[:, piece]) for sets in self.down_sets(piece))
            both = counted + uncounted
            is_bypassed = bypassed[:, piece].any(axis=0)  # a loss is then never one to detected failures alone
            counted, uncounted = np.where(is_bypassed, both, counted), uncounted * ~is_bypassed
            counted_losses = any_loss @ counted + counted_loss @ uncounted
            rows.append([is_down @ both, is_down @ counted, any_loss @ both, counted_losses])
        down, counted_down, losses, counted_losses = np.hstack(rows)
        return Trace(down, counted_down, losses, counted_losses)

    def down_sets(self, piece: slice) -> tuple[Floats, Floats]:
        """Return the down sets with a failure that makes the PFH count a loss, and those without one."""
        self._deadline.check()
        counted = none_down(len(self._stage.channels), piece.stop - piece.start)
        for places, trace in self._parts:
            counted = with_outage(counted, places, trace.counted_down[piece])
        for shock in self._lingering:
            for instants, hours in self._mesh.phases_in(piece):
                self._deadline.check()
                counted[:, instants] = shock.added_to(counted[:, instants], hours)
        uncounted = np.zeros_like(counted)
        uncounted[0], counted[0] = counted[0], 0.0
        for places, trace in self._parts:
            if (chance := trace.uncounted_chance(piece)).any():
                counted, uncounted = with_outage(counted, places, chance), with_outage(uncounted, places, chance)
        return counted, uncounted


def _lingering_shocks(shock: Shock, struck: Mapping[int, Channel], calendar: Calendar) -> list[LingeringShock]:
    rates = shock.failures.undetected_by_hiding
    return [LingeringShock(rate, hiding.test, struck, calendar) for hiding, rate in rates.items() if rate]


def _alone(stage: StageHardware, channel: Channel) -> StageHardware:
    return replace(stage, channels=(channel,), shocks=(), vote=1)


def _shock_alone(stage: StageHardware, failures: Failures, struck: Sequence[Channel]) -> StageHardware:
    """Return the shock as a stage. It lasts until a vote that it defeats is restored, or else until the last repair."""
    if len(struck) > stage.tolerated:
        return replace(
            stage,
            channels=tuple(replace(channel, failures=Failures()) for channel in struck),
            shocks=(Shock(failures, frozenset(range(len(struck)))),),
            vote=len(struck) - stage.tolerated,
        )
    mttr_hours = max(channel.mttr_hours for channel in struck)
    mrt_hours = max(channel.mrt_hours for channel in struck)
    schedule = replace(struck[0].schedule, overhaul_hours=struck[0].schedule.shock_overhaul_hours)
    return _alone(stage, Channel(failures, mttr_hours, mrt_hours, schedule))
