"""Functions that can each be met, but not all together: the fewest to give up, and what they clash with.

That is the maximum feasible subsystem problem, and it is a program of the same form. Options cost nothing, and each
function gains a choice of its own, whose second option lifts its constraints at a price. That problem and the deletion
filter are in Chinneck, Feasibility and Infeasibility in Optimization (2008).
"""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.domain.formatting import listed
from sispipe.domain.sil import MAX_SIL
from sispipe.search.plant.formulation import Formulation
from sispipe.search.plant.outcome import Unmet
from sispipe.search.plant.solvers.decomposition import cheapest
from sispipe.search.plant.solvers.program import Constraint, Program

_MOST_TRIED = 40  # of the functions that might take part in one conflict


def given_up(formulation: Formulation, deadline: Deadline) -> dict[str, Unmet]:
    """Return the fewest functions to give up, of the lower SILs in a tie. The formulation must be without `for_all`."""
    program, functions = formulation.program, formulation.functions
    switches = {function.name: len(program.costs) + place for place, function in enumerate(functions)}
    costs = {choice: np.zeros(len(own)) for choice, own in program.costs.items()}
    for function in functions:
        costs[switches[function.name]] = np.array([0.0, MAX_SIL * len(functions) + function.target.integrity_sil])
    solution = cheapest(Program(costs, [_liftable(one, switches[one.owner]) for one in program.constraints]), deadline)
    names = [name for name, switch in switches.items() if solution.picks and solution.picks[switch]]
    if not (names and solution.is_proven and formulation.is_complete):
        message = (
            "It can meet its target alone, but within the limits of time and size no design was found that also suits "
            "the functions with which it shares stages. Raise optimizer.time_limit_seconds, or offer fewer options."
        )
        return dict.fromkeys(names or [functions[-1].name], Unmet("not_found", message))
    conflicts = _Conflicts(formulation, names, deadline)
    return {name: Unmet("infeasible", conflicts.message(name)) for name in names}


def _liftable(constraint: Constraint, switch: int) -> Constraint:
    too_much = np.where(constraint.ceilings > 0, 2 * constraint.ceilings, 1.0)
    loads = {choice: np.minimum(own, too_much) for choice, own in constraint.loads.items()}
    lift = np.outer([0.0, -len(loads)], too_much)
    return Constraint({**loads, switch: lift}, constraint.ceilings, constraint.owner)


class _Conflicts:
    def __init__(self, formulation: Formulation, given_up: Collection[str], deadline: Deadline) -> None:
        self._formulation, self._program, self._deadline = formulation, formulation.program, deadline
        self._constraints: dict[str, list[Constraint]] = defaultdict(list)  # by function
        for constraint in self._program.constraints:
            self._constraints[constraint.owner].append(constraint)
        self._kept = dict.fromkeys(name for name in self._constraints if name not in given_up)
        self._usable = {name: self._usable_options(name) for name in self._constraints}

    def message(self, name: str) -> str:
        rivals, choices = self._direct_rivals(name)
        if not rivals:
            rivals = self._joint_rivals(name)
            choices = [one for one in self._usable[name] if any(one in self._usable[rival] for rival in rivals)]
        by_name = {function.name: function.stages for function in self._formulation.functions}
        tied = [stage for choice in choices for stage in self._formulation.choices[choice].stages]
        stages = [stage for stage in tied if stage in by_name[name] and any(stage in by_name[one] for one in rivals)]
        return (
            f"It can meet its target alone, but not together with {listed(rivals)}: no design of the shared "
            f"{'stage' if len(stages or tied) == 1 else 'stages'} {listed(stages or tied)} suits them all. Give it a "
            "stage of its own, offer other devices or votes, or relax one of the targets."
        )

    def _usable_options(self, name: str) -> dict[int, set[int]]:
        """Return, by choice, those that leave the function some hope when its other choices take their least loads."""
        usable: dict[int, set[int]] = {}
        for constraint in self._constraints[name]:
            least, slack = constraint.least_and_slack()
            for choice, loads in constraint.loads.items():
                fitting = set(np.flatnonzero((loads - least[choice] <= slack).all(axis=1)).tolist())
                usable[choice] = usable.get(choice, fitting) & fitting
        return usable

    def _neighbours(self, choice: int) -> list[str]:
        return [one.owner for one in self._program.constraints_of[choice] if one.owner in self._kept]

    def _direct_rivals(self, name: str) -> tuple[list[str], list[int]]:
        """Return the functions that can use none of this one's options of some choice, and those choices."""
        clashes = [
            (other, choice)
            for choice, options in self._usable[name].items()
            for other in self._neighbours(choice)
            if options.isdisjoint(self._usable[other][choice])
        ]
        return list(dict.fromkeys(other for other, _ in clashes)), list(dict.fromkeys(one for _, one in clashes))

    def _joint_rivals(self, name: str) -> list[str]:
        """Apply a deletion filter: each function is left out in turn, and stays out if the conflict remains."""
        near = list(dict.fromkeys(other for choice in self._usable[name] for other in self._neighbours(choice)))
        rivals = near if self._clash([name, *near]) else list(self._kept)
        step = max(len(rivals) // 2, 1)
        while step and not self._deadline.has_passed:
            for block in [set(rivals[start : start + step]) for start in range(0, len(rivals), step)][:_MOST_TRIED]:
                if self._clash([name, *(rest := [other for other in rivals if other not in block])]):
                    rivals = rest
            step //= 2
        return rivals

    def _clash(self, names: Collection[str]) -> bool:
        constraints = [constraint for name in names for constraint in self._constraints[name]]
        costs = {choice: np.zeros(len(loads)) for one in constraints for choice, loads in one.loads.items()}
        solution = cheapest(Program(costs, constraints), self._deadline)
        return solution.picks is None and solution.is_proven
