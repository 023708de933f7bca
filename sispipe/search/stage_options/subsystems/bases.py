"""The bases that a member's options are swept past. Like a combination, a base holds one row of each member's table."""

from collections.abc import Iterator, Sequence

import numpy as np

from sispipe.analysis.batch import Floats, Indices, distinct_rows
from sispipe.domain.deadline import Deadline
from sispipe.search.dominance import non_dominated
from sispipe.search.space.points import COST_COLUMN, RISK_COLUMN
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.subsystems.bounds import Sweep
from sispipe.search.stage_options.subsystems.frontier import Allowance
from sispipe.search.stage_options.subsystems.members import MemberTable

_RUNGS = 6
_MAX_NODES = 100_000  # of one level of the enumeration at a time


def first_bases(structure: Structure, members: Sequence[MemberTable]) -> Indices:
    """Each stage as if it stood alone: from its safest option to its cheapest, at its best and worst in each figure,
    and at its best for the route.
    """
    by_member = []
    for member in members:
        options, points = member.options, structure.points_of(member.options.figures.values)
        efficient = np.flatnonzero(non_dominated(points))
        by_risk = efficient[np.argsort(points[efficient, RISK_COLUMN], kind="stable")]
        for_route = [points[:, COST_COLUMN], -options.fault_tolerance, options.tolerance_needed]
        by_member.append(
            [
                *by_risk[np.linspace(0, len(by_risk) - 1, _RUNGS).astype(int)],
                *points.argmin(axis=0),
                points[:, RISK_COLUMN].argmax(),
                np.lexsort(for_route)[0],
                np.lexsort(for_route[:2])[0],
            ]
        )
    return np.array(by_member).T


def mutated_bases(
    origins: Indices, varied: int, count: int, useful: Sequence[Indices], good: Indices, random: np.random.Generator
) -> Indices:
    """The origins, and up to `count` mutants. Half of the new options come from good combinations."""
    mutants = origins[random.integers(len(origins), size=count)]
    others = [member for member in range(len(useful)) if member != varied]
    surely_changed = random.integers(len(others) or 1, size=count)
    for place, member in enumerate(others):
        changed = np.flatnonzero((surely_changed == place) | (random.random(count) < 0.5 / len(others)))
        mutants[changed, member] = random.choice(useful[member], len(changed))
        if len(good):
            mutants[changed[::2], member] = random.choice(good[:, member], len(changed[::2]))
    bases = np.concatenate([origins, mutants])
    bases[:, varied] = 0
    return distinct_rows(bases)[0]


def affordable_bases(
    members: Sequence[MemberTable], useful: Sequence[Indices], sweep: Sweep, allowance: Allowance, deadline: Deadline
) -> Iterator[Indices]:
    """All that the allowance admits when the open members take the least they can, depth first and a step at a time."""
    order = [member for member in range(len(members)) if member != sweep.varied]
    amounts = [members[member].amounts[useful[member]] for member in order]
    least = [*(values.min(axis=0) for values in amounts), members[sweep.varied].amounts[sweep.options].min(axis=0)]

    def below(level: int, bases: Indices, spent: Floats) -> Iterator[Indices]:
        is_finished = level == len(order)
        step = sweep.bases_per_step if is_finished else max(1, _MAX_NODES // len(amounts[level]))
        for start in range(0, len(bases), step):
            if is_finished:
                yield bases[start : start + step]
                continue
            deadline.check()
            sums = (spent[start : start + step, None] + amounts[level]).reshape(-1, spent.shape[1])
            rows = np.flatnonzero(allowance.admits(sums + np.sum(least[level + 1 :], axis=0)))
            parents, chosen = np.divmod(rows, len(amounts[level]))
            children = bases[start + parents]
            children[:, order[level]] = useful[order[level]][chosen]
            yield from below(level + 1, children, sums[rows])

    return below(0, np.zeros((1, len(members)), dtype=np.intp), np.zeros((1, len(least[0]))))
