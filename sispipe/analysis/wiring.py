"""Layers of units with chosen links: the function works while working units are linked from first stage to last.

Sets of units are bit sets. `feeds[k][j]` is the set of units of stage k that are linked to unit j of stage k + 1.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sispipe.analysis.batch import Floats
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


def survivors(reached: Floats, unit_down: Floats) -> Floats:
    """From the distribution of the set of units that a signal reaches (last axis) to that of the working ones.

    `unit_down` is by unit, then by anything that broadcasts against the other axes of `reached`.
    """
    active = np.array(reached, order="C")
    for unit, down in enumerate(unit_down):
        halves = active.reshape(*active.shape[:-1], active.shape[-1] >> unit + 1, 2, 1 << unit)
        lost = halves[..., 1, :] * down[..., None, None]
        halves[..., 0, :] += lost
        halves[..., 1, :] *= 1 - down[..., None, None]
    return active


def first_survivors(unit_down: Floats) -> Floats:
    """The distribution of the first stage's working set, by instant and set."""
    reached = np.zeros((unit_down.shape[1], 1 << len(unit_down)))
    reached[:, -1] = 1.0
    return survivors(reached, unit_down)


def next_survivors(active: Floats, sources: np.ndarray, unit_down: Floats) -> Floats:
    """One stage on, for many wirings: `active` is by wiring, instant and set; `sources` by wiring and unit."""
    wirings, instants, sets = active.shape
    units = len(unit_down)
    is_fed = (sources[:, None, :] & np.arange(sets)[:, None]) > 0
    fed_set = is_fed @ (1 << np.arange(units))
    cells = (np.arange(wirings * instants).reshape(wirings, instants, 1) << units) + fed_set[:, None, :]
    reached = np.bincount(cells.ravel(), active.ravel(), wirings * instants << units)
    return survivors(reached.reshape(wirings, instants, 1 << units).astype(float, copy=False), unit_down)


def wired_failure(unit_down: Sequence[Floats], feeds: Sequence[np.ndarray]) -> Floats:
    """By wiring and instant. `unit_down[k]` is by unit and instant, `feeds[k]` by wiring and unit."""
    first = first_survivors(unit_down[0])
    active = np.broadcast_to(first, (len(feeds[0]), *first.shape))
    for sources, down in zip(feeds, unit_down[1:], strict=True):
        active = next_survivors(active, sources, down)
    return active[..., 0]


def units_on_a_path(feeds: Feeds, first_stage_units: int) -> list[int]:
    """For each stage, how many of its units lie on some chain of links from the first stage to the last."""
    fed = [(1 << first_stage_units) - 1]
    for sources in feeds:
        fed.append(sum(1 << unit for unit, source in enumerate(sources) if source & fed[-1]))
    for stage in reversed(range(len(feeds))):
        feeding = 0
        for unit, source in enumerate(feeds[stage]):
            feeding |= source if fed[stage + 1] >> unit & 1 else 0
        fed[stage] &= feeding
    return [units.bit_count() for units in fed]
