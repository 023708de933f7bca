"""A voted subsystem's table of options, which grows as far as a search needs it.

The product of its members' options is far too large to evaluate. So one member is varied at a time. Each of its options
is joined with some partials, which hold a row of each other member's table. Every such combination is bounded
(combination_bounds.py), and evaluated only if it could join the front (combination_front.py).

- `sample` and `explore` are Pareto local search (Paquete, Chiarandini and Stützle, 2004): the partials come from good
  combinations and random changes of them.
- `complete` is implicit enumeration: it takes all the partials that leave room for the varied member.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask, distinct_rows
from sispipe.domain.deadline import NEVER, Deadline, OutOfTimeError
from sispipe.domain.system.design import StageDesign
from sispipe.search import time_shares
from sispipe.search.dominance import non_dominated
from sispipe.search.space.points import COST_COLUMN, RISK_COLUMN
from sispipe.search.space.structures import Structure
from sispipe.search.space.voted_block import VotedBlock
from sispipe.search.stage_options.option_table import OptionTable
from sispipe.search.stage_options.subsystems.combination_bounds import CombinationBounds, options_per_step
from sispipe.search.stage_options.subsystems.combination_front import CombinationFront, SubsystemLimits
from sispipe.search.stage_options.subsystems.member_tables import MemberLister, MemberTable, irreplaceable_rows

_MAX_ROWS = 400_000
_SAMPLING_ROUNDS = 2
_SAMPLED_ORIGINS = 24
_PAIRS_PER_EXPLORATION = 30_000  # of a partial and an option, for each member
_EVALUATED_AT_ONCE = 150  # and no more than that in one step of an exploration
_FIRST_OPTIONS = 6  # of each member, from the safest to the cheapest
_MAX_PARTIALS = 100_000  # of one level of the enumeration at a time


class SubsystemOptions:
    """A row is an evaluated combination that allows the SIL. Rows are only ever added, so a pick stays valid."""

    def __init__(self, structure: Structure, block: VotedBlock, listers: Sequence[MemberLister]) -> None:
        self._structure, self._block, self.listers = structure, block, listers
        self.picks = np.zeros((0, len(listers)), dtype=np.intp)  # by row and member: the row in the member's table
        self.points = np.zeros((0, len(structure.figures)))
        self.least = np.sum([lister.least for lister in listers], axis=0)  # no point is lower
        # Lower bounds on the combinations that the last limits called for, and that the table lacks.
        self.missing = self.least[None]
        self._listed: set[tuple[int, ...]] = set()
        self._random = np.random.default_rng(structure.study.seed)
        self._irreplaceable: dict[tuple[int, int, int], Indices] = {}  # by member, its size and number of ranks

    @property
    def members(self) -> list[MemberTable]:
        return [lister.table for lister in self.listers]

    @property
    def combinations(self) -> int:
        return math.prod(map(len, self.members))

    @property
    def has_complete_members(self) -> bool:
        return all(lister.is_complete for lister in self.listers)

    def table(self, *, complete: bool = False) -> OptionTable:
        units = np.sum([member.unit_counts[rows] for member, rows in zip(self.members, self.picks.T, strict=True)], 0)
        return OptionTable(self.points, self.points[:, :0], units, complete, np.arange(len(units)), self._stages)

    def sample(self, risk_floor: float, deadline: Deadline) -> None:
        """Add combinations from the cheapest to the safest."""
        if not self.combinations:
            return
        limits = SubsystemLimits(risk_floor=risk_floor)
        partials = first_combinations(self._structure, self.members)
        self._add_allowed(partials)
        with suppress(OutOfTimeError):
            for _ in range(_SAMPLING_ROUNDS):
                self._explore(partials, limits, deadline, with_mutants=False)
                if len(front := CombinationFront(limits, self.picks, self.points).picks):
                    partials = self._random.permutation(front)[:_SAMPLED_ORIGINS]

    def explore(self, rows: Indices, limits: SubsystemLimits, deadline: Deadline) -> None:
        """Add useful combinations that differ from these rows in one member's option, and some that differ in more."""
        self._explore(self.picks[rows], limits, deadline, with_mutants=True)

    def complete(self, limits: SubsystemLimits, deadline: Deadline) -> bool:
        """Add all combinations that the limits may admit. Return False if time or memory ran out first."""
        self.missing = self.least[None]
        missing = np.concatenate([self._extended(at, limits, deadline) for at in range(len(self.listers))])
        useful, front = self._useful_rows(limits, deadline), CombinationFront(limits, self.picks, self.points)
        varied = int(np.argmax([len(rows) for rows in useful]))
        try:
            for bounds in self._bounds_by_step(varied, useful):
                for partials in affordable_partials(self.members, useful, bounds, limits, deadline):
                    self._take_in(bounds, partials, front, deadline)
                    if len(front) > _MAX_ROWS:
                        return False
        except OutOfTimeError:
            return False
        finally:
            self._keep(front, deadline)
        self.missing = missing
        return not len(missing)

    def _extended(self, at: int, limits: SubsystemLimits, deadline: Deadline) -> Floats:
        """Return lower bounds on the combinations that need an option which this member could not add to its table."""
        others, share = self._least_of_others(at), deadline.share(time_shares.MEMBER_EXTENSION / len(self.listers))
        missing = self.listers[at].extend(lambda amounts: limits.admits(amounts + others), share)
        return missing.min(axis=0, keepdims=True) + others if len(missing) else missing

    def _least_of_others(self, at: int) -> Floats:
        return np.maximum(self.least - self.listers[at].least, 0)

    def _explore(self, origins: Indices, limits: SubsystemLimits, deadline: Deadline, *, with_mutants: bool) -> None:
        useful, front = self._useful_rows(limits, deadline), CombinationFront(limits, self.picks, self.points)
        if len(self.points) > _MAX_ROWS or not all(map(len, useful)):
            return
        for varied, options in enumerate(useful):
            mutants = _PAIRS_PER_EXPLORATION // max(len(options), 100) * with_mutants
            partials = mutated_partials(origins, varied, mutants, useful, front.picks, self._random)
            for bounds in self._bounds_by_step(varied, useful):
                for start in range(0, len(partials), bounds.partials_per_step):
                    step = partials[start : start + bounds.partials_per_step]
                    self._take_in(bounds, step, front, deadline, most=_EVALUATED_AT_ONCE)
            self._keep(front, deadline)

    def _useful_rows(self, limits: SubsystemLimits, deadline: Deadline) -> list[Indices]:
        """Return, by member, the rows that the limits admit and that no others can replace, the cheapest first."""
        useful = []
        for at, member in enumerate(self.members):
            key = at, len(member), limits.ranks
            share = deadline.share(time_shares.MEMBER_DOMINANCE / len(self.members))
            if not limits.risk_floor and key not in self._irreplaceable:
                self._irreplaceable[key] = irreplaceable_rows(self._structure, self._block, member, key[2], share)
            # Under a floor on the risk, a safer option is no replacement.
            rows = np.arange(len(member)) if limits.risk_floor else self._irreplaceable[key]
            rows = rows[limits.admits(member.amounts[rows] + self._least_of_others(at))]
            useful.append(rows[np.argsort(member.amounts[rows, COST_COLUMN], kind="stable")])
        return useful

    def _bounds_by_step(self, varied: int, useful: Sequence[Indices]) -> Iterator[CombinationBounds]:
        options, step = useful[varied], options_per_step(self._block)
        for start in range(0, len(options) if all(map(len, useful)) else 0, step):
            yield CombinationBounds(self._structure, self._block, self.members, varied, options[start : start + step])

    def _take_in(
        self,
        bounds: CombinationBounds,
        partials: Indices,
        front: CombinationFront,
        deadline: Deadline,
        most: int | None = None,
    ) -> None:
        """Evaluate the most promising combinations first, as they may spare the evaluation of the others."""
        deadline.check()
        low, highest_risk = bounds.of(partials)
        rows = front.could_enter(low)
        rows = rows[highest_risk[rows] >= front.limits.least_risk]
        picks = partials[rows // len(bounds.options)]
        picks[:, bounds.varied] = bounds.options[rows % len(bounds.options)]
        allowed = self._allows(picks)
        picks, low = picks[allowed], low[rows[allowed]]
        queue = self._random.permutation(len(picks))
        if len(queue) > _EVALUATED_AT_ONCE:
            queue = queue[np.argsort(~non_dominated(low[queue]), kind="stable")]
        while len(queue):
            count = most or max(_EVALUATED_AT_ONCE, len(front) // 4)
            new, queue = self._new(picks[queue[:count]]), queue[count:]
            front.add(new, self._evaluated(new, deadline))
            if (most and len(new)) or len(front) > _MAX_ROWS:
                return
            queue = queue[front.could_enter(low[queue])]

    def _allows(self, picks: Indices) -> Mask:
        by_member = [(member.options, rows) for member, rows in zip(self.members, picks.T, strict=True)]
        tolerances = [options.fault_tolerance[rows] for options, rows in by_member]
        return self._block.allows(tolerances, [options.tolerance_needed[rows] for options, rows in by_member])

    def _evaluated(self, picks: Indices, deadline: Deadline) -> Floats:
        points, step = [self.points[:0]], self._block.rows_per_batch
        for start in range(0, len(picks), step):
            deadline.check()
            by_member = zip(self.members, picks[start : start + step].T, strict=True)
            figures = self._block.figures([member.options.figures[rows] for member, rows in by_member])
            points.append(self._structure.points_of(figures))
        return np.concatenate(points)

    def _new(self, picks: Indices) -> Indices:
        return picks[self._is_new(picks)]

    def _is_new(self, picks: Indices) -> Mask:
        return np.array([tuple(row) not in self._listed for row in picks.tolist()], dtype=bool)

    def _add_allowed(self, picks: Indices) -> None:
        picks = self._new(distinct_rows(picks[self._allows(picks)])[0])
        self._append(picks, self._evaluated(picks, NEVER))

    def _keep(self, front: CombinationFront, deadline: Deadline) -> None:
        if not deadline.has_passed:
            front.prune()
        is_new = self._is_new(front.picks)
        self._append(front.picks[is_new], front.points[is_new])

    def _append(self, picks: Indices, points: Floats) -> None:
        self._listed.update(map(tuple, picks.tolist()))
        self.picks, self.points = np.concatenate([self.picks, picks]), np.concatenate([self.points, points])

    def _stages(self, row: int) -> Mapping[str, StageDesign]:
        by_member = zip(self.members, self.picks[row].tolist(), strict=True)
        return {name: stage for member, pick in by_member for name, stage in member.stages(pick).items()}


def first_combinations(structure: Structure, members: Sequence[MemberTable]) -> Indices:
    """Combine like options of the members: from safest to cheapest, best in each figure, and best for the route."""
    by_member = []
    for member in members:
        options, points = member.options, structure.points_of(member.options.figures.values)
        efficient = np.flatnonzero(non_dominated(points))
        by_risk = efficient[np.argsort(points[efficient, RISK_COLUMN], kind="stable")]
        for_route = [points[:, COST_COLUMN], -options.fault_tolerance, options.tolerance_needed]
        by_member.append(
            [
                *by_risk[np.linspace(0, len(by_risk) - 1, _FIRST_OPTIONS).astype(int)],
                *points.argmin(axis=0),
                points[:, RISK_COLUMN].argmax(),
                np.lexsort(for_route)[0],
                np.lexsort(for_route[:2])[0],
            ]
        )
    return np.array(by_member).T


def mutated_partials(
    origins: Indices, varied: int, count: int, useful: Sequence[Indices], good: Indices, random: np.random.Generator
) -> Indices:
    """Return the origins, and up to `count` mutants. Half of the new options come from good combinations."""
    mutants = origins[random.integers(len(origins), size=count)]
    others = [member for member in range(len(useful)) if member != varied]
    surely_changed = random.integers(len(others) or 1, size=count)
    for place, member in enumerate(others):
        changed = np.flatnonzero((surely_changed == place) | (random.random(count) < 0.5 / len(others)))
        mutants[changed, member] = random.choice(useful[member], len(changed))
        if len(good):
            mutants[changed[::2], member] = random.choice(good[:, member], len(changed[::2]))
    partials = np.concatenate([origins, mutants])
    partials[:, varied] = 0
    return distinct_rows(partials)[0]


def affordable_partials(
    members: Sequence[MemberTable],
    useful: Sequence[Indices],
    bounds: CombinationBounds,
    limits: SubsystemLimits,
    deadline: Deadline,
) -> Iterator[Indices]:
    """Yield, depth first, every partial that the limits admit when its open members take the least they can."""
    order = [member for member in range(len(members)) if member != bounds.varied]
    amounts = [members[member].amounts[useful[member]] for member in order]
    least = [*(values.min(axis=0) for values in amounts), members[bounds.varied].amounts[bounds.options].min(axis=0)]

    def below(level: int, partials: Indices, spent: Floats) -> Iterator[Indices]:
        is_finished = level == len(order)
        step = bounds.partials_per_step if is_finished else max(1, _MAX_PARTIALS // len(amounts[level]))
        for start in range(0, len(partials), step):
            if is_finished:
                yield partials[start : start + step]
                continue
            deadline.check()
            sums = (spent[start : start + step, None] + amounts[level]).reshape(-1, spent.shape[1])
            rows = np.flatnonzero(limits.admits(sums + np.sum(least[level + 1 :], axis=0)))
            parents, chosen = np.divmod(rows, len(amounts[level]))
            children = partials[start + parents]
            children[:, order[level]] = useful[order[level]][chosen]
            yield from below(level + 1, children, sums[rows])

    return below(0, np.zeros((1, len(members)), dtype=np.intp), np.zeros((1, len(least[0]))))
