"""Undetected shocks on channels that are tested or replaced at different times, each of which mends only itself.

A channel is down if a shock has struck since its last test, or if one struck between its last two tests and the repair
is not over. The times of these tests cut the past into spans, and shocks in different spans are independent. So each
span is a basic event, known by the tests that lie before it. It is empty while the tests stand in another order.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.models.tested.exposure import Upkeep
from sispipe.analysis.models.tested.schedule import renewals
from sispipe.domain.calendar import Calendar
from sispipe.output.fault_tree.events import Events, still_in_repair
from sispipe.output.fault_tree.times import (
    earliest,
    hours_between,
    last_proof_test,
    last_replacement,
    last_test,
    latest,
)
from sispipe.output.fault_tree.tree import NOW, Expression, Reference, formula

_FOUND_BY = {
    "partial": "hidden until a partial test",
    "proof": "hidden until a proof test",
    "never": "found by no test",
}
_DECIMALS = 6  # of an hour: instants closer than that are one


class _Edge(NamedTuple):
    """A shock after this time has failed the channel, and is still hidden or else has been found by the last test."""

    place: int
    is_found: bool


def lingering_shock(
    events: Events,
    per_hour: float,
    coverages: tuple[float, float],
    struck: Mapping[int, Upkeep],
) -> dict[int, list[Reference]]:
    """Return, by place, the causes that the shock adds to that channel."""
    partial_coverage, proof_coverage = coverages
    shares = {"partial": partial_coverage, "proof": proof_coverage - partial_coverage, "never": 1 - proof_coverage}
    causes: dict[int, list[Reference]] = {place: [] for place in struck}
    for test in (test for test, share in shares.items() if per_hour * share > 0):
        of_test = Events(events.tree, f"{events.name}_{test}", f"{events.label}, {_FOUND_BY[test]}")
        for edge, spans in _spans_after(of_test, per_hour * shares[test], test, struck).items():
            causes[edge.place] += _repair(of_test, test, edge, struck[edge.place], spans) if edge.is_found else spans
    return causes


def _spans_after(
    events: Events, per_hour: float, test: str, struck: Mapping[int, Upkeep]
) -> dict[_Edge, list[Reference]]:
    """Return, for each edge, the events that a shock has struck in one of the spans after it."""
    edges = [_Edge(place, False) for place in struck]
    edges += [_Edge(place, True) for place, upkeep in struck.items() if upkeep.repair_hours and test != "never"]
    times = {edge: _time_of(edge, test, struck[edge.place]) for edge in edges}
    spans: dict[_Edge, list[Reference]] = {edge: [] for edge in edges}
    for number, earlier in enumerate(_orders(edges, test, struck, events.tree.calendar), start=1):
        start = latest(*(times[edge] for edge in earlier))
        end = earliest(*dict.fromkeys(times[edge] for edge in edges if edge not in earlier), NOW)
        law = formula("exponential", per_hour, hours_between(start, end))
        span = events.tree.event(f"{events.name}{number}", f"{events.label}, {_description(earlier)}", law)
        for edge in earlier:
            if not (edge.is_found and _Edge(edge.place, False) in earlier):  # or else it is still hidden
                spans[edge].append(span)
    return spans


def _repair(events: Events, test: str, edge: _Edge, upkeep: Upkeep, spans: list[Reference]) -> list[Reference]:
    if not spans:
        return []
    tree, name, unit = events.tree, f"{events.name}_unit{edge.place + 1}", f"unit {edge.place + 1}"
    found = tree.gate(f"{name}_found", f"{events.label}, found by the last test of {unit}", 1, spans)
    law = still_in_repair(_test_before(NOW, test, upkeep), upkeep.repair_hours)
    unfinished = tree.event(f"{name}_slow", f"A repair since the last test of {unit} is not over", law)
    return [tree.gate(f"{name}_repair", f"{events.label}, under repair in {unit}", 2, [found, unfinished])]


def _time_of(edge: _Edge, test: str, upkeep: Upkeep) -> Expression:
    tested = _test_before(NOW, test, upkeep)
    return latest(
        _test_before(tested, test, upkeep) if edge.is_found else tested, last_replacement(_renewal_hours(test, upkeep))
    )


def _renewal_hours(test: str, upkeep: Upkeep) -> float:
    return upkeep.renewal_hours if test == "never" else upkeep.life_hours


def _test_before(time: Expression, test: str, upkeep: Upkeep) -> Expression:
    if test == "never":
        return 0.0
    return (last_test if test == "partial" else last_proof_test)(upkeep.schedule, time)


def _orders(edges: list[_Edge], test: str, struck: Mapping[int, Upkeep], calendar: Calendar) -> list[list[_Edge]]:
    """Return each set of edges that, at some time of the calendar, lies before a span with all others after it."""
    tests = {place: _test_hours(test, upkeep, calendar) for place, upkeep in struck.items()}
    renewed = {place: _from_start(renewals(_renewal_hours(test, one), calendar)) for place, one in struck.items()}
    instants = np.unique(np.concatenate([calendar.start_hours, *tests.values(), *renewed.values()]))
    instants = instants[calendar.counts(instants)]

    def last(times: Floats, skipped: int = 0) -> Floats:
        return times[np.maximum(np.searchsorted(times, instants, side="right") - 1 - skipped, 0)]

    hours = np.array([np.maximum(last(tests[place], is_found), last(renewed[place])) for place, is_found in edges])
    is_earlier = np.unique(np.concatenate([(hours <= start).T for start in hours]), axis=0)
    return [[edge for edge, is_in in zip(edges, row, strict=True) if is_in] for row in is_earlier]


def _test_hours(test: str, upkeep: Upkeep, calendar: Calendar) -> Floats:
    tests = upkeep.schedule.all_tests if test == "partial" else upkeep.schedule.proof_tests
    return _from_start(np.zeros(0) if test == "never" else tests(calendar))


def _from_start(hours: Floats) -> Floats:
    return np.append(0.0, hours).round(_DECIMALS)


def _description(earlier: list[_Edge]) -> str:
    hidden = [edge.place for edge in earlier if not edge.is_found]
    found = [edge.place for edge in earlier if edge.is_found and edge.place not in hidden]
    states = {"still in": hidden, "just found in": found}
    return ", ".join(
        f"{state} units {' '.join(str(place + 1) for place in places)}" for state, places in states.items() if places
    )
