"""Variable elimination (nonserial dynamic programming), which is exact and needs no tolerance.

The choices that only one constraint holds are merged into a Pareto list. For each way to take its other choices, the
constraint then costs the cheapest entry that fits, or infinity. The program's cost is the sum of such tables.

A choice is eliminated by adding up the tables that hold it and taking the minimum over its options. That leaves the
least cost unchanged, since no other table depends on it. The choice with the smallest sum goes first, so that a widely
shared stage goes last: it is one more axis of many small tables, and the work grows linearly with the plant.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.domain.deadline import Deadline
from sispipe.search.plant.solvers.completions import Completions, TooWideError
from sispipe.search.plant.solvers.program import INFEASIBLE, Picks, Program, Solution

_MAX_CELLS = 4_000_000  # of one table
_MAX_CELLS_IN_ALL = 100_000_000
_CELLS_WITHOUT_A_CLOCK = 50_000  # a table this small is quicker than any heuristic, so the deadline does not stop it


@dataclass(frozen=True, eq=False)
class _Table:
    choices: tuple[int, ...]  # of its axes
    costs: Floats

    def least_by(self, kept: tuple[int, ...]) -> Floats:
        return self.costs.min(axis=tuple(axis for axis, choice in enumerate(self.choices) if choice not in kept))


def eliminate(program: Program, deadline: Deadline) -> Solution:
    return Elimination(program, deadline).solution()


def reduced_costs(program: Program, deadline: Deadline) -> dict[int, Floats]:
    return Elimination(program, deadline).reduced_costs()


class Elimination:
    """The tables, each filed under the first of its choices to be eliminated, or under None if it has none."""

    def __init__(self, program: Program, deadline: Deadline) -> None:
        self._program, self._deadline = program, deadline
        self._sizes, scopes = _shared_choices(program)
        by_choice = _elimination_order(self._sizes, scopes)
        self._order, self.scopes = list(by_choice), list(by_choice.values())  # a scope: the choices of one total
        self._turns = {choice: turn for turn, choice in enumerate(self._order)}
        self._tables: dict[int | None, list[_Table]] = defaultdict(list)
        every = [Completions(program, *pair) for pair in zip(program.constraints, scopes, strict=True)]
        self._completions = {
            self._filed(_Table(scope, one.costs())): one for scope, one in zip(scopes, every, strict=True)
        }
        self._results = {}  # by choice: the table that its elimination leaves
        for choice in self._order:
            total = self._total(choice)
            others = tuple(each for each in total.choices if each != choice)
            self._results[choice] = self._filed(_Table(others, total.least_by(others)))

    def solution(self) -> Solution:
        program = self._program
        if any(np.isinf(table.costs) for table in self._tables[None]):
            return INFEASIBLE
        picks: Picks = {}
        for choice in reversed(self._order):
            rows = (
                table.costs[tuple(picks.get(each, slice(None)) for each in table.choices)]
                for table in self._tables[choice]
            )
            picks[choice] = int(np.argmin(sum(rows, program.costs[choice])))
        for completions in self._completions.values():
            picks |= completions.cheapest(picks)
        return Solution(picks, program.cost(picks), is_proven=True)

    def reduced_costs(self) -> dict[int, Floats]:
        """By choice and option: how much more the cheapest solution with that option costs than the cheapest of all.

        These min-marginals come from a second pass, in the reverse order, which tells each table what all the others
        cost for each of its cells. The program must be connected and have a solution. Its costs need not ascend.
        """
        program, lowest = self._program, {}
        rests = {table: _Table((), np.zeros(())) for table in self._tables[None]}
        for choice in reversed(self._order):
            total = self._total(choice, rests.pop(self._results[choice]))
            lowest[choice] = total.least_by((choice,))
            for table in self._tables[choice]:
                rests[table] = _Table(
                    table.choices, total.least_by(table.choices) - np.nan_to_num(table.costs, posinf=0)
                )
        for table, completions in self._completions.items():
            for choice in completions.own:
                self._deadline.check()
                if table.costs.size * len(program.costs[choice]) > _MAX_CELLS:
                    lowest[choice] = np.zeros(len(program.costs[choice]))  # which understates them, and so is safe
                    continue
                scope = *table.choices, choice
                total = _Table(
                    scope,
                    Completions(program, completions.constraint, scope).costs()
                    + rests[table].costs[..., None]
                    + program.costs[choice],
                )
                lowest[choice] = total.least_by((choice,))
        return {choice: costs - costs.min() for choice, costs in lowest.items()}

    def _total(self, choice: int, *further: _Table) -> _Table:
        tables = [_Table((choice,), self._program.costs[choice]), *self._tables[choice], *further]
        scope = tuple(sorted({each for table in tables for each in table.choices}))
        total = np.zeros([self._sizes[each] for each in scope])
        for table in tables:
            total += table.costs.reshape([self._sizes[each] if each in table.choices else 1 for each in scope])
        return _Table(scope, total)

    def _filed(self, table: _Table) -> _Table:
        if table.costs.size > _CELLS_WITHOUT_A_CLOCK:
            self._deadline.check()
        self._tables[min(table.choices, key=self._turns.__getitem__, default=None)].append(table)
        return table


def _shared_choices(program: Program) -> tuple[dict[int, int], list[tuple[int, ...]]]:
    """Those in several constraints: the number of options of each, and by constraint which of them it holds."""
    sizes = {choice: len(costs) for choice, costs in program.costs.items() if len(program.constraints_of[choice]) > 1}
    return sizes, [tuple(sorted(choice for choice in one.loads if choice in sizes)) for one in program.constraints]


def _elimination_order(sizes: Mapping[int, int], scopes: Sequence[tuple[int, ...]]) -> dict[int, set[int]]:
    """The greedy minimum-weight order, with the choices of each one's table. A weight is the logarithm of its size."""
    logs, limit = {choice: math.log(size) for choice, size in sizes.items()}, math.log(_MAX_CELLS)
    neighbours: dict[int, set[int]] = {choice: set() for choice in sizes}
    for scope in scopes:
        if sum(map(logs.__getitem__, scope)) > limit:
            raise TooWideError
        for choice in scope:
            neighbours[choice].update(scope)
    weights = {choice: sum(map(logs.__getitem__, near)) for choice, near in neighbours.items()}
    queue, order, cells = sorted((weight, choice) for choice, weight in weights.items()), {}, 0.0
    while queue:
        weight, choice = heapq.heappop(queue)
        if choice not in neighbours or weight != weights[choice]:
            continue
        if weight > limit or (cells := cells + math.exp(weight)) > _MAX_CELLS_IN_ALL:
            raise TooWideError
        order[choice] = neighbours[choice]
        near = neighbours.pop(choice) - {choice}
        for other in near:
            weights[other] += sum(map(logs.__getitem__, near - neighbours[other])) - logs[choice]
            neighbours[other] |= near
            neighbours[other].remove(choice)
            heapq.heappush(queue, (weights[other], other))
    return order
