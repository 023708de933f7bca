"""The chains of the models with tests: one for each stage, or one for each part of a stage that is too large."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from sispipe.domain.calendar import Calendar
from sispipe.domain.deadline import Deadline
from sispipe.domain.results.validation import PfdCurve
from sispipe.domain.study import Model
from sispipe.validation.arrays import Floats
from sispipe.validation.hardware.calendars import long_run_of
from sispipe.validation.hardware.records import Hardware, StageHardware, hazard_of
from sispipe.validation.markov.mesh import Mesh, mesh_of
from sispipe.validation.markov.multiphase import chain_trace
from sispipe.validation.markov.parts import StageInParts
from sispipe.validation.markov.solution import Course, Solution, any_down, curve_of
from sispipe.validation.markov.state_space import TooManyStatesError, most_states
from sispipe.validation.remembering import remembered
from sispipe.validation.structures.structure import Block, SingleStage, Structure
from sispipe.validation.structures.traces import Chains, Trace

_CURVE_PHASES = 130  # at most
_CURVE_POINTS = 60  # at least
_CURVE_POINTS_PER_PHASE = 8

_STATE_NOTE = "In the Markov states a stage counts as failed from its first loss on, although it is then repaired."


def solve_tested(structure: Structure, model: Model, deadline: Deadline) -> Solution:
    """All but the long run's PFDavg and PFH come from the mission, which starts with everything new."""
    mesh = mesh_of(structure.stages.values(), Calendar(model.mission_hours))
    chains = _TestedChains(mesh, deadline)
    stages = {name: chains.trace(stage) for name, stage in structure.stages.items()}
    blocks, downs = zip(*(_solve_block(block, chains, mesh) for block in structure.blocks), strict=True)
    down = any_down(downs)
    pfd_avg, pfh = _in_the_long_run(structure.blocks, deadline) if model.is_long_run else _means(blocks, down, mesh)
    return Solution(
        pfd_avg=min(pfd_avg, 1.0),
        pfh=pfh,
        hazard=sum(_hazard(trace, mesh) for trace in blocks),
        stage_hazards={name: _hazard(trace, mesh) for name, trace in stages.items()},
        draw_curve=lambda: _thinned_curve(mesh, down),
        notes=tuple(_approximations(structure.stages, stages, blocks)),
        state_notes=(_STATE_NOTE,),
    )


def follow_tested(stages: Sequence[StageHardware], model: Model, deadline: Deadline) -> Course:
    mesh = mesh_of(stages, long_run_of(stages) if model.is_long_run else Calendar(model.mission_hours))
    chains = _TestedChains(mesh, deadline)

    def down(stage: StageHardware) -> Floats:
        return chains.trace(stage).held_down(mesh.bypassed(stage).sum(axis=0) > stage.tolerated).down

    return Course(chains, down, mesh.weights)


def _means(blocks: Sequence[Trace], down: Floats, mesh: Mesh) -> tuple[float, float]:
    return mesh.mean(down), sum(mesh.mean(trace.counted_losses_per_hour) for trace in blocks)


def _in_the_long_run(blocks: Sequence[Block], deadline: Deadline) -> tuple[float, float]:
    """Each block has a calendar of its own, as a common one may be very long. Combining their means is the safe side.

    Those with bypasses share one, so that hours in which several are down by plan count once.
    """
    means = [
        _long_run_of_stage(next(iter(block.stages.values())), deadline)
        if isinstance(block, SingleStage)
        else _long_run_of_blocks([block], deadline)
        for block in blocks
        if not block.has_bypass
    ]
    if with_bypasses := [block for block in blocks if block.has_bypass]:
        means.append(_long_run_of_blocks(with_bypasses, deadline))
    pfd_avg = pfh = 0.0
    for own_pfd_avg, own_pfh in means:
        pfd_avg, pfh = pfd_avg + (1 - pfd_avg) * own_pfd_avg, pfh + own_pfh
    return pfd_avg, pfh


@remembered(lambda _: 0)
def _long_run_of_stage(stage: StageHardware, deadline: Deadline) -> tuple[float, float]:
    return _long_run_of_blocks([SingleStage({"stage": stage})], deadline)


def _long_run_of_blocks(blocks: Sequence[Block], deadline: Deadline) -> tuple[float, float]:
    stages = [stage for block in blocks for stage in block.stages.values()]
    mesh = mesh_of(stages, long_run_of(stages))
    chains = _TestedChains(mesh, deadline)
    traces, downs = zip(*(_solve_block(block, chains, mesh) for block in blocks), strict=True)
    return _means(traces, any_down(downs), mesh)


def _solve_block(block: Block, chains: Chains, mesh: Mesh) -> tuple[Trace, Floats]:
    """Return the trace in which its losses are counted, and the probability that it is down, by plan too."""
    if not block.has_bypass:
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
        if (trace := self._traces.get(stage)) is None:
            self.deadline.check()
            trace = self._traces[stage] = _stage_trace(stage, self._mesh, self.deadline)
        return trace

    def down_sets(self, stage: StageHardware, piece: slice) -> tuple[Floats, Floats]:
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
    """Return the chain's hazard, or else Vesely's approximation: the missions that are up are lost at a common rate."""
    if trace.hazard is not None:
        return trace.hazard
    intensity_per_hour = trace.losses_per_hour / np.maximum(1 - trace.down, 1e-12)
    return hazard_of(trace.down[0]) + mesh.mean(intensity_per_hour) * mesh.calendar.total_hours


def _approximations(hardware: Hardware, stages: Mapping[str, Trace], blocks: Sequence[Trace]) -> Iterator[str]:
    in_parts = {name: most_states(hardware[name]) for name, trace in stages.items() if trace.hazard is None}
    for limit in sorted(set(in_parts.values())):
        names = ", ".join(name for name in in_parts if in_parts[name] == limit)
        yield f"The chain of {names} would pass {limit} states, so each channel and each shock has its own."
    if any(trace.hazard is None for trace in blocks):
        yield "The equivalent failure rate is integrated from the frequency of losses, which approximates it."


def _thinned_curve(mesh: Mesh, down: Floats) -> PfdCurve:
    """Return a few instants of each phase, closer together at its start, and of very many phases only some."""
    phase_count, instant_count = len(mesh.start_hours), len(mesh.fractions)
    wanted = np.linspace(0, 1, max(_CURVE_POINTS_PER_PHASE, _CURVE_POINTS // phase_count)) ** 2
    instants = np.unique(np.searchsorted(mesh.fractions, wanted - 1e-9).clip(1, instant_count - 1))
    phases = np.unique(np.linspace(0, phase_count - 1, _CURVE_PHASES).round().astype(int))
    kept = (phases[:, None] * instant_count + instants).ravel()
    return curve_of(mesh.hours[kept], down[kept])
