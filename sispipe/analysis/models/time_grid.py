"""Quadrature over a calendar whose integrand jumps at each test and relaxes as repairs end."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.domain.calendar import Calendar

_PANEL_GROWTH = 3.0
_TRANSIENT_NODES = 3
_SMOOTH_NODES = 7
_TRANSIENT_LENGTHS = 9.0  # after this many time constants a transient is below 0.02 % of its start
_SHORTEST_PANEL_SHARE = 1e-5  # of a segment: a faster transient carries no weight


@dataclass(frozen=True, eq=False)
class TimeGrid:
    hours: Floats
    weights: Floats  # they add up to one
    calendar: Calendar


@cache
def gauss_legendre(nodes: int) -> tuple[Floats, Floats]:
    """Return points and weights on [0, 1]."""
    points, weights = np.polynomial.legendre.leggauss(nodes)
    return (points + 1) / 2, weights / 2


def time_grid(jumps: Iterable[Floats], calendar: Calendar, transient_hours: Sequence[float]) -> TimeGrid:
    """Return Gauss-Legendre panels between the jumps, graded after each to resolve the given time constants."""
    cuts = np.unique(np.concatenate([calendar.start_hours, calendar.start_hours + calendar.window_hours, *jumps]))
    is_counted = calendar.counts((cuts[:-1] + cuts[1:]) / 2)
    starts, lengths = cuts[:-1][is_counted], np.diff(cuts)[is_counted]
    longest = lengths.max()
    transients = [hours for hours in transient_hours if 0 < hours < longest]
    edges = [0.0]
    if transients:
        edges.append(max(min(transients) / 2, longest * _SHORTEST_PANEL_SHARE))
        while edges[-1] < min(longest, _TRANSIENT_LENGTHS * max(transients)):
            edges.append(edges[-1] * _PANEL_GROWTH)
    hours, weights = [], []
    for begin, end in zip(edges, [*edges[1:], np.inf], strict=True):
        points, shares = gauss_legendre(_SMOOTH_NODES if end > longest / 8 else _TRANSIENT_NODES)
        reached = lengths > begin
        widths = (np.minimum(lengths[reached], end) - begin)[:, None]
        hours.append((starts[reached, None] + begin + widths * points).ravel())
        weights.append((widths * shares).ravel())
    return TimeGrid(np.concatenate(hours), np.concatenate(weights) / calendar.total_hours, calendar)
