"""From the picks that `ga` evolves to finished designs, by local search over what the picks leave open.

The tables hold a continuous reliability only on a grid, and no links at all. Settling those takes long, so each
generation refines only a few of its best individuals, and none twice.
"""

from collections.abc import Hashable, Sequence
from functools import partial

import numpy as np

from sispipe.domain.system.design import Design
from sispipe.search.archives import Archive, Front, Ranking, hardware_of
from sispipe.search.evolutionary.rewiring import Rewiring
from sispipe.search.heuristic import HeuristicRun
from sispipe.search.local_search.descent import Descent
from sispipe.search.space.log_odds import to_log_odds
from sispipe.search.stage_options.option_table import OptionTable, Picks, design_of, point_of

_REFINED_PER_GENERATION = 3
_RESTARTS = 10
_EXTRA_UNITS_AT_RESTART = 3
_LOG_ODDS_PER_NICHE = 2


class Refinement:
    """This serves picks that are whole designs, of which only continuous reliabilities can be improved."""

    _min_ranked_picks = 1

    def __init__(self, run: HeuristicRun, tables: Sequence[OptionTable], random: np.random.Generator) -> None:
        self._run, self._tables, self._random = run, tables, random
        problem = self._problem = run.problem
        self._is_continuous = problem.study.is_continuous
        self._has_fixed_counts = all(stage.min_units == stage.max_units for stage in problem.study.stages)
        self._ranked_picks = Ranking(problem, max(run.ranking.ranks, self._min_ranked_picks))
        self.archives: list[Archive] = [self._ranked_picks, *([Front(problem)] if problem.front_columns else [])]
        self._refined: set[Hashable] = set()

    @property
    def front_picks(self) -> list[Picks]:
        return self.archives[-1].solutions if self._problem.front_columns else []

    def niche(self, picks: Picks) -> Hashable:
        """Return a key that copies share. Near reliabilities count as copies, as refining would make them equal."""
        if not self._is_continuous:
            return picks
        design = self._design(picks)
        log_odds = [float(to_log_odds(stage.reliability or 0.5)) for stage in design.stages.values()]
        levels = [round(value / _LOG_ODDS_PER_NICHE) for value in log_odds] if self._has_fixed_counts else []
        return hardware_of(design), *levels

    def hand_over(self) -> None:
        """Offer the run the archives' picks, as designs."""
        for archive in self.archives:
            self._run.offer(archive.points, partial(self._design_in, archive))

    def refine(self, population: list[Picks]) -> None:
        """`population` is sorted, best first. The very best is refined even if its niche was before."""
        refined = 0
        for picks in self._candidates(population):
            identity = picks if picks == population[0] else self.niche(picks)
            if identity not in self._refined:
                self._refined |= {identity, self.niche(picks)}
                self._refine_one(picks)
                refined += 1
                if refined == _REFINED_PER_GENERATION:
                    return

    def finish(self) -> None:
        """Descend from the best design and from random ones, as the grid may rank two unit counts the wrong way."""
        if self._is_continuous and not self._has_fixed_counts:
            descent = Descent(self._run)
            for design in (*self._run.ranking.solutions[:1], *(self._random_small_design() for _ in range(_RESTARTS))):
                descent.descend(design)

    def _candidates(self, population: list[Picks]) -> list[Picks]:
        return population if self._is_continuous else []

    def _refine_one(self, picks: Picks) -> None:
        Descent(self._run).optimise_reliabilities(self._design(picks))

    def _random_small_design(self) -> Design:
        counts = [table.unit_counts for table in self._tables]
        small = [np.flatnonzero(units <= units.min() + _EXTRA_UNITS_AT_RESTART) for units in counts]
        return self._design(tuple(int(self._random.choice(rows)) for rows in small))

    def _design(self, picks: Picks) -> Design:
        return design_of(self._problem.structure, self._tables, picks)

    def _design_in(self, archive: Archive, row: int) -> Design:
        return self._design(archive.solutions[row])


class LinkRefinement(Refinement):
    """This serves picks that still lack their links. Their points are only lower bounds, so many are ranked."""

    _min_ranked_picks = 60

    def hand_over(self) -> None:
        """Only what `refine` has wired is a design."""

    def finish(self) -> None:
        """The descent over units cannot keep links."""

    def _candidates(self, population: list[Picks]) -> list[Picks]:
        could_enter = self._run.ranking.admits(self._ranked_picks.points)
        return [picks for picks, could in zip(self._ranked_picks.solutions, could_enter, strict=True) if could]

    def _refine_one(self, picks: Picks) -> None:
        Rewiring(self._design(picks), point_of(self._tables, picks), self._run, self._random).shed_links()
        if self._is_continuous and self._run.ranking.solutions:
            Descent(self._run).optimise_reliabilities(self._run.ranking.solutions[0])
