"""Solvers for continuous-time Markov chains.

A chain is given by its rates off the diagonal. Every step adds and multiplies numbers that are not negative, so a
probability of 1e-40 is as accurate, relatively, as one of 0.5.
"""

import math

import numpy as np

from sispipe.validation.arrays import Floats

_SERIES_TERMS = 14
_JUMPS_PER_STEP = 0.25
_LEAST_HALVINGS = 8  # so that no step must carry more jumps than the series has terms


def transition_ladder(rates: Floats, hours: float, halvings: int) -> list[Floats]:
    """Return the transition matrices over hours / 2**halvings, twice that, and so on up to `hours`."""
    total = max(halvings, _halvings_needed(rates, hours))
    ladder = [_short_step(rates, hours / 2**total, with_sojourn=False)[0]]
    for _ in range(total):
        ladder = [*ladder[max(0, len(ladder) - halvings) :], _squared(ladder[-1])]
    return ladder


def solve_transient(rates: Floats, hours: float) -> tuple[Floats, Floats]:
    """Return the probabilities at `hours` and the hours spent in each state, from the first. Chains may be stacked."""
    halvings = _halvings_needed(rates, hours)
    step, sojourn = _short_step(rates, hours / 2**halvings, with_sojourn=True)
    sojourn = sojourn[..., :1, :]
    for _ in range(halvings):
        sojourn, step = sojourn + sojourn @ step, _squared(step)
    return step[..., 0, :], sojourn[..., 0, :]


def steady_state(rates: Floats) -> Floats:
    """Return the steady state by Grassmann, Taksar and Heyman's elimination. Every state must lead to the first."""
    reduced = rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        reduced[:last, last] /= reduced[last, :last].sum()
        reduced[:last, :last] += np.outer(reduced[:last, last], reduced[last, :last])
    weights = np.ones(len(rates))
    for state in range(1, len(rates)):
        weights[state] = weights[:state] @ reduced[:state, state]
    return weights / weights.sum()


def _halvings_needed(rates: Floats, hours: float) -> int:
    jumps = float(rates.sum(axis=-1).max()) * hours
    return max(_LEAST_HALVINGS, math.ceil(math.log2(max(jumps / _JUMPS_PER_STEP, 1.0))))


def _short_step(rates: Floats, hours: float, *, with_sojourn: bool) -> tuple[Floats, Floats]:
    """Return the transition matrix and the sojourn times by uniformisation, which takes a Poisson number of jumps."""
    leaving = rates.sum(axis=-1)
    pace = max(float(leaving.max()), 1e-6 / hours)
    identity = np.eye(rates.shape[-1])
    jump = rates / pace + identity * (1 - leaving / pace)[..., None]
    poisson = np.array(
        [math.exp(-pace * hours) * (pace * hours) ** k / math.factorial(k) for k in range(_SERIES_TERMS + 1)]
    )
    at_least = np.cumsum(poisson[::-1])[::-1]
    power = np.broadcast_to(identity, rates.shape)
    step, sojourn = np.zeros(rates.shape), np.zeros(rates.shape if with_sojourn else 0)
    for k in range(_SERIES_TERMS):
        step += poisson[k] * power
        if with_sojourn:
            sojourn += at_least[k + 1] / pace * power
        power = power @ jump
    return step, sojourn


def _squared(step: Floats) -> Floats:
    """The rows are scaled back to a sum of one, or rounding errors would double with each squaring."""
    squared = step @ step
    return squared / squared.sum(axis=-1, keepdims=True)
