"""optimizer=ga: a memetic algorithm on DEAP. A gene picks one option of a group, and every child is repaired and
improved by exchanges. The links or continuous reliabilities of the best individuals are then refined.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
from deap import tools

from sispipe.domain.design import Design
from sispipe.search.continuous.log_odds import to_log_odds
from sispipe.search.continuous.tuning import Tuner
from sispipe.search.evolutionary.exchanges import Exchanges
from sispipe.search.evolutionary.rewiring import Rewiring
from sispipe.search.exact.wired import unlinked_point, with_fewest_links
from sispipe.search.goals import Front, Goal, Ranking, choice_of_units
from sispipe.search.harvest import Harvest, heuristic_run
from sispipe.search.request import Outcome, Request
from sispipe.search.stage_options.options import OptionTables, design_of

Picks = tuple[int, ...]

_TOURNAMENT_SIZE = 2
_LAYERS = 3  # of dominated options that are kept, for the sake of the alternatives
_RESTARTS = 10
_FEW_MORE_UNITS = 3
_SHORTLIST = 60
_REFINED_PER_GENERATION = 3
_MOST_MUTATED_GENES = 4.0


@dataclass(frozen=True)
class _Individual:
    picks: Picks
    key: tuple[float, ...]  # violation, objective, risk, cost

    @property
    def fitness(self) -> tuple[float, ...]:
        """DEAP's selection prefers the higher."""
        return tuple(-value for value in self.key)


def optimize(request: Request) -> Outcome:
    with heuristic_run(request) as harvest:
        evolution = _Evolution(request, harvest)
        if all(map(len, evolution.tables)):
            evolution.run()
    return harvest.outcome()


class _Evolution:
    def __init__(self, request: Request, harvest: Harvest) -> None:
        problem = self._problem = request.problem
        self._harvest, self._settings = harvest, problem.study.optimizer
        self._random = np.random.default_rng(problem.study.seed)
        self._has_fixed_counts = all(stage.min_units == stage.max_units for stage in problem.study.stages)
        self._needs_refining = problem.is_wired or problem.study.is_continuous
        # The same tables whatever the count, so that asking for more alternatives does not change the search.
        self.tables = OptionTables(problem).build(1 if problem.is_network else _LAYERS, request.deadline)
        self._shortlist = Ranking(problem, max(request.count, _SHORTLIST if problem.is_wired else 1))
        self._goals: list[Goal] = [self._shortlist, *([Front(problem)] if problem.front_columns else [])]
        self._refined: set[Hashable] = set()

    def run(self) -> None:
        problem, settings, harvest = self._problem, self._settings, self._harvest
        points = (
            with_fewest_links(problem, self.tables) if problem.is_wired else [table.points for table in self.tables]
        )
        exchanges = Exchanges(problem, points, [table.down for table in self.tables], self._random)
        groups = np.arange(len(self.tables))
        try:
            population = self._survivors(
                [], (exchanges.drawn(groups) for _ in range(settings["population"])), exchanges, 0
            )
            for generation in harvest.generations():
                if problem.is_network or len(problem.objective_columns) > 1:
                    exchanges.price_around(np.array(tools.selRandom(population, 1)[0].picks))
                children = (self._child(population, exchanges) for _ in range(settings["population"]))
                population = self._survivors(population, children, exchanges, generation)
        finally:
            self._gather()
        if problem.study.is_continuous and not problem.is_wired and not self._has_fixed_counts:
            # Tuning can reverse the order of two unit counts, which the grid of reliabilities does not show.
            tuner = Tuner(harvest)
            for design in (*harvest.ranking.items[:1], *(self._small_design() for _ in range(_RESTARTS))):
                tuner.descend(design)

    def _small_design(self) -> Design:
        """Any design with few units."""
        few = [np.flatnonzero(table.unit_counts <= table.unit_counts.min() + _FEW_MORE_UNITS) for table in self.tables]
        return self._design(tuple(int(self._random.choice(rows)) for rows in few))

    def _child(self, population: list[_Individual], exchanges: Exchanges) -> np.ndarray:
        mother, father = (list(parent.picks) for parent in tools.selTournament(population, 2, _TOURNAMENT_SIZE))
        if self._random.random() < self._settings["crossover_probability"]:
            tools.cxUniform(mother, father, 0.5)
        picks = np.array(mother)
        probability = min(self._settings["mutation_probability"], _MOST_MUTATED_GENES / len(picks))
        mutated = np.flatnonzero(self._random.random(len(picks)) < probability)
        picks[mutated] = exchanges.drawn(mutated)
        return picks

    def _survivors(
        self, parents: list[_Individual], children: Iterable[np.ndarray], exchanges: Exchanges, generation: int
    ) -> list[_Individual]:
        """The best of both, each once, since copies would crowd out the variety that crossover lives on."""
        rivals = list(parents)
        for child in children:
            picks, key = exchanges.improved(child, self._goals, self._harvest.deadline.check)
            rivals.append(_Individual(tuple(picks.tolist()), key))
        distinct: dict[Hashable, _Individual] = {}
        for individual in tools.selBest(rivals, len(rivals)):
            distinct.setdefault(self._niche(individual.picks), individual)
        population = list(distinct.values())[: self._settings["population"]]
        self._gather()
        if self._needs_refining:
            self._refine([individual.picks for individual in population])
        self._harvest.record(generation, [individual.key for individual in population])
        return population

    def _niche(self, picks: Picks) -> Hashable:
        """Near neighbours on the scale of reliabilities count as copies."""
        if not self._problem.study.is_continuous:
            return picks
        design = self._design(picks)
        levels = [round(float(to_log_odds(stage.reliability or 0.5)) / 2) for stage in design.stages.values()]
        return choice_of_units(design), *(levels if self._has_fixed_counts else ())

    def _design(self, picks: Picks) -> Design:
        return design_of(self._problem, self.tables, picks)

    def _design_in(self, goal: Goal, row: int) -> Design:
        return self._design(goal.items[row])

    def _gather(self) -> None:
        if not self._problem.is_wired:
            for goal in self._goals:
                self._harvest.offer(goal.points, partial(self._design_in, goal))

    def _refine(self, population: list[Picks]) -> None:
        problem, harvest = self._problem, self._harvest
        candidates = population
        if problem.is_wired:
            promising = harvest.ranking.admits(self._shortlist.points)
            candidates = [
                picks for picks, is_promising in zip(self._shortlist.items, promising, strict=True) if is_promising
            ]
        refined = 0
        for picks in candidates:
            design = self._design(picks)
            identity = picks if picks == population[0] else self._niche(picks)
            if identity in self._refined:
                continue
            self._refined |= {identity, self._niche(picks)}
            if problem.is_wired:
                Rewiring(design, unlinked_point(self.tables, picks), harvest, self._random).run()
            if problem.study.is_continuous and (not problem.is_wired or harvest.ranking.items):
                Tuner(harvest).tuned(harvest.ranking.items[0] if problem.is_wired else design)
            refined += 1
            if refined == _REFINED_PER_GENERATION:
                return
