"""Variable elimination, which is exact and needs no tolerance. docs/search.md works an example.

The choices that only one constraint holds are merged into a Pareto list (Nemhauser and Ullmann, 1969). Costs and loads
both add up, so an entry that another beats in every figure can never catch up. For each way to take its shared choices,
the constraint then costs the cheapest entry that fits, or infinity. The program's cost is the sum of such tables.

A shared choice is eliminated by adding up the tables that hold it and taking the minimum over its options. That leaves
the least cost unchanged, since no other table depends on it. The choice with the smallest sum goes first, so that a
widely shared stage goes last: it is one more axis of many small tables, and the work grows linearly with the plant. See
Bertelè and Brioschi, Nonserial Dynamic Programming (1972), and Dechter (1999) on bucket elimination.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.deadline import Deadline
from sispipe.search.plant.solvers.presolve import undominated
from sispipe.search.plant.solvers.program import INFEASIBLE, Constraint, Picks, Program, Solution

_MAX_CELLS = 4_000_000  # of one table
_MAX_CELLS_IN_ALL = 100_000_000
_CELLS_WITHOUT_A_CLOCK = 50_000  # a table this small is quicker than any heuristic, so the deadline does not stop it
_MAX_MERGED = 250_000
_MAX_GRID_CELLS = 4_000_000
_MAX_COMPARISONS = 50_000_000  # for the table of a constraint with several columns


class TooWideError(Exception):
    """The choices are tied so closely that the tables would be too large."""


class ParetoList:
    """It lists the undominated ways to take the choices that only this constraint holds, the cheapest first."""

    def __init__(self, program: Program, constraint: Constraint, shared: tuple[int, ...]) -> None:
        self.constraint, self._shared = constraint, shared
        self.own = [choice for choice in constraint.loads if choice not in shared]
        self._costs, self._loads = np.zeros(1), np.zeros((1, len(constraint.ceilings)))
        self._picks = np.zeros((1, 0), dtype=np.intp)
        for choice in self.own:
            self._extend(program.costs[choice], constraint.loads[choice])

    def costs(self) -> Floats:
        """Return the cost of the cheapest entry that fits, or infinity, with an axis for each shared choice."""
        slack = self.constraint.ceilings
        for choice in self._shared:
            slack = slack[..., None, :] - self.constraint.loads[choice]
        return np.append(self._costs, np.inf)[self._first_that_fits(slack)]

    def cheapest(self, picks: Mapping[int, int]) -> Picks:
        slack = self.constraint.ceilings
        for choice in self._shared:
            slack = slack - self.constraint.loads[choice][picks[choice]]
        return dict(zip(self.own, self._picks[(self._loads <= slack).all(axis=1).argmax()].tolist(), strict=True))

    def _extend(self, costs: Floats, loads: Floats) -> None:
        if len(self._costs) * len(costs) > _MAX_MERGED:
            raise TooWideError
        sums = (self._costs[:, None] + costs).ravel()
        summed_loads = (self._loads[:, None] + loads).reshape(len(sums), -1)
        order = np.lexsort((summed_loads[:, 0], sums))
        order = order[undominated(summed_loads[order])]
        self._costs, self._loads = sums[order], summed_loads[order]
        self._picks = np.column_stack([self._picks[order // len(costs)], order % len(costs)])

    def _first_that_fits(self, slack: Floats) -> Indices:
        """Return the number of the first entry that fits each slack, or one past the last where none does."""
        if slack.shape[-1] == 1:  # the loads then descend
            return np.asarray(np.searchsorted(-self._loads[:, 0], -slack[..., 0]))
        edges = [np.unique(column) for column in self._loads.T]
        if math.prod(len(own) + 1 for own in edges) <= min(slack.size * len(self._costs), _MAX_GRID_CELLS):
            return self._looked_up(slack, edges)
        if slack.size * len(self._costs) > _MAX_COMPARISONS:
            raise TooWideError
        first = np.full(slack.shape[:-1], len(self._costs))
        for entry in reversed(range(len(self._costs))):
            first[(self._loads[entry] <= slack).all(axis=-1)] = entry
        return first

    def _looked_up(self, slack: Floats, edges: list[Floats]) -> Indices:
        """Find the first entries in a grid over the distinct loads, whose cells hold the first at or below them."""

        def cells(values: Floats) -> tuple[Indices, ...]:
            return tuple(np.searchsorted(own, values[..., column], "right") for column, own in enumerate(edges))

        first = np.full([len(own) + 1 for own in edges], len(self._costs))
        np.minimum.at(first, cells(self._loads), np.arange(len(self._costs)))
        for axis in range(len(edges)):
            np.minimum.accumulate(first, axis=axis, out=first)
        return np.asarray(first[cells(slack)])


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
    """Each table is filed under the first of its choices to be eliminated, or under None if it has none."""

    def __init__(self, program: Program, deadline: Deadline) -> None:
        self._program, self._deadline = program, deadline
        self._sizes, scopes = _shared_choices(program)
        by_choice = _elimination_order(self._sizes, scopes)
        self._order, self.scopes = list(by_choice), list(by_choice.values())  # a scope: the choices of one total
        self._turns = {choice: turn for turn, choice in enumerate(self._order)}
        self._tables: dict[int | None, list[_Table]] = defaultdict(list)
        every = [ParetoList(program, *pair) for pair in zip(program.constraints, scopes, strict=True)]
        self._pareto_lists = {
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
        for pareto_list in self._pareto_lists.values():
            picks |= pareto_list.cheapest(picks)
        return Solution(picks, program.cost(picks), is_proven=True)

    def reduced_costs(self) -> dict[int, Floats]:
        """Return, by choice and option, by how much the cheapest solution with that option exceeds the optimum.

        These min-marginals come from a second pass, in the reverse order, which tells each table what all the others
        cost for each of its cells. The program must be connected and have a solution. Its costs need not ascend.
        """
        program, lowest = self._program, {}
        rests = {table: _Table((), np.zeros(())) for table in self._tables[None]}
        for choice in reversed(self._order):
            total = self._total(choice, rests.pop(self._results[choice]))
            lowest[choice] = total.least_by((choice,))
            for table in self._tables[choice]:
                own = np.nan_to_num(table.costs, posinf=0)
                rests[table] = _Table(table.choices, total.least_by(table.choices) - own)
        for table, pareto_list in self._pareto_lists.items():
            for choice in pareto_list.own:
                self._deadline.check()
                if table.costs.size * len(program.costs[choice]) > _MAX_CELLS:
                    lowest[choice] = np.zeros(len(program.costs[choice]))  # which understates them, and so is safe
                    continue
                scope = *table.choices, choice
                own = ParetoList(program, pareto_list.constraint, scope).costs()
                total = _Table(scope, own + rests[table].costs[..., None] + program.costs[choice])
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
    """Return the number of options of each choice that several constraints hold, and which of them each one holds."""
    sizes = {choice: len(costs) for choice, costs in program.costs.items() if len(program.constraints_of[choice]) > 1}
    return sizes, [tuple(sorted(choice for choice in one.loads if choice in sizes)) for one in program.constraints]


def _elimination_order(sizes: Mapping[int, int], scopes: Sequence[tuple[int, ...]]) -> dict[int, set[int]]:
    """Return the greedy minimum-weight order, with each choice's scope. A weight is the logarithm of a table's size."""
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
