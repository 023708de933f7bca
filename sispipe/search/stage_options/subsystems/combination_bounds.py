"""Bounds on the points of very many combinations at once: each option of one member, beside many partial combinations.

A partial combination, or partial, has an option for each other member. Stages fail independently but for shocks, so the
chance V that too few work is a convolution of the two sides' tallies, and its average over the instants is a matrix
product. That is exact, for about a thousandth of the work of an evaluation. What shocks add is only bounded:

- Of the shocks only those count that defeat the vote, and only until a test, or the first repair of a detected one.
- Their chance S is concave in their hazard x, so S >= S(peak) x / peak at each instant. The subsystem is down with a
  chance of at least V + S - V S, in which V S <= V S(peak).
- The PFH divides a frequency of losses by the availability, which lies between that of the worst options and one. The
  stages' own losses count at least while no shock is outstanding.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import attrgetter

import numpy as np

from sispipe.analysis.batch import Floats, Indices, distinct_rows
from sispipe.analysis.models.common_cause import Betas
from sispipe.analysis.models.failure_model import StageAsChannel
from sispipe.analysis.models.tested.exposure import shares_by_test
from sispipe.analysis.models.voting import too_few_work
from sispipe.analysis.operation import Tripping, trips_cost
from sispipe.analysis.stage_model import Voter
from sispipe.domain.system.component import HOURS_PER_YEAR
from sispipe.domain.target import LIFECYCLE_COST, PFD, PFH, TRIPS
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.space.structures import Structure
from sispipe.search.space.voted_block import VotedBlock
from sispipe.search.stage_options.subsystems.member_tables import MemberTable
from sispipe.search.tolerances import BOUND_MARGIN

# By row and instant: the chances that a stage is up and down, and how often it fails, if that is asked for.
_Chances = tuple[Floats, Floats, Floats | None]

_MAX_PAIRS = 200_000
_CELLS_IN_CACHE = 400_000
_PARTIALS_FOR_SPEED = 32
_MAX_CELLS = 6_000_000  # of either side
_MAX_OPTIONS = 2_000


def options_per_step(block: VotedBlock) -> int:
    return int(np.clip(_MAX_CELLS // block.cells_per_option, 1, _MAX_OPTIONS))


class Tally:
    """It counts how many independent stages work. Its lists are by that count, below the vote, row and instant."""

    def __init__(self, stages: Iterable[_Chances], vote: int, instants: int) -> None:
        self._vote = vote
        self._chances: list[Floats] = [np.ones((1, instants))]
        self._frequencies: list[Floats] = []  # of one more stage failing while so many work
        for up, down, per_hour in stages:
            if per_hour is not None:
                carried = self._with_stage(self._frequencies, up, down)
                self._frequencies = [chance * per_hour for chance in self._chances]
                for frequency, earlier in zip(self._frequencies, carried, strict=False):
                    frequency += earlier
            self._chances = self._with_stage(self._chances, up, down)

    def too_few_work(self, other: "Tally", weights: Floats) -> Floats:
        """Return the mean chance that fewer than the vote work, by own row and the other's."""
        pairs = (
            (sum(self._chances[1 : self._vote - working], self._chances[0]), theirs)
            for working, theirs in enumerate(other._chances)
        )
        return _mean_of_products(pairs, weights)

    def loss_frequency(self, other: "Tally", weights: Floats) -> Floats:
        """Return the mean frequency with which a failure leaves one fewer than the vote, by own row and the other's."""
        pairs = (
            (own[self._vote - 1 - working], values)
            for own, theirs in ((self._chances, other._frequencies), (self._frequencies, other._chances))
            for working, values in enumerate(theirs)
            if self._vote - 1 - working < len(own)
        )
        return _mean_of_products(pairs, weights)

    def _with_stage(self, by_working: list[Floats], up: Floats, down: Floats) -> list[Floats]:
        updated = [values * down for values in by_working]
        for working, values in enumerate(by_working[: self._vote - 1], start=1):
            if working < len(updated):
                updated[working] += values * up
            else:
                updated.append(values * up)
        return updated


