"""Many missions at once: failures, tests and repairs as outages on each channel's timeline."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sispipe.validation.channels import Failures, StageHardware
from sispipe.validation.markov.chain import Floats
from sispipe.validation.markov.mesh import PROOF_TEST, tests_of
from sispipe.validation.structure import Element, Structure

_CELLS_PER_BATCH = 4_000_000
_MOST_MISSIONS_PER_BATCH = 500_000
_SHORTEST_OUTAGE_HOURS = 1e-7

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Missions:
    """By mission."""

    pfd: Floats  # the share of the time that the function is down; without tests, whether it is down at the end
    losses: Floats
    counted_losses: Floats  # of the stages, without those to detected failures alone


@dataclass(frozen=True)
class _Outages:
    mission: Integers
    start_hours: Floats
    end_hours: Floats
    channel: int
    is_hidden: bool


class Simulator:
    def __init__(
        self, plants: Mapping[str, StageHardware], structure: Structure, mission_hours: float, seed: int
    ) -> None:
        self._plants, self._structure, self._mission_hours = plants, structure, mission_hours
        self._random = np.random.default_rng(seed)
        self._is_tested = all(plant.proof_test_hours is not None for plant in plants.values())
        self._finding_tests = {name: self._tests_by_class(plant) for name, plant in plants.items() if self._is_tested}

    @property
    def batch_size(self) -> int:
        channels = [channel.failures for plant in self._plants.values() for channel in plant.channels]
        shocks = [shock.failures for plant in self._plants.values() for shock in plant.shocks for _ in shock.places]
        outages = sum(
            (failures.undetected_per_hour + failures.detected_per_hour) * self._mission_hours
            + min(failures.initial_hazard, 1)
            for failures in channels + shocks
        )
        cells = (len(channels) + 8) * (2 * outages + 0.1 if self._is_tested else 1)
        return int(np.clip(_CELLS_PER_BATCH // cells, 1, _MOST_MISSIONS_PER_BATCH))

    def simulate(self, missions: int) -> Missions:
        return self._with_tests(missions) if self._is_tested else self._without_tests(missions)

    def _without_tests(self, missions: int) -> Missions:
        def fails(failures: Failures) -> NDArray[np.bool_]:
            if failures.undetected_per_hour == 0:
                return np.zeros(missions, dtype=bool)
            return self._random.standard_exponential(missions) < failures.undetected_per_hour * self._mission_hours

        channel_down = []
        for plant in self._plants.values():
            shocks = [(shock.places, fails(shock.failures)) for shock in plant.shocks]
            for place, channel in enumerate(plant.channels):
                struck = [happens for places, happens in shocks if place in places]
                channel_down.append(np.any([fails(channel.failures), *struck], axis=0))
        down = self._function_down(np.array(channel_down))[0]
        return Missions(down, down, down)

    def _with_tests(self, missions: int) -> Missions:
        outages: list[_Outages] = []
        first = 0
        for name, plant in self._plants.items():
            places = range(first, first + len(plant.channels))
            for place, channel in zip(places, plant.channels, strict=True):
                outages += self._outages(name, channel.failures, [place], first, missions)
            for shock in plant.shocks:
                shared = [first + place for place in sorted(shock.places)]
                outages += self._outages(name, shock.failures, shared, first, missions)
            first = places.stop

        # Each outage is two events. Every outage ends by the end of its mission, so running sums restart at zero.
        mission = np.concatenate([part.mission for part in outages] * 2)
        hours = np.concatenate([part.start_hours for part in outages] + [part.end_hours for part in outages])
        sizes = [len(part.mission) for part in outages]
        order = np.lexsort((hours, mission))
        mission, hours = mission[order], hours[order]
        step = np.repeat(np.array([1, -1], dtype=np.int16), sum(sizes))[order]
        struck, is_hidden = (
            np.tile(np.repeat([getattr(part, field) for part in outages], sizes), 2)[order]
            for field in ("channel", "is_hidden")
        )
        changes = np.zeros((first, len(order)), dtype=np.int16)
        changes[struck, np.arange(len(order))] = step
        # A shock is several events at one instant: the state counts once they have all happened.
        lasts = np.append((hours[1:] != hours[:-1]) | (mission[1:] != mission[:-1]), True)[: len(order)]
        channel_down, channel_hidden = (
            np.cumsum(part, axis=1, dtype=np.int16)[:, lasts] > 0 for part in (changes, changes * is_hidden)
        )
        mission, hours = mission[lasts], hours[lasts]

        down, stage_down = self._function_down(channel_down)
        counted = np.zeros(len(hours))
        first = 0
        for name, plant in self._plants.items():
            counted += _begins(stage_down[name]) * channel_hidden[first : first + len(plant.channels)].any(axis=0)
            first += len(plant.channels)
        shares = down * np.diff(hours, append=0.0).clip(0) / self._mission_hours
        return Missions(
            *(np.bincount(mission, values, missions).astype(float) for values in (shares, _begins(down), counted))
        )

    def _outages(self, name: str, failures: Failures, places: list[int], first: int, missions: int) -> list[_Outages]:
        """Of failures that strike all of the channels in `places` at once. Each channel has its own repair."""
        random, end = self._random, self._mission_hours

        def arrivals(rate_per_hour: float) -> tuple[Integers, Floats]:
            count = random.poisson(rate_per_hour * end * missions)
            return random.integers(missions, size=count), random.uniform(0, end, count)

        lost = random.choice(missions, random.binomial(missions, -math.expm1(-failures.initial_hazard)), replace=False)
        mission, hours = arrivals(failures.detected_per_hour)
        found = [(mission, hours, hours, False), (lost, np.zeros(len(lost)), np.full(len(lost), end), True)]
        for rate, tests in zip(failures.undetected_by_class, self._finding_tests[name], strict=True):
            mission, hours = arrivals(rate)
            found.append((mission, hours, tests[np.searchsorted(tests, hours)], True))
        outages = []
        for place in places:
            channel = self._plants[name].channels[place - first]
            for mission, start, known, is_hidden in found:
                repair = random.exponential(channel.mrt_hours if is_hidden else channel.mttr_hours, len(start))
                outages.append(
                    _Outages(mission, start, np.minimum(known + repair + _SHORTEST_OUTAGE_HOURS, end), place, is_hidden)
                )
        return outages

    def _tests_by_class(self, plant: StageHardware) -> list[Floats]:
        tests = tests_of(plant, self._mission_hours)
        proof_tests = [hours for hours, kind in tests.items() if kind == PROOF_TEST]
        return [np.array([*times, self._mission_hours]) for times in (tests, proof_tests, ())]

    def _function_down(self, channel_down: NDArray[np.bool_]) -> tuple[Floats, dict[Element, Floats]]:
        """Also each element's state, as zeros and ones. A shock already shows in its channels."""
        down: dict[Element, NDArray[np.bool_]] = {}
        rows = iter(channel_down)
        for name, plant in self._plants.items():
            units = [next(rows) for _ in plant.channels]
            down[name] = np.greater(np.sum(units, axis=0, dtype=np.int8), len(units) - plant.vote)
            parts = units + [np.zeros_like(units[0])] * len(plant.shocks)
            down |= {(name, number): part for number, part in enumerate(parts)}
        states = {element: down[element].astype(float) for element in {*self._structure.elements, *self._plants}}
        return self._structure.down(states), states


def _begins(down: Floats) -> Floats:
    return np.diff(down, prepend=0.0).clip(0)
