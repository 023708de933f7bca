"""PFDavg of undetected failures by plain enumeration and the midpoint rule. It shares no code with the product."""

import math
from itertools import pairwise, product

import numpy as np

YEAR = 8760


def midpoints(mission_hours=10 * YEAR, step_hours=2.0):
    return np.arange(step_hours / 2, mission_hours, step_hours)


def nested_shocks(rates, beta):
    """Each channel's own rate, and the shocks as pairs of a set of channels and a rate."""
    order = sorted(range(len(rates)), key=lambda channel: -rates[channel])
    together = {len(rates) + 1: 0.0}
    for count in range(2, len(rates) + 1):
        worst = [rates[channel] for channel in order[:count]]
        together[count] = min(beta * math.prod(worst) ** (1 / count), worst[-1])
    own = [rate - together[max(order.index(channel) + 1, 2)] for channel, rate in enumerate(rates)]
    return own, [(set(order[:count]), together[count] - together[count + 1]) for count in range(2, len(rates) + 1)]


def chance_of(is_lost, events):
    """`events` are independent, each a set of channels and the chance that it has failed them."""
    total = 0.0
    for happened in product([False, True], repeat=len(events)):
        if is_lost(set().union(*(channels for (channels, _), has in zip(events, happened, strict=True) if has))):
            total += math.prod(p if has else 1 - p for (_, p), has in zip(events, happened, strict=True))
    return total


def stage_events(rates, beta, exposure_hours):
    own, shocks = nested_shocks(rates, beta)
    sources = [*(({channel}, rate) for channel, rate in enumerate(own)), *shocks]
    return [(channels, -np.expm1(-rate * exposure_hours)) for channels, rate in sources]


def stage_down(rates, vote, beta, exposure_hours):
    events = stage_events(rates, beta * (vote < len(rates)), exposure_hours)
    return chance_of(lambda failed: len(rates) - len(failed) < vote, events)


def exposure_since(test_hours, hours):
    """The time since the last of these tests, or since the start."""
    starts = np.array([0.0, *test_hours])
    return hours - starts[np.searchsorted(starts, hours, side="right") - 1]


def long_run_instants(count=400_000):
    """Hours that are spread evenly over any cycle: the multiples of a step that has no ratio to it."""
    return (np.arange(count) + 0.5) * YEAR * 1000 * (math.sqrt(5) - 1) / 2


def pair_down(hours, rate, beta, coverage, intervals, lives, *, is_on_top):
    """Either of two channels, each mended by its own tests and renewed after its life, or else overhauled."""
    missed = [hours % (life or 10 * YEAR) for life in lives]
    found = [
        np.minimum(hours % interval, hours % (life or np.inf)) for interval, life in zip(intervals, lives, strict=True)
    ]
    both = coverage * np.minimum(*found) + (1 - coverage) * np.minimum(*missed)
    exposures = [coverage * own + (1 - coverage) * unseen for own, unseen in zip(found, missed, strict=True)]
    alone = [-np.expm1(-rate * ((1 + beta * is_on_top) * exposure - beta * both)) for exposure in exposures]
    return 1 - np.exp(-beta * rate * both) * (1 - alone[0] * alone[1])


def separately_tested_down(rate, vote, beta, ages, bypassed):
    """Identical channels with their own ages. Given the age of the latest shock, they are independent."""
    channels = range(len(ages))
    edges = np.sort([0 * ages[0], *ages, np.inf + ages[0]], axis=0)
    total = 0.0
    for younger, older in pairwise(edges):
        chance = np.exp(-beta * rate * younger) - np.exp(-beta * rate * older)
        own = [-np.expm1(-(1 - beta) * rate * age) for age in ages]
        events = [({i}, np.where((ages[i] >= older) | bypassed[i], 1.0, own[i])) for i in channels]
        total += chance * chance_of(lambda failed: len(ages) - len(failed) < vote, events)
    return total
