"""A hazard as a layer-of-protection analysis (LOPA) states it, and what it asks of the safety functions."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from sispipe.domain.sil import MAX_SIL, just_above, least_credit

MAX_CREDITED_FUNCTIONS = 3  # of one cause

Functions = tuple[str, ...]  # the names of those that one cause credits, in the study's order


@dataclass(frozen=True)
class Cause:
    name: str
    per_year: float
    modifiers: Mapping[str, float] = field(default_factory=dict)  # its hazard's and its own
    layers: Mapping[str, float] = field(default_factory=dict)  # the PFDs of the layers that are no safety function
    functions: Functions = ()

    @property
    def without_functions_per_year(self) -> float:
        return self.per_year * math.prod(self.modifiers.values()) * math.prod(self.layers.values())


@dataclass(frozen=True)
class Hazard:
    name: str
    tolerable_per_year: float
    causes: tuple[Cause, ...]
    combine: Literal["sum", "worst"] = "sum"
    beta: float = 0.0  # common cause between the functions that one cause credits

    @cached_property
    def functions(self) -> Functions:
        return tuple(dict.fromkeys(name for cause in self.causes for name in cause.functions))

    @property
    def ceiling_per_year(self) -> float:
        """This is the tolerable frequency, with rounding allowed for."""
        return just_above(self.tolerable_per_year)

    def combined(self, by_cause_per_year: Iterable[float]) -> float:
        return math.fsum(by_cause_per_year) if self.combine == "sum" else max(by_cause_per_year)

    @property
    def one_per_condition(self) -> list["Hazard"]:
        """The hazard is kept if each of these is. Where the worst cause counts, each cause is one."""
        return [self] if self.combine == "sum" else [replace(self, causes=(cause,)) for cause in self.causes]

    def condition(self, built: Collection[str]) -> "Condition":
        """Return what a hazard of `one_per_condition` asks, where only the `built` functions earn credit."""
        demands: dict[Functions, float] = defaultdict(float)
        for cause in (cause for cause in self.causes if cause.without_functions_per_year):
            demands[tuple(name for name in cause.functions if name in built)] += cause.without_functions_per_year
        room_per_year = self.ceiling_per_year - demands.pop((), 0.0)
        return Condition(self, dict(demands), room_per_year)


@dataclass(frozen=True, eq=False)
class Condition:
    """The demands on some sets of functions, each times the chance that its set fails, must not exceed the room."""

    hazard: Hazard
    demands_per_year: Mapping[Functions, float]
    room_per_year: float  # what the causes without a function leave of the tolerable frequency

    @cached_property
    def functions(self) -> Functions:
        return tuple(dict.fromkeys(name for names in self.demands_per_year for name in names))

    @property
    def asks_anything(self) -> bool:
        return bool(self.functions) and math.fsum(self.demands_per_year.values()) > self.room_per_year

    @property
    def is_within_reach(self) -> bool:
        """It is not if even functions of the highest SIL, which share nothing, would exceed the room."""
        least = (demands * least_credit(MAX_SIL) ** len(names) for names, demands in self.demands_per_year.items())
        return math.fsum(least) <= self.room_per_year

    @property
    def highest_credit(self) -> float:
        """This is for a condition on one function."""
        return self.room_per_year / math.fsum(self.demands_per_year.values())
