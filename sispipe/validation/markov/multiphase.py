"""The multi-phase Markov chain of a set of channels: continuous between the tests, with a jump at each."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.validation.channels import Channel, Failures, StageHardware
from sispipe.validation.markov.chain import Floats, transition_ladder
from sispipe.validation.markov.mesh import NO_TEST, PARTIAL_TEST, PROOF_TEST, Mesh, tests_of

# A channel's condition. The last three are hidden failures, by the test that finds them; a worse one may follow.
WORKING, DETECTED, IN_REPAIR, UNTIL_PARTIAL, UNTIL_PROOF, UNTIL_END = range(6)
MOST_STATES = 600
_REMEMBERED_PHASES = 100  # of different lengths
_SHORTEST_MTTR_HOURS = 1e-7  # a detected failure must last a moment to be able to complete a loss

State = tuple[tuple[int, ...], ...]  # for each kind of channel, the sorted conditions of its channels


class TooManyStatesError(Exception):
    pass


@dataclass(frozen=True)
class Trace:
    """By instant of a mesh."""

    down: Floats
    hidden: Floats  # down, with an undetected failure among the causes
    losses_per_hour: Floats
    counted_losses_per_hour: Floats  # without those to detected failures alone
    loss_probability: float | None = None  # of being down at any time in the mission


class _Kind(NamedTuple):
    """Channels of one kind can be told apart only by their conditions."""

    channel: Channel
    is_struck: tuple[bool, ...]  # by shock


class MultiPhaseChain:
    def __init__(self, plant: StageHardware, deadline: Deadline) -> None:
        self._plant, self._deadline = plant, deadline
        self._kinds = Counter(
            _Kind(channel, tuple(place in shock.places for shock in plant.shocks))
            for place, channel in enumerate(plant.channels)
        )
        initial = self._initial()
        states = list(initial)
        index = {state: place for place, state in enumerate(states)}
        moves: list[tuple[int, int, float]] = []
        jumps: dict[int, list[int]] = {PARTIAL_TEST: [], PROOF_TEST: []}

        def place_of(state: State) -> int:
            if state not in index:
                if len(states) >= MOST_STATES:
                    raise TooManyStatesError
                index[state] = len(states)
                states.append(state)
            return index[state]

        for place, state in enumerate(states):
            moves += [
                (place, place_of(other), rate) for other, rate in self._moves(state) if rate > 0 and other != state
            ]
            for test, targets in jumps.items():
                targets.append(place_of(self._after_test(state, test)))
        self._rates = np.zeros((len(states), len(states)))
        for origin, target, rate in moves:
            self._rates[origin, target] += rate
        self._jumps = {NO_TEST: np.arange(len(states))} | {test: np.array(targets) for test, targets in jumps.items()}
        self._start = np.array([initial.get(state, 0.0) for state in states])
        conditions = np.array([[condition for kind in state for condition in kind] for state in states])
        self._is_down = (conditions == WORKING).sum(axis=1) < plant.vote
        self._is_hidden = self._is_down & (conditions >= IN_REPAIR).any(axis=1)

    def trace(self, mesh: Mesh) -> Trace:
        rates, is_up = self._rates, ~self._is_down
        readings = np.column_stack(
            [self._is_down, self._is_hidden, is_up * (rates @ self._is_down), is_up * (rates @ self._is_hidden)]
        )
        tests = tests_of(self._plant, mesh.mission_hours)
        kinds = [tests.get(start, NO_TEST) for start in mesh.starts.tolist()]

        @lru_cache(_REMEMBERED_PHASES)
        def phase(length: float) -> tuple[Floats, Floats]:
            """The transition matrix of a whole phase, and by starting state the readings at each of its instants."""
            ladder = transition_ladder(rates, length, mesh.halvings)
            ahead = [readings]
            for rung in mesh.rungs:
                ahead.append(ladder[rung] @ ahead[-1])
            return ladder[-1], np.hstack(ahead)

        rows, state = [], self._start
        for kind, length in zip(kinds, mesh.lengths.tolist(), strict=True):
            self._deadline.check()
            state = np.bincount(self._jumps[kind], state, len(state))
            whole, ahead = phase(length)
            rows.append(state @ ahead)
            state = state @ whole
        down, hidden, losses, counted_losses = np.concatenate(rows).reshape(-1, readings.shape[1]).T
        return Trace(down, hidden, losses, counted_losses, self._loss_probability(kinds, mesh))

    def _loss_probability(self, kinds: list[int], mesh: Mesh) -> float:
        """The same chain, with all down states as one that is never left."""
        up = np.flatnonzero(~self._is_down)
        lumped = np.full(len(self._start), len(up))
        lumped[up] = np.arange(len(up))
        rates = np.zeros((len(up) + 1, len(up) + 1))
        rates[:-1] = self._rates[up] @ np.eye(len(up) + 1)[lumped]
        whole = lru_cache(_REMEMBERED_PHASES)(lambda length: transition_ladder(rates, length, 0)[-1])
        state = np.bincount(lumped, self._start, len(rates)).astype(float)
        for kind, length in zip(kinds, mesh.lengths.tolist(), strict=True):
            self._deadline.check()
            state = np.bincount(np.append(lumped[self._jumps[kind][up]], len(up)), state, len(rates)) @ whole(length)
        return float(state[-1])

    def _initial(self) -> dict[State, float]:
        def by_kind(channel: Channel, count: int) -> Iterator[tuple[tuple[int, ...], float]]:
            hazard = channel.failures.initial_hazard
            for failed in range(count + 1 if hazard else 1):
                chance = (
                    math.comb(count, failed) * (-math.expm1(-hazard)) ** failed * math.exp(-hazard * (count - failed))
                )
                yield (WORKING,) * (count - failed) + (UNTIL_END,) * failed, chance

        initial = {
            tuple(conditions for conditions, _ in parts): math.prod(chance for _, chance in parts)
            for parts in product(*(by_kind(kind.channel, count) for kind, count in self._kinds.items()))
        }
        for index, shock in enumerate(self._plant.shocks):
            if hazard := shock.failures.initial_hazard:
                before, initial = initial, {state: chance * math.exp(-hazard) for state, chance in initial.items()}
                for state, chance in before.items():
                    struck = self._struck(state, index, UNTIL_END)
                    initial[struck] = initial.get(struck, 0.0) - chance * math.expm1(-hazard)
        return initial

    def _moves(self, state: State) -> Iterator[tuple[State, float]]:
        for index, (kind, conditions) in enumerate(zip(self._kinds, state, strict=True)):
            for condition, count in Counter(conditions).items():
                place = conditions.index(condition)
                for after, rate in _own_moves(kind.channel, condition):
                    changed = tuple(sorted((*conditions[:place], after, *conditions[place + 1 :])))
                    yield (*state[:index], changed, *state[index + 1 :]), count * rate
        for index, shock in enumerate(self._plant.shocks):
            for failure, rate in _failure_rates(shock.failures):
                if rate:
                    yield self._struck(state, index, failure), rate

    def _struck(self, state: State, shock: int, failure: int) -> State:
        return tuple(
            tuple(max(condition, failure) for condition in conditions) if kind.is_struck[shock] else conditions
            for kind, conditions in zip(self._kinds, state, strict=True)
        )

    def _after_test(self, state: State, test: int) -> State:
        found = (UNTIL_PARTIAL, UNTIL_PROOF) if test == PROOF_TEST else (UNTIL_PARTIAL,)
        return tuple(
            tuple(
                sorted(
                    (IN_REPAIR if kind.channel.mrt_hours else WORKING) if condition in found else condition
                    for condition in conditions
                )
            )
            for kind, conditions in zip(self._kinds, state, strict=True)
        )


def _failure_rates(failures: Failures) -> list[tuple[int, float]]:
    return [
        (DETECTED, failures.detected_per_hour),
        *zip((UNTIL_PARTIAL, UNTIL_PROOF, UNTIL_END), failures.undetected_by_class, strict=True),
    ]


def _own_moves(channel: Channel, condition: int) -> list[tuple[int, float]]:
    if condition == DETECTED:
        return [(WORKING, 1 / max(channel.mttr_hours, _SHORTEST_MTTR_HOURS))]
    if condition == IN_REPAIR:
        return [(WORKING, 1 / channel.mrt_hours)]
    return [(failure, rate) for failure, rate in _failure_rates(channel.failures) if failure > condition]
