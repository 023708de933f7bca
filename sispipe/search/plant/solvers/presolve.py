"""Presolve: three reductions, repeated until none applies. Each keeps one of the cheapest solutions.

- An option goes if it breaks a constraint even when all other choices take their least loads.
- A constraint goes if it holds even when all choices take their highest loads.
- An option goes if an earlier one, which costs no more, has no higher load in any constraint that is left.

A choice with one option left is then settled, and no longer joins its constraints to each other.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.search.dominance import non_dominated
from sispipe.search.plant.solvers.program import Constraint, Picks, Program

_MOST_COMPARISONS_IN_PAIRS = 20_000


@dataclass(frozen=True)
class Presolved:
    program: Program  # of the choices that are still open, with their options numbered anew
    options: Mapping[int, Indices]  # by choice: the former numbers of the options that are left
    settled_cost: float

    def restored(self, picks: Mapping[int, int]) -> Picks:
        return {choice: int(options[picks.get(choice, 0)]) for choice, options in self.options.items()}


def presolve(program: Program, kept_whole: Collection[int] = ()) -> Presolved | None:
    """Return the reduced program, or None if the reductions show that there is no solution.

    The choices in `kept_whole` keep their dominated options.
    """
    options = {choice: np.arange(len(costs)) for choice, costs in program.costs.items()}
    if not all(map(len, options.values())):
        return None
    loads = {constraint: dict(constraint.loads) for constraint in program.constraints}
    constraints_due, choices_due = dict.fromkeys(loads), dict.fromkeys(options)

    def keep(choice: int, kept: Mask) -> None:
        options[choice], choices_due[choice] = options[choice][kept], None
        for constraint in program.constraints_of[choice]:
            if constraint in loads:
                loads[constraint][choice], constraints_due[constraint] = loads[constraint][choice][kept], None

    while constraints_due or choices_due:
        for constraint in list(constraints_due):
            own = loads[constraint]
            stacked, sizes = np.concatenate(list(own.values())), [len(each) for each in own.values()]
            starts = np.cumsum([0, *sizes[:-1]])
            least = np.minimum.reduceat(stacked, starts)
            slack = constraint.ceilings - least.sum(axis=0)
            if not (slack >= 0).all():
                return None
            fits = (stacked - np.repeat(least, sizes, axis=0) <= slack).all(axis=1)
            del constraints_due[constraint]
            if not fits.all():
                for choice, start, size in zip(list(own), starts, sizes, strict=True):
                    if not (kept := fits[start : start + size]).any():
                        return None
                    if not kept.all():
                        keep(choice, kept)
            elif (np.maximum.reduceat(stacked, starts).sum(axis=0) <= constraint.ceilings).all():
                choices_due |= dict.fromkeys(loads.pop(constraint))
        for choice in list(choices_due):
            if len(options[choice]) > 1 and choice not in kept_whole:
                columns = [loads[one][choice] for one in program.constraints_of[choice] if one in loads]
                kept = undominated(np.hstack(columns)) if columns else np.arange(len(options[choice])) == 0
                if not kept.all():
                    keep(choice, kept)
            del choices_due[choice]

    costs = {choice: program.costs[choice][kept] for choice, kept in options.items() if len(kept) > 1}
    constraints = []
    for constraint, own in loads.items():
        settled = sum(each[0] for choice, each in own.items() if choice not in costs)
        open_loads = {choice: each for choice, each in own.items() if choice in costs}
        constraints.append(Constraint(open_loads, constraint.ceilings - settled, constraint.owner))
    settled_cost = math.fsum(program.costs[choice][kept[0]] for choice, kept in options.items() if len(kept) == 1)
    return Presolved(Program(costs, constraints), options, settled_cost)


def undominated(loads: Floats) -> Mask:
    """Return, by row, whether no earlier row is as low in every column."""
    count, columns = loads.shape
    if columns == 1:
        return np.concatenate([[True], loads[1:, 0] < np.minimum.accumulate(loads[:-1, 0])])
    if count * count * columns <= _MOST_COMPARISONS_IN_PAIRS:
        return (loads[:, None] >= loads).all(axis=2).argmax(axis=1) == np.arange(count)
    distinct = {column.tobytes(): column for column in loads.T}
    return non_dominated(np.column_stack([np.arange(count), *distinct.values()]))
