"""A voted subsystem's table of options, which grows as far as a search needs it.

The product of its members' options is far too large to evaluate. Both ways to fill the table sweep one member's options
past some bases, bound each combination (bounds.py), and evaluate only those that could join the frontier (frontier.py).

- `sample` and `explore` are Pareto local search: the bases are good combinations and random changes of them.
- `complete` is implicit enumeration: the bases are all choices for the other members that leave room for the last.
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
from sispipe.search.space.points import COST_COLUMN
from sispipe.search.space.structures import Structure
from sispipe.search.space.subsystems import VotedBlock
from sispipe.search.stage_options.subsystems.bases import affordable_bases, first_bases, mutated_bases
from sispipe.search.stage_options.subsystems.bounds import Sweep, options_per_sweep
from sispipe.search.stage_options.subsystems.frontier import Allowance, Frontier
from sispipe.search.stage_options.subsystems.listing import MemberListing
from sispipe.search.stage_options.subsystems.members import MemberTable, irreplaceable_rows
from sispipe.search.stage_options.table import OptionTable

_MAX_ROWS = 400_000
_SAMPLING_ROUNDS = 2
_SAMPLED_BASES = 24
_PAIRS_PER_EXPLORATION = 30_000  # of a base and an option, for each member
_EVALUATED_AT_ONCE = 150  # and no more than that in one step of an exploration


class SubsystemOptions:
    """Rows are only ever added, so a pick stays valid. Each row allows the SIL, and its point is exact."""

    def __init__(self, structure: Structure, block: VotedBlock, listings: Sequence[MemberListing]) -> None:
        self._structure, self._block, self.listings = structure, block, listings
        self.picks = np.zeros((0, len(listings)), dtype=np.intp)  # by row and member: the row in the member's table
        self.points = np.zeros((0, len(structure.figures)))
        self.least = np.sum([listing.least for listing in listings], axis=0)  # no point is lower
        # Lower bounds on the combinations that the last allowance called for, and that the table lacks.
        self.missing = self.least[None]
        self._listed: set[tuple[int, ...]] = set()
        self._random = np.random.default_rng(structure.study.seed)
        self._irreplaceable: dict[tuple[int, int, int], Indices] = {}  # by member, its size and number of ranks

    @property
    def members(self) -> list[MemberTable]:
        return [listing.table for listing in self.listings]

    @property
    def combinations(self) -> int:
        """Of the options that the members have listed so far."""
        return math.prod(map(len, self.members))

    @property
    def has_complete_members(self) -> bool:
        return all(listing.is_complete for listing in self.listings)

    def table(self, *, complete: bool = False) -> OptionTable:
        units = np.sum([member.unit_counts[rows] for member, rows in zip(self.members, self.picks.T, strict=True)], 0)
        return OptionTable(self.points, self.points[:, :0], units, complete, np.arange(len(units)), self._stages)

    def sample(self, risk_floor: float, deadline: Deadline) -> None:
        """Add combinations from the cheapest to the safest."""
        if not self.combinations:
            return
        allowance = Allowance(risk_floor=risk_floor)
        bases = first_bases(self._structure, self.members)
        self._add_allowed(bases)
        with suppress(OutOfTimeError):
            for _ in range(_SAMPLING_ROUNDS):
                self._explore(bases, allowance, deadline, with_mutants=False)
                if len(front := Frontier(allowance, self.picks, self.points).picks):
                    bases = self._random.permutation(front)[:_SAMPLED_BASES]

    def explore(self, rows: Indices, allowance: Allowance, deadline: Deadline) -> None:
        """Add useful combinations that differ from these rows in one member's option, and some that differ in more."""
        self._explore(self.picks[rows], allowance, deadline, with_mutants=True)

    def complete(self, allowance: Allowance, deadline: Deadline) -> bool:
        """Add all that the allowance calls for. Returns False if time or memory ran out first."""
        self.missing = self.least[None]
        unlisted = np.concatenate([self._extended(at, allowance, deadline) for at in range(len(self.listings))])
        useful, frontier = self._useful_rows(allowance, deadline), Frontier(allowance, self.picks, self.points)
        varied = int(np.argmax([len(rows) for rows in useful]))
        try:
            for sweep in self._sweeps(varied, useful):
                for bases in affordable_bases(self.members, useful, sweep, allowance, deadline):
                    self._take_in(sweep, bases, frontier, deadline)
                    if len(frontier) > _MAX_ROWS:
                        return False
        except OutOfTimeError:
            return False
        finally:
            self._keep(frontier, deadline)
        self.missing = unlisted
        return not len(unlisted)

    def _extended(self, at: int, allowance: Allowance, deadline: Deadline) -> Floats:
        """Lower bounds on the combinations that need an option which this member could not add to its table."""
        others, share = self._least_of_others(at), deadline.share(time_shares.MEMBER_EXTENSION / len(self.listings))
        missing = self.listings[at].extend(lambda amounts: allowance.admits(amounts + others), share)
        return missing.min(axis=0, keepdims=True) + others if len(missing) else missing

    def _least_of_others(self, at: int) -> Floats:
        return np.maximum(self.least - self.listings[at].least, 0)

    def _explore(self, origins: Indices, allowance: Allowance, deadline: Deadline, *, with_mutants: bool) -> None:
        useful, frontier = self._useful_rows(allowance, deadline), Frontier(allowance, self.picks, self.points)
        if len(self.points) > _MAX_ROWS or not all(map(len, useful)):
            return
        for varied, options in enumerate(useful):
            mutants = _PAIRS_PER_EXPLORATION // max(len(options), 100) * with_mutants
            bases = mutated_bases(origins, varied, mutants, useful, frontier.picks, self._random)
            for sweep in self._sweeps(varied, useful):
                for start in range(0, len(bases), sweep.bases_per_step):
                    step = bases[start : start + sweep.bases_per_step]
                    self._take_in(sweep, step, frontier, deadline, most=_EVALUATED_AT_ONCE)
            self._keep(frontier, deadline)

    def _useful_rows(self, allowance: Allowance, deadline: Deadline) -> list[Indices]:
        """By member, the cheapest first."""
        useful = []
        for at, member in enumerate(self.members):
            key = at, len(member), allowance.ranks
            share = deadline.share(time_shares.MEMBER_DOMINANCE / len(self.members))
            if not allowance.risk_floor and key not in self._irreplaceable:
                self._irreplaceable[key] = irreplaceable_rows(self._structure, self._block, member, key[2], share)
            # Under a floor on the risk, a safer option is no replacement.
            rows = np.arange(len(member)) if allowance.risk_floor else self._irreplaceable[key]
            rows = rows[allowance.admits(member.amounts[rows] + self._least_of_others(at))]
            useful.append(rows[np.argsort(member.amounts[rows, COST_COLUMN], kind="stable")])
        return useful

    def _sweeps(self, varied: int, useful: Sequence[Indices]) -> Iterator[Sweep]:
        options, step = useful[varied], options_per_sweep(self._block)
        for start in range(0, len(options) if all(map(len, useful)) else 0, step):
            yield Sweep(self._structure, self._block, self.members, varied, options[start : start + step])

    def _take_in(
        self, sweep: Sweep, bases: Indices, frontier: Frontier, deadline: Deadline, most: int | None = None
    ) -> None:
        """Evaluates the most promising combinations first, as they may spare the evaluation of the others."""
        deadline.check()
        low, highest_risk = sweep.bounds(bases)
        rows = frontier.could_enter(low)
        rows = rows[highest_risk[rows] >= frontier.allowance.least_risk]
        picks = bases[rows // len(sweep.options)]
        picks[:, sweep.varied] = sweep.options[rows % len(sweep.options)]
        allowed = self._allows(picks)
        picks, low = picks[allowed], low[rows[allowed]]
        queue = self._random.permutation(len(picks))
        if len(queue) > _EVALUATED_AT_ONCE:
            queue = queue[np.argsort(~non_dominated(low[queue]), kind="stable")]
        while len(queue):
            count = most or max(_EVALUATED_AT_ONCE, len(frontier) // 4)
            new, queue = self._unlisted(picks[queue[:count]]), queue[count:]
            frontier.add(new, self._evaluated(new, deadline))
            if (most and len(new)) or len(frontier) > _MAX_ROWS:
                return
            queue = queue[frontier.could_enter(low[queue])]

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

    def _unlisted(self, picks: Indices) -> Indices:
        return picks[self._is_unlisted(picks)]

    def _is_unlisted(self, picks: Indices) -> Mask:
        return np.array([tuple(row) not in self._listed for row in picks.tolist()], dtype=bool)

    def _add_allowed(self, picks: Indices) -> None:
        picks = self._unlisted(distinct_rows(picks[self._allows(picks)])[0])
        self._append(picks, self._evaluated(picks, NEVER))

    def _keep(self, frontier: Frontier, deadline: Deadline) -> None:
        if not deadline.has_passed:
            frontier.prune()
        is_new = self._is_unlisted(frontier.picks)
        self._append(frontier.picks[is_new], frontier.points[is_new])

    def _append(self, picks: Indices, points: Floats) -> None:
        self._listed.update(map(tuple, picks.tolist()))
        self.picks, self.points = np.concatenate([self.picks, picks]), np.concatenate([self.points, points])

    def _stages(self, row: int) -> Mapping[str, StageDesign]:
        by_member = zip(self.members, self.picks[row].tolist(), strict=True)
        return {name: stage for member, pick in by_member for name, stage in member.stages(pick).items()}
