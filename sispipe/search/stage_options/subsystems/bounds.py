"""Bounds on the points of very many combinations at once: every option of one member, beside each of some bases.

A base is a choice for the other members. Stages fail independently but for the shock, so the chance that k of them work
is a convolution of the two sides' tallies, and its average over the instants is a matrix product. That gives the vote
exactly, for about a thousandth of the work of an evaluation. Only two things are bounded and not computed:

- The shock's chance S is concave in its hazard x, so S >= S(peak) x / peak at each instant. The subsystem is down
  with the chance V + S - V S, in which V S <= V S(peak).
- The PFH divides a frequency of losses by the availability, which lies between that of the worst options and one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats, Indices, distinct_rows
from sispipe.analysis.models.voting import too_few_work
from sispipe.analysis.operation import trips_cost
from sispipe.analysis.stage_model import Voter
from sispipe.domain.system.component import HOURS_PER_YEAR
from sispipe.domain.target import LIFECYCLE_COST, PFD, PFH, TRIPS
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.space.structures import Structure
from sispipe.search.space.subsystems import VotedBlock
from sispipe.search.stage_options.subsystems.members import MemberTable
from sispipe.search.stage_options.subsystems.tallies import Tally

_ROUNDING = 1e-11  # of a sum over the instants, relative to its terms
_MAX_PAIRS = 200_000
_CELLS_IN_CACHE = 400_000
_BASES_FOR_SPEED = 32
_MAX_CELLS = 6_000_000  # of either side
_MAX_OPTIONS = 2_000


def options_per_sweep(block: VotedBlock) -> int:
    return int(np.clip(_MAX_CELLS // block.cells_per_option, 1, _MAX_OPTIONS))


@dataclass(frozen=True)
class _Side:
    """Some stages of the subsystem, each with its member's table and the rows that it takes of it."""

    stages: Sequence[tuple[MemberTable, Indices]]
    block: VotedBlock

    @cached_property
    def working(self) -> Tally:
        down = (table.options.figures.down[rows] for table, rows in self.stages)
        return Tally(((1 - chance, chance, None) for chance in down), self.block.voted.vote, self.block.instants)

    @cached_property
    def losses(self) -> tuple[Tally, Tally]:
        """All of them, and those by shutdowns alone, which the PFH does not count."""
        stages = [table.voter.losses[rows] for table, rows in self.stages if table.voter.losses]
        every = ((one.up, one.down, one.up * (one.counted_per_hour + one.shutdowns_per_hour)) for one in stages)
        shutdowns = ((one.up, one.shut_down, one.up * one.shutdowns_per_hour) for one in stages)
        vote, instants = self.block.voted.vote, self.block.instants
        return Tally(every, vote, instants), Tally(shutdowns, vote, instants)

    def tripped(self, needed: int, *, by_safe_failures: bool) -> Tally:
        """A stage counts as working while it awaits its restoration."""
        stages = [table.voter.trips[rows] for table, rows in self.stages if table.voter.trips]
        rates = [(one.safe_per_hour * by_safe_failures + one.shutdowns_per_hour)[:, None] for one in stages]
        terms = zip(rates, stages, strict=True)
        return Tally(((rate * one.restoration_hours[:, None], np.ones(1), rate) for rate, one in terms), needed, 1)

    def worst_rates(self, rate_of: Callable[[Voter], Floats]) -> Floats:
        """By number j and row: the product of the j highest rates, each to the power of a geometric mean."""
        rates = [rate_of(table.voter)[rows] for table, rows in self.stages]
        roots = np.sort(rates, axis=0)[::-1] ** (1 / self.block.voted.stages_to_lose)
        return np.cumprod([np.ones(len(rates[0]) if rates else 1), *roots], axis=0)