def _mean_of_products(pairs: Iterable[tuple[Floats, Floats]], weights: Floats) -> Floats:
    return sum(((own * weights) @ theirs.T for own, theirs in pairs), np.zeros((1, 1)))


@dataclass(frozen=True)
class _Side:
    """A side is some stages of the subsystem, each with its member's table and the rows that it takes of it."""

    stages: Sequence[tuple[MemberTable, Indices]]
    block: VotedBlock

    @cached_property
    def working(self) -> Tally:
        down = (table.options.figures.down[rows] for table, rows in self.stages)
        return Tally(((1 - chance, chance, None) for chance in down), self.block.voted.vote, self.block.instants)

    @cached_property
    def losses(self) -> tuple[Tally, Tally]:
        """The first tally has all losses, and the second those by shutdowns alone, which the PFH does not count."""
        stages = [table.voter.losses[rows] for table, rows in self.stages if table.voter.losses]
        every = ((one.up, one.down, one.up * (one.counted_per_hour + one.shutdowns_per_hour)) for one in stages)
        shutdowns = ((one.up, one.shut_down, one.up * one.shutdowns_per_hour) for one in stages)
        vote, instants = self.block.voted.vote, self.block.instants
        return Tally(every, vote, instants), Tally(shutdowns, vote, instants)

    def tripped(self, needed: int, kind_of: Callable[[Voter], Tripping]) -> Tally:
        """A stage counts as working while it awaits its restoration."""
        stages = (kind_of(table.voter)[rows] for table, rows in self.stages)
        terms = ((one.per_hour[:, None], one.restoration_hours[:, None]) for one in stages)
        return Tally(((rate * hours, np.ones(1), rate) for rate, hours in terms), needed, 1)

    def by_stage(self, figure_of: Callable[[Voter], Floats]) -> Floats:
        """Return one figure by stage and row. A side without stages has one row."""
        return np.array([figure_of(table.voter)[rows] for table, rows in self.stages] or np.zeros((0, 1)))


