"""The multi-phase Markov chain of a stage: continuous between the tests, with a jump at each."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.validation.arrays import Floats, Integers
from sispipe.validation.hardware.records import StageHardware, hazard_of
from sispipe.validation.markov.chain import transition_ladder
from sispipe.validation.markov.mesh import Mesh
from sispipe.validation.markov.state_space import StateSpace
from sispipe.validation.structures.traces import Trace

_REMEMBERED_PHASES = 100  # of different lengths


def chain_trace(stage: StageHardware, mesh: Mesh, deadline: Deadline) -> Trace:
    """Raises TooManyStatesError where one chain cannot hold the stage."""
    space = StateSpace(stage, mesh.mission_hours)
    readings = _readings(space)

    @lru_cache(_REMEMBERED_PHASES)
    def solve_phase(length_hours: float) -> tuple[Floats, Floats]:
        """The transition matrix of a whole phase, and by starting state the readings at each of its instants."""
        ladder = transition_ladder(space.rates, length_hours, mesh.halvings)
        ahead = [readings]
        for doublings in mesh.doublings:
            ahead.append(ladder[doublings] @ ahead[-1])
        return ladder[-1], np.hstack(ahead)

    rows, chances = [], space.start
    for jump, length_hours in _phases(space, mesh, deadline):
        if jump is not None:
            chances = np.bincount(jump, chances, len(chances))
        whole_phase, ahead = solve_phase(length_hours)
        rows.append(chances @ ahead)
        chances = chances @ whole_phase
    down, counted_down, losses, counted_losses = np.concatenate(rows).reshape(-1, readings.shape[1]).T
    return Trace(down, counted_down, losses, counted_losses, hazard_of(_loss_probability(space, mesh, deadline)))


def _phases(space: StateSpace, mesh: Mesh, deadline: Deadline) -> Iterator[tuple[Integers | None, float]]:
    """The jump with which each phase starts, if this stage has one then, and the phase's length."""
    for start_hours, length_hours in zip(mesh.start_hours.tolist(), mesh.length_hours.tolist(), strict=True):
        deadline.check()
        yield space.jumps.get(start_hours), length_hours


def _readings(space: StateSpace) -> Floats:
    """By state, the four figures of a trace."""
    is_down = space.is_down
    is_counted = is_down & space.has_undetected
    losses, counted_losses = (~is_down * (space.rates @ lost) for lost in (is_down, is_counted))
    return np.column_stack([is_down, is_counted, losses, counted_losses])


def _loss_probability(space: StateSpace, mesh: Mesh, deadline: Deadline) -> float:
    """Of being down at any time: from the same chain, with all down states as a last one that is never left."""
    up = np.flatnonzero(~space.is_down)
    lost = len(up)
    lumped = np.full(len(space.start), lost)  # the new number of each state
    lumped[up] = np.arange(len(up))
    rates = np.zeros((lost + 1, lost + 1))
    rates[:lost] = space.rates[up] @ np.eye(lost + 1)[lumped]
    whole_phase = lru_cache(_REMEMBERED_PHASES)(lambda length_hours: transition_ladder(rates, length_hours, 0)[-1])

    chances = np.bincount(lumped, space.start, lost + 1).astype(float)
    for jump, length_hours in _phases(space, mesh, deadline):
        if jump is not None:
            chances = np.bincount(np.append(lumped[jump[up]], lost), chances, lost + 1)
        chances = chances @ whole_phase(length_hours)
    return float(chances[lost])
