"""The multi-phase Markov chain of a stage: continuous between the tests and replacements, with a jump at each."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sispipe.domain.calendar import Calendar
from sispipe.domain.deadline import Deadline
from sispipe.validation.arrays import Floats, Integers
from sispipe.validation.hardware.records import Places, StageHardware, hazard_of
from sispipe.validation.markov.chain import transition_ladder
from sispipe.validation.markov.mesh import Mesh, mesh_of
from sispipe.validation.markov.state_space import StateSpace
from sispipe.validation.remembering import remembered
from sispipe.validation.structures.traces import Trace

_REMEMBERED_PHASES = 100  # of different lengths
_NOBODY: Places = frozenset()


class _Phase(NamedTuple):
    jump: Integers | None  # with which it starts, if this stage has one then
    length_hours: float
    bypassed: Places


def chain_trace(stage: StageHardware, mesh: Mesh, deadline: Deadline) -> Trace:
    """Return the stage's trace, or raise TooManyStatesError where one chain cannot hold the stage."""
    space = _state_space(stage, mesh.calendar)

    @lru_cache(_REMEMBERED_PHASES)
    def solve_phase(length_hours: float, bypassed: Places) -> tuple[Floats, Floats]:
        """Return the transition matrix of a whole phase, and by starting state the readings at each of its instants."""
        ladder = transition_ladder(space.rates, length_hours, mesh.halvings)
        ahead = [_readings(space, bypassed)]
        for doublings in mesh.doublings:
            ahead.append(ladder[doublings] @ ahead[-1])
        return ladder[-1], np.hstack(ahead)

    rows, chances = [], space.start
    for jump, length_hours, bypassed in _phases(stage, space, mesh, deadline):
        if jump is not None:
            chances = np.bincount(jump, chances, len(chances))
        whole_phase, ahead = solve_phase(length_hours, bypassed)
        rows.append(chances @ ahead)
        chances = chances @ whole_phase
    down, counted_down, losses, counted_losses = np.concatenate(rows).reshape(len(mesh.weights), -1).T
    hazard = None if mesh.calendar.is_long_run else _hazard(stage, mesh.calendar, deadline)
    return Trace(down, counted_down, losses, counted_losses, hazard)


@remembered(lambda space: space.bytes_held)
def _state_space(stage: StageHardware, calendar: Calendar) -> StateSpace:
    return StateSpace(stage, calendar)


def _phases(stage: StageHardware, space: StateSpace, mesh: Mesh, deadline: Deadline) -> Iterator[_Phase]:
    """The bypasses of a NooN stage are left to its block, which knows whether they put the function down."""
    bypassed = [_NOBODY] * len(mesh.start_hours)
    if stage.has_bypass and stage.tolerated:
        bypassed = [frozenset(np.flatnonzero(row).tolist()) for row in stage.bypassed(mesh.middle_hours).T]
    for start, length_hours, places in zip(mesh.start_hours, mesh.length_hours.tolist(), bypassed, strict=True):
        deadline.check()
        yield _Phase(space.jumps.get(start), length_hours, places)


def _readings(space: StateSpace, bypassed: Places) -> Floats:
    """Return the four figures of a trace for each state."""
    is_down = space.is_down(bypassed)
    is_counted = is_down if bypassed else is_down & space.has_counted_failure
    losses, counted_losses = (~is_down * (space.rates @ lost) for lost in (is_down, is_counted))
    return np.column_stack([is_down, is_counted, losses, counted_losses])


@remembered(lambda _: 0)
def _hazard(stage: StageHardware, calendar: Calendar, deadline: Deadline) -> float:
    """Return the hazard from the same chain, in which every loss now leads to a last state that is never left."""
    space = _state_space(stage, calendar)
    up = np.flatnonzero(~space.is_down(_NOBODY))
    lost = len(up)
    renumbered = np.full(len(space.start), lost)
    renumbered[up] = np.arange(len(up))

    @lru_cache(_REMEMBERED_PHASES)
    def whole_phase(length_hours: float, bypassed: Places) -> Floats:
        is_down = space.is_down(bypassed)
        is_loss = ~is_down[up, None] & is_down  # by the state before and the state after
        rates = np.zeros((lost + 1, lost + 1))
        np.add.at(rates, (np.arange(lost)[:, None], np.where(is_loss, lost, renumbered)), space.rates[up])
        return transition_ladder(rates, length_hours, 0)[-1]

    chances = np.bincount(renumbered, space.start, lost + 1).astype(float)
    for jump, length_hours, bypassed in _phases(stage, space, mesh_of([stage], calendar), deadline):
        if jump is not None:
            chances = np.bincount(np.append(renumbered[jump[up]], lost), chances, lost + 1)
        chances = chances @ whole_phase(length_hours, bypassed)
    return hazard_of(float(chances[lost]))
