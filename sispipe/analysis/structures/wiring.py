"""Stages with chosen links between their units. The function works while a linked chain of units works throughout.

Sets of units are bit sets. `feeds[k][j]` is the set of units of stage k that are linked to unit j of stage k + 1.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import pairwise

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.analysis.integrity import Redundancy, StageIntegrity
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.models.voting import ChannelStates, either
from sispipe.analysis.structures.structure import Stages, Structure
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design, Link
from sispipe.domain.target import COST, LIFECYCLE_COST

Feeds = Sequence[Sequence[int]]


class Wiring(Structure):
    tells_channels_apart = True

    def __init__(self, study: Study, grid: TimeGrid | None) -> None:
        super().__init__(study, grid)
        self.shared_grid = self._grid_for(study.function.stages)
        self._integrity = {stage.name: StageIntegrity(stage, study.target) for stage in study.stages}

    def grid(self, stage: str) -> TimeGrid:
        return self.shared_grid

    def pfd(self, design: Design, stages: Stages, deadline: Deadline = NEVER) -> Floats:
        states, feeds, pfd = [stage.states for stage in stages.values() if stage.states], feed_arrays(design), []
        for row in range(max(len(stage.own) for stage in states)):
            deadline.check()
            pfd.append(self.pfd_by_wiring([one if len(one.own) == 1 else one[row : row + 1] for one in states], feeds))
        return np.concatenate(pfd)

    def pfd_by_wiring(self, states: Sequence[ChannelStates], feeds: Sequence[np.ndarray]) -> Floats:
        """Return each wiring's PFD for one choice of units. A shock that takes a whole stage takes the function."""
        down = reduce(either, [stage.shock for stage in states], _no_chain_works(states, feeds))
        return down @ self.shared_grid.weights

    def summands(self, design: Design, stages: Stages) -> Sequence[Mapping[str, Floats]]:
        links_cost = np.array([self._study.architecture.link_cost * len(design.links or ())])
        return [*super().summands(design, stages), {COST: links_cost, LIFECYCLE_COST: links_cost}]

    def redundancies(self, design: Design, own: Mapping[str, Redundancy]) -> Mapping[str, Redundancy]:
        tolerances, spare = (values[0].tolist() for values in self.redundancy_by_wiring(design, feed_arrays(design)))
        return dict(zip(design.stages, map(Redundancy, tolerances, spare), strict=True))

    def redundancy_by_wiring(self, units: Design, feeds: Sequence[np.ndarray]) -> tuple[Indices, Mask]:
        """Return, by wiring and stage, its fault tolerance, and whether it is redundant."""
        failures = [
            self._integrity[name].failures_to_lose[[self._study.stage(name).type_index[unit] for unit in stage.units]]
            for name, stage in units.stages.items()
        ]
        tolerances = _fault_tolerances(failures, feeds)
        if all(counts.max() == 1 for counts in failures):
            return tolerances, tolerances > 0
        return tolerances, _fault_tolerances([np.ones_like(counts) for counts in failures], feeds) > 0


def feeds_of(design: Design) -> list[list[int]]:
    place = {name: index for index, name in enumerate(design.stages)}
    feeds = [[0] * len(stage.units) for stage in design.stages.values()][1:]
    for (stage, start), (_, end) in design.links or ():
        feeds[place[stage]][end] |= 1 << start
    return feeds


def feed_arrays(design: Design) -> list[np.ndarray]:
    """Return the design's feeds as a batch of one wiring."""
    return [np.array([sources]) for sources in feeds_of(design)]


def links_of(feeds: Feeds, stage_names: Sequence[str]) -> tuple[Link, ...]:
    return tuple(
        ((earlier, start), (later, end))
        for (earlier, later), sources in zip(pairwise(stage_names), feeds, strict=True)
        for start in range(max(sources).bit_length())
        for end, source in enumerate(sources)
        if source >> start & 1
    )


def first_survivors(states: ChannelStates) -> Floats:
    """Return the distribution of the first stage's working set, by instant and set."""
    _, units, instants = states.own.shape
    reached = np.zeros((instants, 1 << units))
    reached[:, -1] = 1.0
    return _survivors(reached, states)


