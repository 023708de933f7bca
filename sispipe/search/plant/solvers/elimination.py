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

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.deadline import Deadline
from sispipe.search.plant.solvers.presolve import undominated
from sispipe.search.plant.solvers.program import INFEASIBLE, Constraint, Picks, Program, Solution

_MAX_CELLS = 4_000_000  # of one table
_MAX_CELLS_IN_ALL = 100_000_000
_MAX_MERGED = 250_000
_MAX_COMPARISONS = 50_000_000  # for the table of a constraint with several columns
_CELLS_WITHOUT_A_CLOCK = 50_000  # a table this small is quicker than any heuristic, so the deadline does not stop it


class TooWideError(Exception):
    """The choices are tied so closely that the tables would be too large."""


@dataclass(frozen=True)
class _Table:
    choices: tuple[int, ...]  # of its axes, ascending
    costs: Floats


def is_narrow(program: Program) -> bool:
    """Whether the tables of its shared choices are small enough."""
    try:
        _elimination_order(*_shared_choices(program))
    except TooWideError:
        return False
    return True


def eliminate(program: Program, deadline: Deadline) -> Solution:
    sizes, scopes = _shared_choices(program)
    order = _elimination_order(sizes, scopes)
    completions = [_Completions(program, *pair) for pair in zip(program.constraints, scopes, strict=True)]
    turns, buckets = {choice: turn for turn, choice in enumerate(order)}, defaultdict(list)

    def file(table: _Table) -> None:
        if table.costs.size > _CELLS_WITHOUT_A_CLOCK:
            deadline.check()
        buckets[min(table.choices, key=turns.__getitem__, default=None)].append(table)

    for completion in completions:
        file(completion.table())
    best_options = []
    for choice in order:
        tables = [_Table((choice,), program.costs[choice]), *buckets.pop(choice)]
        scope = sorted({each for table in tables for each in table.choices})
        total = np.zeros([sizes[each] for each in scope])
        for table in tables:
            total += table.costs.reshape([sizes[each] if each in table.choices else 1 for each in scope])
        axis, others = scope.index(choice), tuple(each for each in scope if each != choice)
        best_options.append((choice, others, total.argmin(axis=axis).astype(np.min_scalar_type(sizes[choice]))))
        file(_Table(others, total.min(axis=axis)))
    if any(np.isinf(table.costs) for table in buckets[None]):
        return INFEASIBLE

    picks: Picks = {}
    for choice, others, best in reversed(best_options):
        picks[choice] = int(best[tuple(picks[each] for each in others)])
    for completion in completions:
        picks |= completion.cheapest(picks)
    return Solution(picks, program.cost(picks), is_proven=True)


class _Completions:
    """The ways to take the choices that only this constraint holds: the cheapest first, and none dominated."""

    def __init__(self, program: Program, constraint: Constraint, shared: tuple[int, ...]) -> None:
        self._constraint, self._shared = constraint, shared
        self._own = [choice for choice in constraint.loads if choice not in shared]
        self._costs, self._loads = np.zeros(1), np.zeros((1, len(constraint.ceilings)))
        self._picks = np.zeros((1, 0), dtype=np.intp)
        for choice in self._own:
            self._extend(program.costs[choice], constraint.loads[choice])

    def table(self) -> _Table:
        room = self._constraint.ceilings
        for choice in self._shared:
            room = room[..., None, :] - self._constraint.loads[choice]
        return _Table(self._shared, np.append(self._costs, np.inf)[self._first_that_fits(room)])

    def cheapest(self, picks: Mapping[int, int]) -> Picks:
        room = self._constraint.ceilings
        for choice in self._shared:
            room = room - self._constraint.loads[choice][picks[choice]]
        return dict(zip(self._own, self._picks[(self._loads <= room).all(axis=1).argmax()].tolist(), strict=True))

    def _extend(self, costs: Floats, loads: Floats) -> None:
        if len(self._costs) * len(costs) > _MAX_MERGED:
            raise TooWideError
        sums = (self._costs[:, None] + costs).ravel()
        summed_loads = (self._loads[:, None] + loads).reshape(len(sums), -1)
        order = np.lexsort((summed_loads[:, 0], sums))
        order = order[undominated(summed_loads[order])]
        self._costs, self._loads = sums[order], summed_loads[order]
        self._picks = np.column_stack([self._picks[order // len(costs)], order % len(costs)])

    def _first_that_fits(self, room: Floats) -> Indices:
        """One past the last where none does."""
        if room.shape[-1] == 1:  # the loads then descend
            return np.asarray(np.searchsorted(-self._loads[:, 0], -room[..., 0]))
        if room.size * len(self._costs) > _MAX_COMPARISONS:
            raise TooWideError
        first = np.full(room.shape[:-1], len(self._costs))
        for entry in reversed(range(len(self._costs))):
            first[(self._loads[entry] <= room).all(axis=-1)] = entry
        return first


def _shared_choices(program: Program) -> tuple[dict[int, int], list[tuple[int, ...]]]:
    """Those in several constraints: the number of options of each, and by constraint which of them it holds."""
    sizes = {choice: len(costs) for choice, costs in program.costs.items() if len(program.constraints_of[choice]) > 1}
    return sizes, [tuple(sorted(choice for choice in one.loads if choice in sizes)) for one in program.constraints]


def _elimination_order(sizes: Mapping[int, int], scopes: Sequence[tuple[int, ...]]) -> list[int]:
    """The greedy minimum-weight order. A choice's weight is the logarithm of the size of its table."""
    logs, limit = {choice: math.log(size) for choice, size in sizes.items()}, math.log(_MAX_CELLS)
    neighbours: dict[int, set[int]] = {choice: set() for choice in sizes}
    for scope in scopes:
        if sum(map(logs.__getitem__, scope)) > limit:
            raise TooWideError
        for choice in scope:
            neighbours[choice].update(scope)
    weights = {choice: sum(map(logs.__getitem__, near)) for choice, near in neighbours.items()}
    queue, order, cells = sorted((weight, choice) for choice, weight in weights.items()), [], 0.0
    while queue:
        weight, choice = heapq.heappop(queue)
        if choice not in neighbours or weight != weights[choice]:
            continue
        if weight > limit or (cells := cells + math.exp(weight)) > _MAX_CELLS_IN_ALL:
            raise TooWideError
        order.append(choice)
        near = neighbours.pop(choice) - {choice}
        for other in near:
            weights[other] += sum(map(logs.__getitem__, near - neighbours[other])) - logs[choice]
            neighbours[other] |= near
            neighbours[other].remove(choice)
            heapq.heappush(queue, (weights[other], other))
    return order
