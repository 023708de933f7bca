"""optimizer=ga: a memetic algorithm on DEAP, with tournament selection, uniform crossover and (mu + lambda) survival.

A gene picks one row of a decision's table of options. Every child is repaired and improved by local search
(exchanges.py), and the links or continuous reliabilities of the best are then refined (refinement.py). It proves
nothing.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from deap import tools

from sispipe.analysis.batch import Indices
from sispipe.search.evolutionary.exchanges import Exchanges, NetworkExchanges
from sispipe.search.evolutionary.refinement import LinkRefinement, Refinement
from sispipe.search.heuristic import HeuristicRun, Merit, heuristic_run
from sispipe.search.request import Outcome, Request
from sispipe.search.space.structures import Network, Series, Structure, Wiring
from sispipe.search.stage_options.table import OptionTable, Picks

_TOURNAMENT_SIZE = 2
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
    Network: _Method(1, NetworkExchanges, Refinement),
    Wiring: _Method(3, Exchanges, LinkRefinement),
}


@dataclass(frozen=True)
class _Individual:
    picks: Picks
    merit: Merit

    @property
    def fitness(self) -> tuple[float, ...]:
        """DEAP's selection prefers the higher."""
        return tuple(-value for value in self.merit)


def optimize(request: Request) -> Outcome:
    method = _METHODS[type(request.problem.structure)]
    with heuristic_run(request) as run:
        tables = request.problem.option_tables().build(method.ranks, request.deadline)
        if all(map(len, tables)):
            _Evolution(request, run, tables, method).evolve()
    return run.outcome()


class _Evolution:
    def __init__(self, request: Request, run: HeuristicRun, tables: Sequence[OptionTable], method: _Method) -> None:
        self._run, self._settings = run, request.settings
        self._random = np.random.default_rng(request.problem.study.seed)
        self._exchanges = method.exchanges(request.problem, tables, self._random)
        self._refinement = method.refinement(run, tables, self._random)

    def evolve(self) -> None:
        settings, exchanges = self._settings, self._exchanges
        decisions = np.arange(len(self._run.problem.decisions))
        try:
            founders = (exchanges.drawn(decisions) for _ in range(settings["population"]))
            population = self._next_population(0, [], founders)
            for generation in self._run.generations(settings["generations"], settings["stall_generations"]):
                if not exchanges.is_linear:
                    exchanges.linearise_at(np.array(tools.selRandom(population, 1)[0].picks))
                children = (self._child(population) for _ in range(settings["population"]))
                population = self._next_population(generation, population, children)
        finally:
            self._refinement.hand_over()  # the time limit may have cut a generation short
        self._refinement.finish()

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
        """The best, one to a niche, since copies would crowd out the variety that crossover needs."""
        by_niche: dict[Hashable, _Individual] = {}
        for individual in tools.selBest(individuals, len(individuals)):
            by_niche.setdefault(self._refinement.niche(individual.picks), individual)
        return list(by_niche.values())[: self._settings["population"]]