class CombinationBounds:
    """`options` are rows of the `varied` member's table. A partial has a row of each table, that of `varied` unread."""

    def __init__(
        self, structure: Structure, block: VotedBlock, tables: Sequence[MemberTable], varied: int, options: Indices
    ) -> None:
        self._structure, self._block, self._voted, self._tables = structure, block, block.voted, tables
        self.varied, self.options = varied, options
        self._own = _Side([(tables[varied], options)] * block.member_by_stage.count(varied), block)
        cells = block.cells_per_option * self._voted.vote
        partials = min(
            max(_CELLS_IN_CACHE // cells, _PARTIALS_FOR_SPEED), _MAX_CELLS // cells, _MAX_PAIRS // len(options)
        )
        self.partials_per_step = max(partials, 1)

    def of(self, partials: Indices) -> tuple[Floats, Floats]:
        """Return, for each partial with each option, a lower bound on the point and an upper bound on its risk."""
        structure, figures, tables = self._structure, self._structure.figures, self._tables
        members = [member for member in self._block.member_by_stage if member != self.varied]
        others = _Side([(tables[member], partials[:, member]) for member in members], self._block)
        spent = sum(
            (tables[one].amounts[partials[:, one]] for one in set(members)), np.zeros((len(partials), len(figures)))
        )
        low = spent.T[:, :, None] + tables[self.varied].amounts[self.options].T[:, None, :]  # by column first
        high = low[RISK_COLUMN]
        for column, figure in enumerate(figures):
            if figure in (PFD, PFH) and self._voted.grid is not None:
                weights = self._voted.grid.weights
                least, most = self._pfd(others, partials, weights) if figure == PFD else self._pfh(others, weights)
                low[column] = structure.to_column(figure, least * (1 - BOUND_MARGIN))
                high = structure.to_column(figure, most) if column == RISK_COLUMN else high
        if structure.study.has_safe_rates and not {TRIPS, LIFECYCLE_COST}.isdisjoint(figures):
            trips = self._trips_per_year(others)
            for figure, values in ((TRIPS, trips), (LIFECYCLE_COST, trips_cost(trips, structure.study.model))):
                if figure in figures:
                    low[figures.index(figure)] += values
        return low.reshape(len(figures), -1).T, high.ravel() * (1 + BOUND_MARGIN)

    def _pfd(self, others: _Side, partials: Indices, weights: Floats) -> tuple[Floats, Floats]:
        voted = others.working.too_few_work(self._own.working, weights)
        if not self._voted.has_dangerous_shocks:
            return voted, voted
        mean, peak = self._shock_hazards(others, partials)
        at_peak = -np.expm1(-peak)
        return voted * (1 - at_peak) + at_peak * mean / np.maximum(peak, np.finfo(float).tiny), np.ones_like(voted)

    def _shock_hazards(self, others: _Side, partials: Indices) -> Floats:
        """Return the mean and the peak over the instants, by partial and option."""
        assert self._voted.grid is not None
        betas, needed = self._betas(others), self._voted.stages_to_lose
        partial = self._of_both(np.minimum, others, lambda voter: voter.as_channel.partial_coverage, 1.0)
        proof = self._of_both(np.minimum, others, lambda voter: voter.as_channel.proof_coverage, 1.0)
        by_test = zip(shares_by_test(partial, proof).values(), self._exposures(partials), strict=True)
        hidden = self._in_common(others, _hidden_per_hour, betas.undetected, needed) * sum(a * b for a, b in by_test)
        repairs_per_hour = self._of_both(np.add, others, lambda voter: 1 / (voter.as_channel.mttr_hours + 1e-100), 0.0)
        detected = self._in_common(others, lambda voter: voter.as_channel.detected_per_hour, betas.detected, needed)
        # A mission starts without repairs, which lowers their mean.
        settled = np.maximum(1 - 2 / (repairs_per_hour * self._voted.grid.calendar.window_hours), 0.0)
        return hidden + detected / repairs_per_hour * settled

    def _pfh(self, others: _Side, weights: Floats) -> tuple[Floats, Floats]:
        pairs = zip(others.losses, self._own.losses, strict=True)
        every, shutdowns = (theirs.loss_frequency(own, weights) for theirs, own in pairs)
        counted, margin = every - shutdowns, BOUND_MARGIN * every
        least = np.maximum(counted - margin, 0.0)
        if not self._voted.has_dangerous_shocks:
            return least, (counted + margin) / self._least_availability
        betas, needed = self._betas(others), self._voted.stages_to_lose
        shocks = self._in_common(others, lambda voter: _for_pfh(voter).undetected_per_hour, betas.undetected, needed)
        if self._voted.counts_detected_shocks:
            shocks += self._in_common(others, lambda voter: _for_pfh(voter).detected_per_hour, betas.detected, needed)
        hidden, detected = self._most_hazards
        no_shock = np.exp(-betas.undetected * hidden - betas.detected * detected)
        return least * no_shock + shocks, np.full_like(least, np.inf)

    def _trips_per_year(self, others: _Side) -> Floats:
        betas, per_hour = self._betas(others), np.zeros((1, 1))
        for kind, beta, needed in (
            ("safe", betas.safe, self._voted.vote),
            ("shutdowns", betas.detected, self._voted.stages_to_lose),
        ):
            theirs, own = (side.tripped(needed, attrgetter(f"trips.{kind}")) for side in (others, self._own))
            per_hour = per_hour + theirs.loss_frequency(own, np.ones(1))
            if needed > 1 and self._voted.has_common_cause:
                per_hour += self._in_common(others, attrgetter(f"trips.{kind}.as_channel_per_hour"), beta, needed)
        return per_hour * HOURS_PER_YEAR * (1 - BOUND_MARGIN)

    def _of_both(self, join: np.ufunc, others: _Side, figure_of: Callable[[Voter], Floats], start: float) -> Floats:
        """Join one figure of all the stages, by partial and option."""
        return join.outer(*(join.reduce(side.by_stage(figure_of), initial=start) for side in (others, self._own)))

    def _betas(self, others: _Side) -> Betas:
        """They are by partial and option, or single values where no device states a beta."""
        if not any(table.voter.device_beta.any() for table in self._tables):
            return self._voted.betas(np.zeros(1))
        highest = self._of_both(np.maximum, others, lambda voter: voter.device_beta, 0.0)
        betas = self._voted.betas(highest.ravel())
        return Betas(*(beta.reshape(highest.shape) for beta in (betas.undetected, betas.detected, betas.safe)))

    def _in_common(self, others: _Side, rate_of: Callable[[Voter], Floats], beta: Floats, needed: int) -> Floats:
        """Return the rate of the shocks that strike at least so many stages.

        The highest rates of all are the highest few of one side and the rest from the other. Of all such splits, theirs
        has both the highest product and the highest minimum.
        """
        theirs, own = (np.sort(side.by_stage(rate_of), axis=0)[::-1] for side in (others, self._own))
        splits = [
            (theirs[: needed - count], own[:count])
            for count in range(max(needed - len(theirs), 0), min(needed, len(own)) + 1)
        ]
        means = (np.outer(*((rates ** (1 / needed)).prod(axis=0) for rates in split)) for split in splits)
        lowest = (np.minimum.outer(*(rates.min(axis=0, initial=np.inf) for rates in split)) for split in splits)
        return np.minimum(beta * reduce(np.maximum, means), reduce(np.maximum, lowest))

    def _exposures(self, partials: Indices) -> Floats:
        """Return a shock's mean and peak exposure, by the test that finds it, partial and option."""
        tables = self._tables
        first_alike = np.column_stack([table.first_of_like_upkeep[partials[:, at]] for at, table in enumerate(tables)])
        first_alike[:, self.varied] = 0
        theirs, by_partial = distinct_rows(first_alike)
        own, by_option = np.unique(tables[self.varied].first_of_like_upkeep[self.options], return_inverse=True)
        picks = np.repeat(theirs, len(own), axis=0)
        picks[:, self.varied] = np.tile(own, len(theirs))
        by_member = [table.upkeep_without_repair[rows].tolist() for table, rows in zip(tables, picks.T, strict=True)]
        has_constants = any(table.voter.as_channel.constant_hazard.any() for table in tables)
        by_pick = zip(*self._block.by_stage(by_member), strict=True)
        hours = [self._block.least_exposures(tuple(sorted(map(tuple, stages))), has_constants) for stages in by_pick]
        return np.moveaxis(np.array(hours), 0, 2).reshape(3, 2, len(theirs), len(own))[:, :, by_partial][..., by_option]

    @cached_property
    def _most_hazards(self) -> tuple[float, float]:
        """At a beta of one, no undetected and no detected shocks have a higher hazard at any instant."""
        stages = [_for_pfh(table.voter) for table in self._tables]
        hours = max(member.model.failures_for_pfh.rates.longest_exposure_hours for member in self._block.members)
        mttr_hours = sum(self._block.by_stage([stage.mttr_hours.max() for stage in stages]))
        hidden = max(stage.undetected_per_hour.max() for stage in stages) * hours
        detected = max(stage.detected_per_hour.max() for stage in stages) * mttr_hours
        return hidden, detected * len(self._block.member_by_stage)

    @cached_property
    def _least_availability(self) -> float:
        worst = [table.voter.losses.down.max(axis=0) for table in self._tables if table.voter.losses]
        return max(1 - BOUND_MARGIN - too_few_work(self._block.by_stage(worst), self._voted.vote).max(), 1e-200)


def _hidden_per_hour(voter: Voter) -> Floats:
    """A constant PFD counts as the rate 2 PFD / T1. The subsystem takes its shortest T1, which gives no lower rate."""
    return voter.as_channel.undetected_per_hour + voter.as_channel.constant_hazard * 2 / voter.as_channel.upkeep[:, 0]


def _for_pfh(voter: Voter) -> StageAsChannel:
    return voter.as_channel_for_pfh or voter.as_channel
