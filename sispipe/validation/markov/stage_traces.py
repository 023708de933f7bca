"""A tested stage over the mission: by one chain where that is small enough, else from the chains of its parts."""

from dataclasses import replace

from sispipe.domain.deadline import Deadline
from sispipe.validation.channels import Channel, Failures, Shock, StageHardware
from sispipe.validation.markov.mesh import Mesh
from sispipe.validation.markov.multiphase import MultiPhaseChain, TooManyStatesError, Trace
from sispipe.validation.markov.parts import Part, voted_trace


def stage_trace(stage: StageHardware, mesh: Mesh, deadline: Deadline) -> Trace:
    """`loss_probability` is None where the stage was taken apart."""
    try:
        return MultiPhaseChain(stage, deadline).trace(mesh)
    except TooManyStatesError:
        return voted_trace(parts_of(stage, mesh, deadline), stage.tolerated, deadline)


def parts_of(stage: StageHardware, mesh: Mesh, deadline: Deadline) -> list[Part]:
    """Each channel alone, and then each shock alone."""
    everyone = frozenset(range(len(stage.channels)))
    alone = [(frozenset({place}), _one_channel(stage, channel)) for place, channel in enumerate(stage.channels)]
    for shock in stage.shocks:
        if len(shock.places) > stage.tolerated:
            alone.append((everyone, _failing_by_shock_alone(stage, shock)))
        else:
            alone.append((shock.places, _one_channel(stage, _until_slowest_repair(stage, shock))))
    traces = {hardware: MultiPhaseChain(hardware, deadline).trace(mesh) for hardware in {part for _, part in alone}}
    return [Part(places, traces[hardware]) for places, hardware in alone]


def _one_channel(stage: StageHardware, channel: Channel) -> StageHardware:
    return replace(stage, channels=(channel,), shocks=(), vote=1)


def _failing_by_shock_alone(stage: StageHardware, shock: Shock) -> StageHardware:
    struck = tuple(replace(stage.channels[place], failures=Failures()) for place in sorted(shock.places))
    shocks = (Shock(shock.failures, frozenset(range(len(struck)))),)
    return replace(stage, channels=struck, shocks=shocks, vote=len(struck) - stage.tolerated)


def _until_slowest_repair(stage: StageHardware, shock: Shock) -> Channel:
    struck = [stage.channels[place] for place in shock.places]
    return Channel(
        shock.failures, max(channel.mttr_hours for channel in struck), max(channel.mrt_hours for channel in struck)
    )
