"""Branch and bound as one would first write it, for problems that no library solves. Each may run out of time."""

import time
from itertools import combinations_with_replacement, pairwise, product

import moocore
import numpy as np

from benchmarks.peers import budgets_of, stage_tables


class _Clock:
    def __init__(self, seconds):
        self._end = time.monotonic() + seconds

    def check(self):
        if time.monotonic() > self._end:
            raise TimeoutError


def network_search(study, seconds):
    """The least unreliability. A node's bound gives each open stage the best option that the whole slack could buy."""
    clock, stages = _Clock(seconds), stage_tables(study)
    slack = budgets_of(study) - sum(types[:, 1:].min(axis=0) for types in stages.values()) + 1e-9
    tables = []
    for types in stages.values():
        least, options, grown = types[:, 1:].min(axis=0), types[:0], np.zeros((1, 3))
        while len(grown):
            grown = (grown[:, None] + types).reshape(-1, 3)
            grown = moocore.filter_dominated(grown[(grown[:, 1:] - least <= slack).all(axis=1)])
            options = np.concatenate([options, grown])
        options = moocore.filter_dominated(options)
        tables.append((np.exp(options[:, 0]), options[:, 1:] - least))
    is_up = np.array(list(product([False, True], repeat=len(stages))))
    columns = [[list(stages).index(stage) for stage in path] for path in study["architecture"]["paths"]]
    best = 1.0

    def descend(level, failure, left):
        """`failure` is by state of the open stages."""
        nonlocal best
        clock.check()
        down, amounts = (part[(tables[level][1] <= left).all(axis=1)] for part in tables[level])
        halves, lefts = failure.reshape(2, -1), left - amounts
        children = bounds = np.outer(down, halves[0]) + np.outer(1 - down, halves[1])
        for later_down, later_amounts in tables[level + 1 :]:
            least = np.where((later_amounts <= lefts[:, None]).all(axis=2), later_down, 1.0).min(axis=1)[:, None]
            half = bounds.shape[1] // 2
            bounds = least * bounds[:, :half] + (1 - least) * bounds[:, half:]
        for child in np.argsort(bounds[:, 0]):
            if bounds[child, 0] < best and level == len(tables) - 1:
                best = bounds[child, 0]
            elif bounds[child, 0] < best:
                descend(level + 1, children[child], lefts[child])

    descend(0, 1.0 - np.any([is_up[:, path].all(axis=1) for path in columns], axis=0), slack)
    return best


def wiring_search(stages, most_units, pfd_below, seconds):
    """The least cost at 1 a link, for three stages given as lists of (pfd, cost). It drops links depth first."""
    clock = _Clock(seconds)
    fillings = [
        [
            units
            for count in range(1, most_units + 1)
            for units in combinations_with_replacement(types, count)
            if np.prod([pfd for pfd, _ in units]) < pfd_below
        ]
        for types in stages
    ]
    prices = np.ix_(*([sum(cost for _, cost in units) for units in stage] for stage in fillings))
    working = np.ix_(*([1 - np.prod([pfd for pfd, _ in units]) for units in stage] for stage in fillings))
    price = np.where(1 - working[0] * working[1] * working[2] < pfd_below, sum(prices), np.inf)
    best = np.inf
    for index in np.argsort(price, axis=None):
        units = [
            [pfd for pfd, _ in stage[place]]
            for stage, place in zip(fillings, np.unravel_index(index, price.shape), strict=True)
        ]
        if price.flat[index] + 2 >= best:
            return best
        if price.flat[index] + sum(max(len(one), len(other)) for one, other in pairwise(units)) < best:
            best = min(best, price.flat[index] + _fewest_links(units, pfd_below, best - price.flat[index], clock))
    return best


def _fewest_links(units, pfd_below, fewest, clock):
    states = [np.array(list(product([False, True], repeat=len(ends)))) for ends in units[::2]]
    chances = [
        np.where(is_up, 1 - np.array(ends), ends).prod(axis=1) for is_up, ends in zip(states, units[::2], strict=True)
    ]
    linked = [np.ones((len(ends), len(units[1])), dtype=bool) for ends in units[::2]]
    links = [(side, place) for side in (0, 1) for place in np.ndindex(linked[side].shape)]

    def drop_from(first, count):
        nonlocal fewest
        clock.check()
        fewest = min(fewest, count)
        for position in range(first, len(links)):
            if count - (len(links) - position) >= fewest:
                return
            side, place = links[position]
            linked[side][place] = False
            passes = (states[0] @ linked[0])[:, None] & (states[1] @ linked[1])
            if chances[0] @ np.where(passes, units[1], 1.0).prod(axis=2) @ chances[1] < pfd_below:
                drop_from(position + 1, count - 1)
            linked[side][place] = True

    drop_from(0, len(links))
    return fewest
