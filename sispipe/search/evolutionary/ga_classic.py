"""optimizer=ga_classic: the textbook genetic algorithm, with its operators chosen in the config.

It works on the encoding of genome.py, and ranks infeasible individuals by their violation. It proves nothing. See
Goldberg, Genetic Algorithms in Search, Optimization and Machine Learning (1989).
"""

import random
from collections.abc import Sequence
from types import SimpleNamespace

from deap import tools

from sispipe.domain.settings import OptimizerSettings
from sispipe.search.evolutionary.genome import Genome, Individual, crossed, mutated
from sispipe.search.heuristic import heuristic_run
from sispipe.search.request import Outcome, Request

_FEASIBLE_MUTATION_TRIES = 5


def optimize(request: Request) -> Outcome:
    settings = request.settings
    with heuristic_run(request) as run:
        genome = Genome(run)
        population = genome.evaluate([genome.random_genes() for _ in range(settings["population"])])
        genome.record(0, population)
        for generation in run.generations(settings["generations"], settings["stall_generations"]):
            parents = _selected(population, settings)
            genes = crossed(parents, genome.genes, settings["crossover"], settings["crossover_probability"])
            children = _with_mutation(genes, genome, settings)
            is_elitist = settings["replacement"] == "elitist"
            population = _best_of(population + children, settings["population"]) if is_elitist else children
            genome.record(generation, population)
    return run.outcome()


def _best_of(individuals: Sequence[Individual], count: int) -> list[Individual]:
    """Copies of one design come after all distinct ones."""
    original = {individual.merit: row for row, individual in enumerate(individuals)}
    keys = [(original[individual.merit] != row, individual.merit) for row, individual in enumerate(individuals)]
    return [individuals[row] for row in sorted(range(len(keys)), key=keys.__getitem__)[:count]]


def _selected(population: list[Individual], settings: OptimizerSettings) -> list[Individual]:
    count = len(population)
    worst_first = sorted(population, key=lambda individual: individual.merit, reverse=True)
    if settings["selection"] == "uniform":
        return list(tools.selRandom(population, count))
    if settings["selection"] == "tournament":
        entrants = [SimpleNamespace(individual=individual, fitness=rank) for rank, individual in enumerate(worst_first)]
        return [winner.individual for winner in tools.selTournament(entrants, count, settings["tournament_size"])]
    if settings["selection"] == "rank":
        return random.choices(worst_first, range(1, count + 1), k=count)
    best = worst_first[-1].merit[1]
    return random.choices(worst_first, [_roulette_share(individual, best) for individual in worst_first], k=count)


def _roulette_share(individual: Individual, best_objective: float) -> float:
    """The share is inversely proportional to the objective, is penalised for a violation, and is never zero."""
    violation, objective = individual.merit[:2]
    return (min(best_objective / objective, 1.0) if objective else 1.0) / (1 + 10 * violation) ** 2 + 1e-12


def _with_mutation(children: list[list[float]], genome: Genome, settings: OptimizerSettings) -> list[Individual]:
    def mutants_of(rows: Sequence[int]) -> list[Individual]:
        gaussian = settings["mutation"] == "gaussian"
        return genome.evaluate(
            [mutated(children[row], genome.genes, settings["mutation_probability"], gaussian=gaussian) for row in rows]
        )

    if settings["mutation"] != "feasible":
        return mutants_of(range(len(children)))
    # A feasible child mutates only into a feasible one. After some tries it stays as it is.
    offspring = genome.evaluate(children)
    pending = list(range(len(children)))
    for _ in range(_FEASIBLE_MUTATION_TRIES):
        refused = []
        for row, mutant in zip(pending, mutants_of(pending), strict=True):
            if mutant.is_feasible or not offspring[row].is_feasible:
                offspring[row] = mutant
            else:
                refused.append(row)
        pending = refused
    return offspring
