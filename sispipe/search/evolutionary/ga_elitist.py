"""optimizer=ga_elitist: the genetic method that was published with the pressure vessel (Bicking, Nancy-Université).

Only feasible individuals enter the population. The best share of it are the parents, and survive. A child's gene is a
uniform draw between its parents' genes, and the child is kept only if it is feasible and beats the worst parent.
"""

import random
from collections.abc import Callable
from operator import attrgetter

from sispipe.search.evolutionary.genome import Gene, Genome, Individual
from sispipe.search.harvest import heuristic_run
from sispipe.search.request import Outcome, Request

# Bounds on the rejection loops, in batches the size of the population.
_FOUNDING_BATCHES = 40
_BREEDING_BATCHES = 4


def optimize(request: Request) -> Outcome:
    settings = request.problem.study.optimizer
    with heuristic_run(request) as harvest:
        genome = Genome(harvest)

        def accepted(
            wanted: int, batches: int, conceive: Callable[[], list[float]], worst_key: tuple[float, ...]
        ) -> list[Individual]:
            kept: list[Individual] = []
            for _ in range(batches):
                if len(kept) < wanted:
                    born = genome.assess([conceive() for _ in range(settings["population"])])
                    kept += [child for child in born if child.is_feasible and child.key < worst_key]
            return kept[:wanted]

        def child() -> list[float]:
            mother, father = random.choices(parents, k=2)
            genes = list(map(Gene.draw, genome.genes, mother.genes, father.genes))
            if genes and random.random() < settings["mutation_probability"]:
                place = random.randrange(len(genes))
                genes[place] = genome.genes[place].draw()
            return genes

        population = accepted(settings["population"], _FOUNDING_BATCHES, genome.random_genes, (float("inf"),))
        if population:
            genome.record(0, population)
            for generation in harvest.generations():
                parents = sorted(population, key=attrgetter("key"))[
                    : max(2, round(settings["population"] * settings["parent_share"]))
                ]
                # Until there are enough parents, every feasible child is welcome.
                is_full = len(population) >= settings["population"] * settings["parent_share"]
                worst_key = parents[-1].key if is_full else (float("inf"),)
                population = parents + accepted(
                    settings["population"] - len(parents), _BREEDING_BATCHES, child, worst_key
                )
                genome.record(generation, population)
                if is_full and len({individual.key for individual in population}) == 1:
                    break
    return harvest.outcome()
