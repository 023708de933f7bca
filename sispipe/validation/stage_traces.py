"""A tested stage over the mission: by one chain where that is small enough, else from the chains of its parts."""

from dataclasses import replace

import numpy as np

from sispipe.validation.chain import Floats
from sispipe.validation.channels import Failures, StagePlant
from sispipe.validation.mesh import Mesh
from sispipe.validation.multiphase import MultiPhaseChain, TooManyStatesError, Trace


def stage_trace(plant: StagePlant, mesh: Mesh, mission_hours: float) -> Trace:
    """`loss_probability` is None where the stage was taken apart."""
    try:
        return MultiPhaseChain(plant).trace(mesh, mission_hours)
    except TooManyStatesError:
        return _from_parts(plant, channel_traces(plant, mesh, mission_hours), shock_trace(plant, mesh, mission_hours))


def channel_traces(plant: StagePlant, mesh: Mesh, mission_hours: float) -> list[Trace]:
    """Each channel alone, without the shock."""
    by_kind = {
        channel: MultiPhaseChain(replace(plant, channels=(channel,), shock=Failures(), vote=1)).trace(
            mesh, mission_hours
        )
        for channel in set(plant.channels)
    }
    return [by_kind[channel] for channel in plant.channels]


def shock_trace(plant: StagePlant, mesh: Mesh, mission_hours: float) -> Trace:
    """The stage if it failed by shocks alone."""
    repairs = tuple(replace(channel, failures=Failures()) for channel in plant.channels)
    hidden, detected = (
        MultiPhaseChain(replace(plant, channels=repairs, shock=shock)).trace(mesh, mission_hours)
        for shock in (
            replace(plant.shock, detected_per_hour=0.0),
            Failures(detected_per_hour=plant.shock.detected_per_hour),
        )
    )
    return Trace(
        down=hidden.down + (1 - hidden.down) * detected.down,
        hidden=hidden.down,
        losses_per_hour=hidden.losses_per_hour * (1 - detected.down) + detected.losses_per_hour * (1 - hidden.down),
        counted_losses_per_hour=hidden.losses_per_hour * (1 - detected.down),
    )


def _from_parts(plant: StagePlant, channels: list[Trace], shock: Trace) -> Trace:
    """Exact without a shock. With one it errs on the safe side, as a channel may then be failed twice over."""
    critical = len(channels) - plant.vote  # with so many down, one more failure is a loss

    def by_number_down(traces: list[Trace], *, detected_only: bool = False) -> Floats:
        counts = np.zeros((len(channels) + 1, len(shock.down)))
        counts[0] = 1.0
        for trace in traces:
            down = trace.down - trace.hidden if detected_only else trace.down
            counts = counts * (1 - trace.down) + np.roll(counts, 1, axis=0) * down
        return counts

    losses, counted = np.zeros((2, len(shock.down)))
    for place, channel in enumerate(channels):
        others = channels[:place] + channels[place + 1 :]
        poised, clean = by_number_down(others)[critical], by_number_down(others, detected_only=True)[critical]
        losses += channel.losses_per_hour * poised
        counted += channel.losses_per_hour * (poised - clean) + channel.counted_losses_per_hour * clean
    counts, clean_counts = by_number_down(channels), by_number_down(channels, detected_only=True)
    voted_down, tainted = counts[critical + 1 :].sum(axis=0), np.maximum(counts - clean_counts, 0.0)
    counted += plant.shock.detected_per_hour * tainted[: critical + 1].sum(axis=0)
    return Trace(
        down=shock.down + (1 - shock.down) * voted_down,
        hidden=shock.hidden + (1 - shock.hidden) * tainted[critical + 1 :].sum(axis=0),
        losses_per_hour=losses * (1 - shock.down) + shock.losses_per_hour * (1 - voted_down),
        counted_losses_per_hour=counted * (1 - shock.down) + shock.counted_losses_per_hour * (1 - voted_down),
    )
