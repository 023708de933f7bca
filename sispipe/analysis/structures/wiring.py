"""Layers of units with chosen links: the function works while working units are linked from first stage to last.

Sets of units are bit sets. `feeds[k][j]` is the set of units of stage k that are linked to unit j of stage k + 1.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.analysis.models.voting import ChannelStates
from sispipe.domain.design import Design, Link

Feeds = Sequence[Sequence[int]]


def feeds_of(design: Design) -> list[list[int]]:
    place = {name: index for index, name in enumerate(design.stages)}
    feeds = [[0] * len(stage.units) for stage in design.stages.values()][1:]
    for (stage, start), (_, end) in design.links or ():
        feeds[place[stage]][end] |= 1 << start
    return feeds


def feed_arrays(design: Design) -> list[np.ndarray]:
    """The design's feeds as a batch of one wiring."""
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
    """The distribution of the first stage's working set, by instant and set."""
    _, units, instants = states.own.shape
    reached = np.zeros((instants, 1 << units))
    reached[:, -1] = 1.0
    return _survivors(reached, states)


def next_survivors(active: Floats, sources: np.ndarray, states: ChannelStates) -> Floats:
    """One stage on, for many wirings: `active` is by wiring, instant and set; `sources` by wiring and unit."""
    wirings, instants, sets = active.shape
    units = sources.shape[1]
    cells = (np.arange(wirings * instants).reshape(wirings, instants, 1) << units) + _fed_sets(sources, sets)[:, None]
    reached = np.bincount(cells.ravel(), active.ravel(), wirings * instants << units)
    return _survivors(reached.reshape(wirings, instants, 1 << units).astype(float, copy=False), states)


def wired_failure(states: Sequence[ChannelStates], feeds: Sequence[np.ndarray]) -> Floats:
    """By wiring and instant, without the shocks that take a whole stage. `feeds[k]` is by wiring and unit."""
    first = first_survivors(states[0])
    active = np.broadcast_to(first, (len(feeds[0]), *first.shape))
    for sources, stage in zip(feeds, states[1:], strict=True):
        active = next_survivors(active, sources, stage)
    return active[..., 0]


def fault_tolerances(failures_by_unit: Sequence[Indices], feeds: Sequence[np.ndarray]) -> Indices:
    """By wiring and stage: the smallest cut, less one. `failures_by_unit` is how many failures each unit takes.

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
    """By wiring and working set of the earlier stage: the set of units that it feeds."""
    is_fed = (sources[:, None, :] & np.arange(sets)[:, None]) > 0
    return is_fed @ (1 << np.arange(sources.shape[1]))


def _survivors(reached: Floats, states: ChannelStates) -> Floats:
    """From the distribution of the set of units that a signal reaches, by instant and set, to that of working ones."""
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