class Sweep:
    """`options` are rows of the `varied` member's table. A base has a row of each table, that of `varied` unread."""

    def __init__(
        self, structure: Structure, block: VotedBlock, tables: Sequence[MemberTable], varied: int, options: Indices
    ) -> None:
        self._structure, self._block, self._voted, self._tables = structure, block, block.voted, tables
        self.varied, self.options = varied, options
        self._own = _Side([(tables[varied], options)] * block.member_by_stage.count(varied), block)
        cells = block.cells_per_option * self._voted.vote
        bases = min(max(_CELLS_IN_CACHE // cells, _BASES_FOR_SPEED), _MAX_CELLS // cells, _MAX_PAIRS // len(options))
        self.bases_per_step = max(bases, 1)

    def bounds(self, bases: Indices) -> tuple[Floats, Floats]:
        """By base and option, in one axis: a lower bound on the point, and an upper bound on its risk column."""
        structure, figures, tables = self._structure, self._structure.figures, self._tables
        members = [member for member in self._block.member_by_stage if member != self.varied]
        others = _Side([(tables[member], bases[:, member]) for member in members], self._block)
        spent = sum((tables[one].amounts[bases[:, one]] for one in set(members)), np.zeros((len(bases), len(figures))))
        low = spent.T[:, :, None] + tables[self.varied].amounts[self.options].T[:, None, :]  # by column first
        high = low[RISK_COLUMN]
        for column, figure in enumerate(figures):
            if figure in (PFD, PFH) and self._voted.grid is not None:
                weights = self._voted.grid.weights
                least, most = self._pfd(others, bases, weights) if figure == PFD else self._pfh(others, weights)
                low[column] = structure.to_column(figure, least * (1 - _ROUNDING))
                high = structure.to_column(figure, most) if column == RISK_COLUMN else high
        if structure.study.has_safe_rates and not {TRIPS, LIFECYCLE_COST}.isdisjoint(figures):
            trips = self._trips_per_year(others)
            for figure, values in ((TRIPS, trips), (LIFECYCLE_COST, trips_cost(trips, structure.study.model))):
                if figure in figures:
                    low[figures.index(figure)] += values
        return low.reshape(len(figures), -1).T, high.ravel() * (1 + _ROUNDING)

    def _pfd(self, others: _Side, bases: Indices, weights: Floats) -> tuple[Floats, Floats]:
        voted = others.working.too_few_work(self._own.working, weights)
        if not self._voted.beta:
            return voted, voted
        mean, peak = self._shock_hazards(others, bases)
        at_peak = -np.expm1(-peak)
        return voted * (1 - at_peak) + at_peak * mean / np.maximum(peak, np.finfo(float).tiny), voted + mean

    def _shock_hazards(self, others: _Side, bases: Indices) -> Floats:
        """The mean and the peak over the instants, by base and option."""
        rate = self._in_common(others, lambda voter: voter.hidden_rate.per_hour)
        if not any(table.voter.hidden_rate.constant_hazard.any() for table in self._tables):
            return rate * self._exposures(bases)
        rate = np.maximum(rate - self._in_common(others, lambda voter: voter.hidden_rate.constant_per_hour), 0.0)
        return rate * self._exposures(bases) + self._in_common(others, lambda voter: voter.hidden_rate.constant_hazard)

    def _pfh(self, others: _Side, weights: Floats) -> tuple[Floats, Floats]:
        pairs = zip(others.losses, self._own.losses, strict=True)
        every, shutdowns = (theirs.loss_frequency(own, weights) for theirs, own in pairs)
        shock, margin = self._in_common(others, _rate_for_pfh), _ROUNDING * every
        counted = every - shutdowns
        return np.maximum(counted - margin, 0.0) + shock, (counted + margin) / self._least_availability + shock

    def _trips_per_year(self, others: _Side) -> Floats:
        def coincidences(needed: int, *, by_safe_failures: bool) -> Floats:
            theirs, own = (side.tripped(needed, by_safe_failures=by_safe_failures) for side in (others, self._own))
            return theirs.loss_frequency(own, np.ones(1))

        per_hour = coincidences(self._voted.vote, by_safe_failures=True)
        if self._voted.stages_to_lose < self._voted.vote:
            per_hour += coincidences(self._voted.stages_to_lose, by_safe_failures=False)
        return per_hour * HOURS_PER_YEAR

    def _in_common(self, others: _Side, rate_of: Callable[[Voter], Floats]) -> Floats:
        """The highest rates of all are the highest few of one side and the rest from the other."""
        theirs, own = (side.worst_rates(rate_of) for side in (others, self._own))
        needed = self._voted.stages_to_lose
        splits = range(max(needed - len(theirs) + 1, 0), min(needed + 1, len(own)))
        return self._voted.beta * np.max([np.outer(theirs[needed - count], own[count]) for count in splits], axis=0)

    def _exposures(self, bases: Indices) -> Floats:
        """The shock's mean and peak exposure, by base and option. It is worked out once for each upkeep."""
        tables = self._tables
        first_alike = np.column_stack([table.first_of_like_upkeep[bases[:, at]] for at, table in enumerate(tables)])
        first_alike[:, self.varied] = 0
        theirs, by_base = distinct_rows(first_alike)
        own, by_option = np.unique(tables[self.varied].first_of_like_upkeep[self.options], return_inverse=True)
        picks = np.repeat(theirs, len(own), axis=0)
        picks[:, self.varied] = np.tile(own, len(theirs))
        hidden = [table.voter.hidden_rate[rows] for table, rows in zip(tables, picks.T, strict=True)]
        hours = self._voted.shock_exposure_hours(self._block.by_stage(hidden)).T.reshape(2, len(theirs), len(own))
        return hours[:, by_base][:, :, by_option]

    @cached_property
    def _least_availability(self) -> float:
        worst = [table.voter.losses.down.max(axis=0) for table in self._tables if table.voter.losses]
        return max(1 - _ROUNDING - too_few_work(self._block.by_stage(worst), self._voted.vote).max(), 1e-200)


def _rate_for_pfh(voter: Voter) -> Floats:
    return (voter.hidden_rate_for_pfh or voter.hidden_rate).per_hour
