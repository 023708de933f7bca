"""optimizer=nsga2: an approximate front by DEAP's NSGA-II. The front holds the best of all designs that it met."""

import math
import random
from collections.abc import Sequence
from types import SimpleNamespace

from deap import base, tools

from sispipe.domain.errors import InputError
from sispipe.search.evolutionary.genome import Genome, Individual
from sispipe.search.evolutionary.variation import crossed, mutated
from sispipe.search.harvest import heuristic_run
from sispipe.search.problem import RISK
from sispipe.search.request import Outcome, Request


class _Fitness(base.Fitness):
    weights = (-1.0, -1.0, -1.0)


def optimize(request: Request) -> Outcome:
    problem, settings = request.problem, request.problem.study.optimizer
    if not problem.front_columns:
        raise InputError(
            "optimizer=nsga2 needs target.pareto, such as target.pareto=[pfd,cost]. For one best design use "
            "optimizer=ga."
        )
    with heuristic_run(request) as harvest:
        genome = Genome(harvest)
        ranked = _survivors(
            genome.assess([genome.random_genes() for _ in range(settings["population"])]),
            problem.front_columns,
            settings["population"],
        )
        genome.record(0, ranked)
        for generation in harvest.generations():
            parents = [ranked[min(random.choices(range(len(ranked)), k=2))] for _ in range(settings["population"])]
            children = crossed(parents, genome.genes, "two_point", settings["crossover_probability"])
            children = [mutated(child, genome.genes, settings["mutation_probability"]) for child in children]
            ranked = _survivors(ranked + genome.assess(children), problem.front_columns, settings["population"])
            genome.record(generation, ranked)
    return harvest.outcome()


def _survivors(individuals: Sequence[Individual], axes: Sequence[int], count: int) -> list[Individual]:
    """Best first: by front, then by crowding distance. Infeasible ones follow, by their violation."""
    distinct = list({individual.point: individual for individual in individuals}.values())
    entrants = []
    for individual in (individual for individual in distinct if individual.is_feasible):
        # The risk spans decades, and the front should be spread evenly over them.
        values = [
            math.log(individual.point[axis] + 1e-300) if axis == RISK else individual.point[axis] for axis in axes
        ]
        entrants.append(SimpleNamespace(individual=individual, fitness=_Fitness((*values, 0.0)[:3])))
    ranked = []
    for front in tools.sortLogNondominated(entrants, count) if entrants else ():
        tools.emo.assignCrowdingDist(front)
        ranked += [entrant.individual for entrant in sorted(front, key=lambda entrant: -entrant.fitness.crowding_dist)]
    ranked += sorted(
        (individual for individual in distinct if not individual.is_feasible), key=lambda individual: individual.key
    )
    return ranked[:count]
