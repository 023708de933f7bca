"""The states of a stage's chain, and the moves between them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import compress, product
from typing import NamedTuple

import numpy as np

from sispipe.domain.calendar import Calendar
from sispipe.validation.arrays import Bools, Floats, Integers
from sispipe.validation.hardware.records import Channel, Places, StageHardware
from sispipe.validation.hardware.schedule import Upkeep
from sispipe.validation.markov.conditions import (
    DETECTED,
    WORKING,
    Condition,
    Failure,
    after_failure,
    after_upkeep,
    failed_for_good,
    failure_rates,
    own_moves,
)

_MOST_STATES = 600
_MOST_STATES_IF_TESTED_APART = 250

_State = tuple[tuple[Condition, ...], ...]  # for each kind of channel, the sorted conditions of its channels
_Jump = tuple[Upkeep, ...]  # for each kind of channel, what is done to it


class TooManyStatesError(Exception):
    pass


def most_states(stage: StageHardware) -> int:
    """Different schedules make for phases of many lengths, and each length takes its own transition matrices."""
    return _MOST_STATES if len({channel.schedule for channel in stage.channels}) == 1 else _MOST_STATES_IF_TESTED_APART


class _Kind(NamedTuple):
    """Channels of one kind can be told apart only by their conditions, so the chain merely counts them."""

    channel: Channel
    is_struck: tuple[bool, ...]  # by shock


class StateSpace:
    """It holds all the states that can be reached from the start. Each is known by its number."""

    def __init__(self, stage: StageHardware, calendar: Calendar) -> None:
        self._stage, self._most_states = stage, most_states(stage)
        self._kind_by_place = [
            _Kind(channel, tuple(place in shock.places for shock in stage.shocks))
            for place, channel in enumerate(stage.channels)
        ]
        self._kinds = Counter(self._kind_by_place)
        self._shock_rates = [failure_rates(shock.failures) for shock in stage.shocks]
        initial, jumps = self._initial_chances(), self._jumps_by_hour(calendar)
        self._states = list(initial)
        self._numbers = {state: number for number, state in enumerate(self._states)}
        self.rates, targets = self._explore(list(dict.fromkeys(jumps.values())))
        self.start = np.array([initial.get(state, 0.0) for state in self._states])
        # By the hour of a test or replacement, and by state: the state after it.
        self.jumps = {hours: targets[jump] for hours, jump in jumps.items()}

    @property
    def bytes_held(self) -> int:
        return self.rates.nbytes + 500 * len(self._states) + 100 * len(self.jumps)

    def is_down(self, bypassed: Places) -> Bools:
        """A channel with a bypass has a schedule of its own, and so is the only one of its kind."""
        absent = {self._kind_by_place[place] for place in bypassed}
        in_service = [kind not in absent for kind in self._kinds]
        working = [
            sum(conditions.count(WORKING) for conditions in compress(state, in_service)) for state in self._states
        ]
        return np.array(working) < self._stage.vote

    @cached_property
    def has_counted_failure(self) -> Bools:
        """It says of each state whether any channel has a failure that makes the PFH count a loss."""
        uncounted = {WORKING} if self._stage.counts_detected else {WORKING, DETECTED}
        return np.array([not uncounted.issuperset(sum(state, ())) for state in self._states])

    def _jumps_by_hour(self, calendar: Calendar) -> dict[float, _Jump]:
        by_kind, nothing = [kind.channel.schedule.upkeep(calendar) for kind in self._kinds], Upkeep()
        return {hours: tuple(own.get(hours, nothing) for own in by_kind) for hours in sorted(set().union(*by_kind))}

    def _explore(self, jumps: list[_Jump]) -> tuple[Floats, dict[_Jump, Integers]]:
        """Return the rates between the states, and where each jump leads. The list of states grows on the way."""
        moves: list[tuple[int, int, float]] = []
        targets: dict[_Jump, list[int]] = {jump: [] for jump in jumps}
        for number, state in enumerate(self._states):
            for after, rate in (*self._own_moves(state), *self._shock_moves(state)):
                if after != state:
                    moves.append((number, self._number_of(after), rate))
            for jump in jumps:
                targets[jump].append(self._number_of(self._after_jump(state, jump)))
        rates = np.zeros((len(self._states), len(self._states)))
        for origin, target, rate in moves:
            rates[origin, target] += rate
        return rates, {jump: np.array(numbers) for jump, numbers in targets.items()}

    def _number_of(self, state: _State) -> int:
        if state not in self._numbers:
            if len(self._states) >= self._most_states:
                raise TooManyStatesError
            self._numbers[state] = len(self._states)
            self._states.append(state)
        return self._numbers[state]

    def _initial_chances(self) -> dict[_State, float]:
        """A constant PFD is the chance of starting the mission failed, for a channel as for a shock."""
        by_kind = [_failed_from_start(kind.channel, count) for kind, count in self._kinds.items()]
        chances = {
            tuple(conditions for conditions, _ in parts): math.prod(chance for _, chance in parts)
            for parts in product(*by_kind)
        }
        for index, shock in enumerate(self._stage.shocks):
            if hazard := shock.failures.initial_hazard:
                before, chances = chances, defaultdict(float)
                for state, chance in before.items():
                    chances[state] += chance * math.exp(-hazard)
                    struck = self._struck_for_good(state, index)
                    chances[struck] -= chance * math.expm1(-hazard)
        return chances

    def _own_moves(self, state: _State) -> Iterator[tuple[_State, float]]:
        for index, (kind, conditions) in enumerate(zip(self._kinds, state, strict=True)):
            for condition in dict.fromkeys(conditions):
                others = list(conditions)
                others.remove(condition)
                for after, rate in own_moves(condition, kind.channel):
                    changed = tuple(sorted([*others, after]))
                    yield (*state[:index], changed, *state[index + 1 :]), conditions.count(condition) * rate

    def _shock_moves(self, state: _State) -> Iterator[tuple[_State, float]]:
        for shock, rates in enumerate(self._shock_rates):
            for failure, rate in rates:
                yield self._struck(state, shock, failure), rate

    def _struck(self, state: _State, shock: int, failure: Failure) -> _State:
        return tuple(
            tuple(sorted(after_failure(own, failure, kind.channel, by_shock=True) for own in conditions))
            if kind.is_struck[shock]
            else conditions
            for kind, conditions in zip(self._kinds, state, strict=True)
        )

    def _struck_for_good(self, state: _State, shock: int) -> _State:
        return tuple(
            (failed_for_good(kind.channel),) * len(conditions) if kind.is_struck[shock] else conditions
            for kind, conditions in zip(self._kinds, state, strict=True)
        )

    def _after_jump(self, state: _State, jump: _Jump) -> _State:
        return tuple(
            tuple(sorted(after_upkeep(condition, kind.channel, upkeep) for condition in conditions))
            for kind, conditions, upkeep in zip(self._kinds, state, jump, strict=True)
        )


def _failed_from_start(channel: Channel, count: int) -> Iterator[tuple[tuple[Condition, ...], float]]:
    """Return the binomial chances that so many of `count` like channels start the mission failed."""
    hazard = channel.failures.initial_hazard
    for failed in range(count + 1 if hazard else 1):
        chance = math.comb(count, failed) * (-math.expm1(-hazard)) ** failed * math.exp(-hazard * (count - failed))
        yield (WORKING,) * (count - failed) + (failed_for_good(channel),) * failed, chance
