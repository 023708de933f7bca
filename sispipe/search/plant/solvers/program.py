"""A multiple-choice integer program: take one option of each choice, keep every constraint, and pay the least."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.domain.grouping import connected
from sispipe.domain.sil import just_below

Picks = dict[int, int]  # an option by choice

PLANT = ""  # owns the constraint of the budgets; no function has that name


@dataclass(frozen=True, eq=False)
class Constraint:
    """In each column, the loads of the options taken must add up to no more than the ceiling."""

    loads: Mapping[int, Floats]  # by choice, then by option and column; infinite for an option that it forbids
    ceilings: Floats
    owner: str = PLANT  # the function whose target it stands for

    def ranges(self) -> Floats:
        """Return, by column, how far the total can vary."""
        return np.sum([np.ptp(loads, axis=0) for loads in self.loads.values()], axis=0)

    def least_and_slack(self) -> tuple[dict[int, Floats], Floats]:
        """Return each choice's least loads, and what those leave below the ceilings."""
        least = {choice: loads.min(axis=0) for choice, loads in self.loads.items()}
        return least, self.ceilings - sum(least.values())

    def total(self, picks: Mapping[int, int]) -> Floats:
        return sum((loads[picks[choice]] for choice, loads in self.loads.items()), np.zeros(len(self.ceilings)))

    def holds(self, picks: Mapping[int, int]) -> bool:
        return bool((self.total(picks) <= self.ceilings).all())


@dataclass(frozen=True)
class Program:
    costs: Mapping[int, Floats]  # by choice, then by option. They ascend, and among equals the earlier is preferred
    constraints: Sequence[Constraint]

    @cached_property
    def constraints_of(self) -> Mapping[int, list[Constraint]]:
        users: dict[int, list[Constraint]] = {choice: [] for choice in self.costs}
        for constraint in self.constraints:
            for choice in constraint.loads:
                users[choice].append(constraint)
        return users

    @property
    def least_cost(self) -> float:
        """No solution costs less, whatever the constraints."""
        return math.fsum(costs[0] for costs in self.costs.values())

    def cost(self, picks: Mapping[int, int]) -> float:
        return math.fsum(costs[picks[choice]] for choice, costs in self.costs.items())

    def ascending_order(self) -> dict[int, Indices]:
        """Return, by choice, the order of options that makes its costs ascend, to be passed to `restricted`."""
        return {choice: np.argsort(costs, kind="stable") for choice, costs in self.costs.items()}

    def restricted(self, options: Mapping[int, Indices]) -> "Program":
        """Return the program with only these options of each choice, in this order."""
        constraints = [
            replace(one, loads={choice: loads[options[choice]] for choice, loads in one.loads.items()})
            for one in self.constraints
        ]
        return Program({choice: costs[options[choice]] for choice, costs in self.costs.items()}, constraints)

    def parts(self) -> list["Program"]:
        """Split it into programs that share no choice. A choice that nothing constrains is in none of them."""
        return [
            Program({choice: self.costs[choice] for one in constraints for choice in one.loads}, constraints)
            for constraints in connected(self.constraints, lambda constraint: constraint.loads)
        ]


@dataclass(frozen=True)
class Solution:
    picks: Picks | None  # None: none was found
    bound: float  # no solution costs less; infinite if there is none
    is_proven: bool  # that the picks are the cheapest, or that there are none

    def renumbered(self, options: Mapping[int, Indices]) -> "Solution":
        """Turn a solution of the program that was `restricted` to these options into one of the whole."""
        return replace(self, picks=self.picks and {one: int(options[one][pick]) for one, pick in self.picks.items()})


def proves(bound: float, cost: float) -> bool:
    """Return whether the bound leaves no cheaper solution, ties aside. For an infinite cost it must leave none."""
    return bound >= just_below(min(cost, UNAFFORDABLE))


INFEASIBLE = Solution(None, math.inf, is_proven=True)
Method = Callable[[Program, Deadline], Solution]
