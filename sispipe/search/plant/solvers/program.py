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

    @cached_property
    def budgets(self) -> Constraint | None:
        return next((one for one in self.constraints if one.owner == PLANT), None)

    def cost(self, picks: Mapping[int, int] | None) -> float:
        return math.inf if picks is None else math.fsum(costs[picks[choice]] for choice, costs in self.costs.items())

    def without_budgets(self) -> "Program":
        return Program(self.costs, [one for one in self.constraints if one is not self.budgets])

    def priced(self, multipliers: Floats) -> "Program":
        """Return the program with its budgets moved into its costs, which then no longer ascend."""
        assert self.budgets is not None
        costs = {choice: own + self.budgets.loads[choice] @ multipliers for choice, own in self.costs.items()}
        return replace(self.without_budgets(), costs=costs)

    def ascending_order(self) -> dict[int, Indices]:
        """Return, by choice, the order of options that makes its costs ascend, to be passed to `restricted`."""
        return {choice: np.argsort(costs, kind="stable") for choice, costs in self.costs.items()}

    def restricted(self, options: Mapping[int, Indices]) -> "Program":
        """Return the program with only these options of each choice, in this order."""
        return self.mapped(lambda choice, by_option: by_option[options[choice]])

    def mapped(self, change: Callable[[int, Floats], Floats]) -> "Program":
        """Return the program with other options. `change` takes a choice and its costs or loads, and gives the new."""
        constraints = [
            replace(one, loads={choice: change(choice, loads) for choice, loads in one.loads.items()})
            for one in self.constraints
        ]
        return Program({choice: change(choice, costs) for choice, costs in self.costs.items()}, constraints)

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