def next_survivors(active: Floats, sources: np.ndarray, states: ChannelStates) -> Floats:
    """Return the distribution of the next stage's working set. `active` and `sources` have a row for each wiring."""
    wirings, instants, sets = active.shape
    units = sources.shape[1]
    cells = (np.arange(wirings * instants).reshape(wirings, instants, 1) << units) + _fed_sets(sources, sets)[:, None]
    reached = np.bincount(cells.ravel(), active.ravel(), wirings * instants << units)
    return _survivors(reached.reshape(wirings, instants, 1 << units).astype(float, copy=False), states)


def _no_chain_works(states: Sequence[ChannelStates], feeds: Sequence[np.ndarray]) -> Floats:
    """Return the PFD by wiring and instant, without shocks that take a whole stage. A feed is by wiring and unit."""
    first = first_survivors(states[0])
    active = np.broadcast_to(first, (len(feeds[0]), *first.shape))
    for sources, stage in zip(feeds, states[1:], strict=True):
        active = next_survivors(active, sources, stage)
    return active[..., 0]


def _fault_tolerances(failures_by_unit: Sequence[Indices], feeds: Sequence[np.ndarray]) -> Indices:
    """Return, by wiring and stage, the smallest cut, less one. `failures_by_unit` is how many failures each unit takes.

    No minimal cut spans two stages that are fully linked, so each run of stages between such pairs is judged on its
    own, and all its stages get its smallest cut. A further link never lowers a tolerance.
    """
    wirings = len(feeds[0])
    smallest_cuts, starts_run = [], [np.ones(wirings, dtype=bool)]
    fewest = np.zeros((wirings, 0))  # by wiring and set: the fewest failures after which that set passes the signal
    for stage, failures in enumerate(failures_by_unit):
        reached = np.full((wirings, 1 << len(failures)), np.inf)
        if stage:
            sources, sets = feeds[stage - 1], fewest.shape[1]
            starts_run.append((sources == sets - 1).all(axis=1))
            np.minimum.at(reached, (np.arange(wirings)[:, None], _fed_sets(sources, sets)), fewest)
        reached[starts_run[-1]] = np.append(np.full(reached.shape[1] - 1, np.inf), 0.0)
        for unit, count in enumerate(failures):
            halves = reached.reshape(wirings, -1, 2, 1 << unit)
            halves[:, :, 0] = np.minimum(halves[:, :, 0], halves[:, :, 1] + count)
        fewest = reached
        smallest_cuts.append(fewest[:, 0])
    for stage in reversed(range(len(feeds))):
        smallest_cuts[stage] = np.where(starts_run[stage + 1], smallest_cuts[stage], smallest_cuts[stage + 1])
    return np.maximum(np.column_stack(smallest_cuts) - 1, 0).astype(np.intp)


def _fed_sets(sources: np.ndarray, sets: int) -> Indices:
    """Return, by wiring and working set of the earlier stage, the set of units that it feeds."""
    is_fed = (sources[:, None, :] & np.arange(sets)[:, None]) > 0
    return is_fed @ (1 << np.arange(sources.shape[1]))


def _survivors(reached: Floats, states: ChannelStates) -> Floats:
    """Turn the distribution of the set of units that a signal reaches into that of the set which passes it on."""
    active = np.array(reached, order="C")
    for unit, down in enumerate(states.own[0]):
        _fail_unit(active, unit, down[:, None, None])
    for outage in states.outages:
        struck = active.copy()
        for unit in np.flatnonzero(outage.channels[0]).tolist():
            _fail_unit(struck, unit, np.ones(1))
        probability = outage.probability[0][:, None]
        active = active * (1 - probability) + struck * probability
    return active


def _fail_unit(active: Floats, unit: int, probability: Floats) -> None:
    without_and_with = active.reshape(*active.shape[:-1], active.shape[-1] >> unit + 1, 2, 1 << unit)
    without_and_with[..., 0, :] += without_and_with[..., 1, :] * probability
    without_and_with[..., 1, :] *= 1 - probability
