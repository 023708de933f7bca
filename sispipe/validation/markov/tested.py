"""The chains of the models with tests: one for each stage, or one for each part of a stage that is too large."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.domain.results.validation import PfdCurve
from sispipe.validation.arrays import Floats
from sispipe.validation.hardware.records import Hardware, StageHardware, hazard_of
from sispipe.validation.markov.mesh import Mesh, mesh_of
from sispipe.validation.markov.multiphase import chain_trace
from sispipe.validation.markov.parts import StageInParts
from sispipe.validation.markov.solution import Solution, any_down, curve_of
from sispipe.validation.markov.state_space import TooManyStatesError, most_states
from sispipe.validation.remembering import remembered
from sispipe.validation.structures.structure import Block, Structure
from sispipe.validation.structures.traces import Chains, Trace

_CURVE_PHASES = 130  # at most
_CURVE_POINTS = 60  # at least
_CURVE_POINTS_PER_PHASE = 8

_STATE_NOTE = "In the Markov states a stage counts as failed from its first loss on, although it is then repaired."


def solve_tested(structure: Structure, mission_hours: float, deadline: Deadline) -> Solution:
    mesh = mesh_of(structure.stages.values(), mission_hours)
    chains = _TestedChains(mesh, deadline)
    stages = {name: chains.trace(stage) for name, stage in structure.stages.items()}
    blocks, downs = zip(*(_solve_block(block, chains, mesh) for block in structure.blocks), strict=True)
    down = any_down(downs)
    return Solution(
        pfd_avg=min(mesh.mean(down), 1.0),
        pfh=sum(mesh.mean(trace.counted_losses_per_hour) for trace in blocks),
        hazard=sum(_hazard(trace, mesh) for trace in blocks),
        stage_hazards={name: _hazard(trace, mesh) for name, trace in stages.items()},
        draw_curve=lambda: _thinned_curve(mesh, down),
        notes=tuple(_approximations(structure.stages, stages, blocks)),
        state_notes=(_STATE_NOTE,),
    )


def _solve_block(block: Block, chains: Chains, mesh: Mesh) -> tuple[Trace, Floats]:
    """The trace in which its losses are counted, and the probability that it is down, by plan too."""
    if not any(stage.has_bypass for stage in block.stages.values()):
        trace = block.trace(chains, {})
        return trace, trace.down
    bypassed = {name: mesh.bypassed(stage) for name, stage in block.stages.items()}
    trace = block.trace(chains, block.bypasses_in_force(bypassed))
    return trace, np.where(block.is_down(bypassed), 1.0, trace.down)


class _TestedChains:
    def __init__(self, mesh: Mesh, deadline: Deadline) -> None:
        self._mesh, self.deadline = mesh, deadline
        self._traces: dict[StageHardware, Trace] = {}
        self._parts: dict[StageHardware, StageInParts] = {}

    @property
    def pieces(self) -> list[slice]:
        return self._mesh.pieces

    def trace(self, stage: StageHardware) -> Trace:
        if stage not in self._traces:
            self.deadline.check()
            self._traces[stage] = _stage_trace(stage, self._mesh, self.deadline)
        return self._traces[stage]

    def down_sets(self, stage: StageHardware, piece: slice) -> Floats:
        if stage not in self._parts:
            self._parts[stage] = StageInParts(stage, self._mesh, self.deadline)
        return self._parts[stage].down_sets(piece)


@remembered(lambda trace: 5 * trace.down.nbytes)  # its four arrays, and the weights of the mesh in its key
def _stage_trace(stage: StageHardware, mesh: Mesh, deadline: Deadline) -> Trace:
    try:
        return chain_trace(stage, mesh, deadline)
    except TooManyStatesError:
        return StageInParts(stage, mesh, deadline).trace()


def _hazard(trace: Trace, mesh: Mesh) -> float:
    """Where no chain gives it, by Vesely's approximation: losses befall the missions that are up at a common rate."""
    if trace.hazard is not None:
        return trace.hazard
    intensity_per_hour = trace.losses_per_hour / np.maximum(1 - trace.down, 1e-12)
    return hazard_of(trace.down[0]) + mesh.mean(intensity_per_hour) * mesh.mission_hours


def _approximations(hardware: Hardware, stages: Mapping[str, Trace], blocks: Sequence[Trace]) -> Iterator[str]:
    in_parts = {name: most_states(hardware[name]) for name, trace in stages.items() if trace.hazard is None}
    for limit in sorted(set(in_parts.values())):
        names = ", ".join(name for name in in_parts if in_parts[name] == limit)
        yield f"The chain of {names} would pass {limit} states, so each channel and each shock has its own."
    if any(trace.hazard is None for trace in blocks):
        yield "The equivalent failure rate is integrated from the frequency of losses, which approximates it."


def _thinned_curve(mesh: Mesh, down: Floats) -> PfdCurve:
    """A few instants of each phase, closer together at its start, and of very many phases only some."""
    phase_count, instant_count = len(mesh.start_hours), len(mesh.fractions)
    wanted = np.linspace(0, 1, max(_CURVE_POINTS_PER_PHASE, _CURVE_POINTS // phase_count)) ** 2
    instants = np.unique(np.searchsorted(mesh.fractions, wanted - 1e-9).clip(1, instant_count - 1))
    phases = np.unique(np.linspace(0, phase_count - 1, _CURVE_PHASES).round().astype(int))
    kept = (phases[:, None] * instant_count + instants).ravel()
    return curve_of(mesh.hours[kept], down[kept])
