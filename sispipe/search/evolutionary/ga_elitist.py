"""optimizer=ga_elitist: the genetic method that was published with the pressure vessel (Bicking, Nancy-Université).

It uses truncation selection, flat crossover and rejection of infeasible individuals. The best share of the population
are the parents, and survive. A child's gene is a uniform draw between its parents' genes, and the child is kept only if
it is feasible and beats the worst parent. It relies on random designs being feasible now and then, and proves nothing.
"""

import math
import random
from collections.abc import Callable
from functools import partial
from operator import attrgetter

from sispipe.search.evolutionary.genome import Gene, Genome, Individual
from sispipe.search.heuristic import HeuristicRun, Merit, heuristic_run
from sispipe.search.request import Outcome, Request

# Bounds on the rejection loops, in batches the size of the population.
_FOUNDING_BATCHES = 40
_BREEDING_BATCHES = 4
_WORSE_THAN_ANY: Merit = (math.inf,)


def optimize(request: Request) -> Outcome:
    with heuristic_run(request) as run:
        _Evolution(request, run).evolve()
    return run.outcome()


class _Evolution:
    def __init__(self, request: Request, run: HeuristicRun) -> None:
        self._run, self._settings, self._genome = run, request.settings, Genome(run)

    def evolve(self) -> None:
        settings, genome = self._settings, self._genome
        size, parent_count = settings["population"], settings["population"] * settings["parent_share"]
        population = self._accepted(size, _FOUNDING_BATCHES, genome.random_genes, _WORSE_THAN_ANY)
        if not population:
            return
        genome.record(0, population)
        for generation in self._run.generations(settings["generations"], settings["stall_generations"]):
            parents = sorted(population, key=attrgetter("merit"))[: max(2, round(parent_count))]
            has_enough_parents = len(population) >= parent_count  # until then, every feasible child is welcome
            to_beat = parents[-1].merit if has_enough_parents else _WORSE_THAN_ANY
            children = self._accepted(size - len(parents), _BREEDING_BATCHES, partial(self._child, parents), to_beat)
            population = parents + children
            genome.record(generation, population)
            if has_enough_parents and len({individual.merit for individual in population}) == 1:
                return

    def _accepted(
        self, wanted: int, batches: int, new_genes: Callable[[], list[float]], to_beat: Merit
    ) -> list[Individual]:
        """Return up to `wanted` new individuals that are feasible and better than `to_beat`, by rejection sampling."""
        kept: list[Individual] = []
        for _ in range(batches):
            if len(kept) < wanted:
                born = self._genome.evaluate([new_genes() for _ in range(self._settings["population"])])
                kept += [child for child in born if child.is_feasible and child.merit < to_beat]
        return kept[:wanted]

    def _child(self, parents: list[Individual]) -> list[float]:
        mother, father = random.choices(parents, k=2)
        genes = list(map(Gene.draw, self._genome.genes, mother.genes, father.genes))
        if genes and random.random() < self._settings["mutation_probability"]:
            index = random.randrange(len(genes))
            genes[index] = self._genome.genes[index].draw()
        return genes
