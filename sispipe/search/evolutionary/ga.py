"""optimizer=ga: a memetic algorithm on DEAP, with tournament selection, uniform crossover and (mu + lambda) survival.

A gene picks one row of a block's table of options. Every child is repaired and improved by local search (exchanges.py),
and the links or continuous reliabilities of the best are then refined (refinement.py). A voted subsystem's table starts
as a sample, and each generation adds combinations near those that the population uses. It proves nothing. Memetic
algorithms are described by Moscato (1989).
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from deap import tools

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.search.archives import Ranking
from sispipe.search.evolutionary.exchanges import Exchanges, NetworkExchanges
from sispipe.search.evolutionary.refinement import LinkRefinement, Refinement
from sispipe.search.heuristic import HeuristicRun, Merit, heuristic_run
from sispipe.search.request import Outcome, Request
from sispipe.search.space.structures import Network, Series, Structure, VotedSeries, Wiring
from sispipe.search.stage_options.block_tables import BlockTables
from sispipe.search.stage_options.option_table import Picks, point_of

_TOURNAMENT_SIZE = 2
_INDIVIDUALS_TO_BEAT = 6
_MAX_MUTATED_GENES = 4.0  # on average


@dataclass(frozen=True)
class _Method:
    # The non-dominated ranks of options to keep, for the sake of the alternatives. It does not follow the number that
    # is asked for, so that asking for more does not change the search.
    ranks: int
    exchanges: type[Exchanges]
    refinement: type[Refinement]


_METHODS: Mapping[type[Structure], _Method] = {
    Series: _Method(3, Exchanges, Refinement),
    VotedSeries: _Method(3, Exchanges, Refinement),
    Network: _Method(1, NetworkExchanges, Refinement),
    Wiring: _Method(3, Exchanges, LinkRefinement),
}


@dataclass(frozen=True)
class _Individual:
    picks: Picks
    merit: Merit

    @property
    def fitness(self) -> tuple[float, ...]:
        return tuple(-value for value in self.merit)


def optimize(request: Request) -> Outcome:
    method = _METHODS[type(request.problem.structure)]
    with heuristic_run(request) as run:
        block_tables = BlockTables(request.problem.option_tables(), method.ranks, request.deadline)
        if all(map(len, block_tables.tables)):
            _Evolution(request, run, block_tables, method).evolve()
    return run.outcome()


class _Evolution:
    def __init__(self, request: Request, run: HeuristicRun, block_tables: BlockTables, method: _Method) -> None:
        self._run, self._settings, self._block_tables, self._method = run, request.settings, block_tables, method
        self._random = np.random.default_rng(request.problem.study.seed)
        self._exchanges = method.exchanges(request.problem, block_tables.tables, self._random)
        self._refinement = method.refinement(run, block_tables.tables, self._random)

    def evolve(self) -> None:
        settings, blocks = self._settings, np.arange(len(self._block_tables.tables))
        try:
            founders = (self._exchanges.drawn(blocks) for _ in range(settings["population"]))
            population = self._next_population(0, [], founders)
            for generation in self._run.generations(settings["generations"], settings["stall_generations"]):
                if self._run.problem.structure.subsystems:
                    self._extend_tables(population)
                if not self._exchanges.is_linear:
                    self._exchanges.linearise_at(np.array(tools.selRandom(population, 1)[0].picks))
                children = (self._child(population) for _ in range(settings["population"]))
                population = self._next_population(generation, population, children)
        finally:
            self._refinement.hand_over()  # the time limit may have cut a generation short
        self._refinement.finish()

    def _extend_tables(self, population: list[_Individual]) -> None:
        """Add the subsystems' combinations that could beat some of the best individuals, or join the front."""
        run, tables, origins = self._run, self._block_tables.tables, [individual.picks for individual in population]
        best = Ranking(run.problem, _INDIVIDUALS_TO_BEAT)
        best.offer(np.array([point_of(tables, picks) for picks in origins]), origins.__getitem__)
        if front := self._refinement.front_picks:
            origins += [front[row] for row in self._random.integers(len(front), size=len(population))]

        def admits(lower_bounds: Floats) -> Mask:
            if not best.solutions:  # the way to a first feasible design may lead through any other
                return np.ones(len(lower_bounds), dtype=bool)
            return best.admits(lower_bounds) | (run.front is not None and run.front.admits(lower_bounds))

        if self._block_tables.explore(origins, admits, run.deadline):
            self._exchanges = self._method.exchanges(run.problem, tables, self._random)

    def _child(self, population: list[_Individual]) -> Indices:
        mother, father = (list(parent.picks) for parent in tools.selTournament(population, 2, _TOURNAMENT_SIZE))
        if self._random.random() < self._settings["crossover_probability"]:
            tools.cxUniform(mother, father, 0.5)
        picks = np.array(mother)
        probability = min(self._settings["mutation_probability"], _MAX_MUTATED_GENES / len(picks))
        mutated = np.flatnonzero(self._random.random(len(picks)) < probability)
        picks[mutated] = self._exchanges.drawn(mutated)
        return picks

    def _next_population(
        self, generation: int, parents: list[_Individual], children: Iterable[Indices]
    ) -> list[_Individual]:
        population = self._survivors([*parents, *map(self._improved, children)])
        self._refinement.hand_over()
        self._refinement.refine([individual.picks for individual in population])
        self._run.record(generation, [individual.merit for individual in population])
        return population

    def _improved(self, child: Indices) -> _Individual:
        picks, merit = self._exchanges.improved(child, self._refinement.archives, self._run.deadline)
        return _Individual(tuple(picks.tolist()), merit)

    def _survivors(self, individuals: list[_Individual]) -> list[_Individual]:
        """Return the best individual of each niche, since copies would crowd out the variety that crossover needs."""
        by_niche: dict[Hashable, _Individual] = {}
        for individual in tools.selBest(individuals, len(individuals)):
            by_niche.setdefault(self._refinement.niche(individual.picks), individual)
        return list(by_niche.values())[: self._settings["population"]]
