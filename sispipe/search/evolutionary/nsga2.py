"""optimizer=nsga2: an approximate Pareto front by NSGA-II, in a loop of our own on the encoding of genome.py.

Individuals survive by their non-dominated rank, then by their crowding distance. The front that is returned holds the
best of all designs that were evaluated, and is not known to be complete. NSGA-II is due to Deb, Pratap, Agarwal and
Meyarivan (2002).
"""

import math
import random
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from operator import attrgetter
from types import SimpleNamespace

import numpy as np
from deap import base, tools

from sispipe.domain.errors import InputError
from sispipe.search.dominance import pareto_ranks
from sispipe.search.evolutionary.genome import Genome, Individual, crossed, mutated
from sispipe.search.heuristic import heuristic_run
from sispipe.search.request import Outcome, Request
from sispipe.search.space.points import RISK_COLUMN


class _Fitness(base.Fitness):
    weights = (-1.0, -1.0, -1.0)  # a front has at most three axes, and each is minimised


def optimize(request: Request) -> Outcome:
    problem, settings = request.problem, request.settings
    if not problem.front_columns:
        raise InputError(
            "optimizer=nsga2 needs target.pareto, such as target.pareto=[pfd,cost]. For one best design use "
            "optimizer=ga."
        )
    with heuristic_run(request) as run:
        genome = Genome(run)
        founders = genome.evaluate([genome.random_genes() for _ in range(settings["population"])])
        ranked = _survivors(founders, problem.front_columns, settings["population"])
        genome.record(0, ranked)
        for generation in run.generations(settings["generations"]):
            # A binary tournament: of two draws, the earlier in the ranking wins.
            parents = [ranked[min(random.choices(range(len(ranked)), k=2))] for _ in range(settings["population"])]
            children = crossed(parents, genome.genes, "two_point", settings["crossover_probability"])
            children = [mutated(child, genome.genes, settings["mutation_probability"]) for child in children]
            ranked = _survivors(ranked + genome.evaluate(children), problem.front_columns, settings["population"])
            genome.record(generation, ranked)
    return run.outcome()


def _survivors(individuals: Sequence[Individual], axes: Sequence[int], count: int) -> list[Individual]:
    """Return the best by non-dominated rank, then by crowding distance. Infeasible ones follow, by their violation."""
    distinct = {individual.point: individual for individual in individuals}.values()
    feasible = [individual for individual in distinct if individual.is_feasible]
    infeasible = [individual for individual in distinct if not individual.is_feasible]
    ranked = chain(_by_rank_and_crowding(feasible, axes), sorted(infeasible, key=attrgetter("merit")))
    return list(islice(ranked, count))


def _by_rank_and_crowding(individuals: Sequence[Individual], axes: Sequence[int]) -> Iterator[Individual]:
    if not individuals:
        return
    values = [_axis_values(individual, axes) for individual in individuals]
    ranks = pareto_ranks(np.array(values))
    for rank in np.unique(ranks):
        rows = np.flatnonzero(ranks == rank).tolist()
        entrants = [SimpleNamespace(individual=individuals[row], fitness=_Fitness(values[row])) for row in rows]
        # Asked for all of one rank, selNSGA2 sorts it by falling crowding distance.
        yield from (entrant.individual for entrant in tools.selNSGA2(entrants, len(entrants), nd="log"))


def _axis_values(individual: Individual, axes: Sequence[int]) -> tuple[float, ...]:
    """Return three values. The risk spans decades, and its logarithm spreads the front evenly over them."""
    point = individual.point
    values = [math.log(point[axis] + 1e-300) if axis == RISK_COLUMN else point[axis] for axis in axes]
    return (*values, 0.0)[:3]
