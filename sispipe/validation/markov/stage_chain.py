"""The stage-level chain: each stage is up or down, and fails at the constant rate that gives its reliability."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from sispipe.domain.results.validation import MarkovState, RepairableChain
from sispipe.validation.arrays import Bools, Floats
from sispipe.validation.markov.chain import solve_transient, steady_state
from sispipe.validation.structures.structure import Structure

MOST_STAGES_IN_FULL = 8


def stage_states(rates_per_hour: Mapping[str, float], mission_hours: float) -> tuple[MarkovState, ...]:
    """Nothing is repaired. With many stages, the states with two or more of them down are lumped into one."""
    names = list(rates_per_hour)
    if len(names) > MOST_STAGES_IN_FULL:
        return _lumped_states(rates_per_hour, mission_hours)
    states = _all_states(names)
    probability, sojourn = solve_transient(_failure_rates(states, rates_per_hour), mission_hours)
    return tuple(map(MarkovState, states, probability.tolist(), sojourn.tolist()))


def _lumped_states(rates_per_hour: Mapping[str, float], mission_hours: float) -> tuple[MarkovState, ...]:
    """Each stage has a chain of four states: none down, this one alone, this one and then more, another one first."""
    names, own = list(rates_per_hour), np.array(list(rates_per_hour.values()))
    # Summed from both ends, as the total less the stage's own rate would lose the digits of small ones.
    others = np.append(0.0, np.cumsum(own[:-1])) + np.append(np.cumsum(own[:0:-1])[::-1], 0.0)
    rates = np.zeros((len(names), 4, 4))
    rates[:, 0, 1], rates[:, 1, 2], rates[:, 0, 3] = own, others, others
    probability, sojourn = solve_transient(rates, mission_hours)
    return (
        MarkovState((), float(probability[0, 0]), float(sojourn[0, 0])),
        *map(MarkovState, zip(names), probability[:, 1].tolist(), sojourn[:, 1].tolist()),
        MarkovState(("two or more stages",), float(probability[:, 2].sum()), float(sojourn[:, 2].sum()), lumped=True),
    )


def repairable_chain(
    rates_per_hour: Mapping[str, float], repair_hours: Mapping[str, float], structure: Structure, mission_hours: float
) -> RepairableChain:
    """One crew always works on the failed stage that comes first in `repair_hours`.

    The states' probabilities are the steady ones. With many stages no state is listed, and the unavailability is a
    bound: the share of time that the crew is busy.
    """
    priority = tuple(repair_hours)
    if len(priority) > MOST_STAGES_IN_FULL:
        busy = min(sum(rate * repair_hours[name] for name, rate in rates_per_hour.items()), 1.0)
        return RepairableChain(priority, 1 - busy, busy, ())
    states = _all_states(list(rates_per_hour))
    rates = _failure_rates(states, rates_per_hour)
    for place, failed in enumerate(states[1:], start=1):
        first = min(failed, key=priority.index)
        rates[place, states.index(tuple(name for name in failed if name != first))] = 1 / repair_hours[first]
    steady, sojourn = steady_state(rates), solve_transient(rates, mission_hours)[1]
    is_down = _is_function_down(states, structure)
    listed = tuple(map(MarkovState, states, steady.tolist(), sojourn.tolist()))
    return RepairableChain(priority, float(steady @ ~is_down), float(steady @ is_down), listed)


def _is_function_down(states: list[tuple[str, ...]], structure: Structure) -> Bools:
    """Return whether the function is down in each state. A failed stage has all of its channels down."""
    down = {
        name: np.tile([name in failed for failed in states], (len(stage.channels), 1))
        for name, stage in structure.stages.items()
    }
    return structure.is_down(down)


def _all_states(names: list[str]) -> list[tuple[str, ...]]:
    return [failed for count in range(len(names) + 1) for failed in combinations(names, count)]


def _failure_rates(states: list[tuple[str, ...]], rates_per_hour: Mapping[str, float]) -> Floats:
    place_of = {frozenset(failed): place for place, failed in enumerate(states)}
    rates = np.zeros((len(states), len(states)))
    for failed, place in place_of.items():
        for name in rates_per_hour.keys() - failed:
            rates[place, place_of[failed | {name}]] = rates_per_hour[name]
    return rates
