"""A memetic algorithm: tournament selection, uniform crossover, mutation, and (mu + lambda) survival.

A gene is the option of one choice. Every child is repaired and improved by local search. It then takes back from its
first parent each independent part in which it came out worse, since in a large plant no child is better everywhere. As
in Deb's feasibility rules (2000), a lower excess over the limits beats a lower cost. It proves nothing.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from sispipe.analysis.batch import Indices
from sispipe.domain.deadline import Deadline
from sispipe.domain.results.result import Generation, Progress
from sispipe.domain.settings import OptimizerSettings
from sispipe.search import time_shares
from sispipe.search.plant.solvers.iterated_search import IteratedSearch
from sispipe.search.plant.solvers.matrix import Matrix
from sispipe.search.plant.solvers.presolve import presolve
from sispipe.search.plant.solvers.program import Picks, Program

_TOURNAMENT_SIZE = 2
_KICKS_PER_CHILD = 2
_STEPS = 10
_KICKS = 40
_DECADES = 3.0  # of the multiplier, on either side of one, where the costs and the budgets are scaled to their ranges


@dataclass(frozen=True, order=True)
class _Individual:
    excess: float
    cost: float
    genes: Indices = field(compare=False)


class Evolution:
    def __init__(self, settings: OptimizerSettings, seed: int, progress: Progress | None) -> None:
        self._settings, self._random, self._progress = settings, np.random.default_rng(seed), progress
        self.history: list[Generation] = []

    def run(self, program: Program, start: Picks, deadline: Deadline) -> Picks | None:
        """Return the best solution found, if any. `start` joins the first population, and may break constraints."""
        presolved = presolve(program)
        if presolved is None:
            return None
        if not presolved.program.costs:
            self.history.append(Generation(0, presolved.settled_cost, presolved.settled_cost, 1.0))
            return presolved.restored({})
        matrix = Matrix(presolved.program)
        nearest = [np.searchsorted(presolved.options[choice], start[choice], "right") - 1 for choice in matrix.choices]
        search = IteratedSearch(matrix, self._random)
        least_cost = presolved.settled_cost + presolved.program.least_cost
        priced = priced_starts(presolved.program, self._random, deadline.share(time_shares.PRICED_STARTS))
        starts = [np.maximum(nearest, 0), *(np.array([picks[choice] for choice in matrix.choices]) for picks in priced)]
        population = self._evolved(search, starts, least_cost, deadline)
        found = (presolved.restored(matrix.picks(individual.genes)) for individual in population)
        return next((picks for picks in found if all(one.holds(picks) for one in program.constraints)), None)

    def _evolved(
        self, search: IteratedSearch, starts: list[Indices], least_cost: float, deadline: Deadline
    ) -> list[_Individual]:
        settings, matrix = self._settings, search.matrix

        def judged(genes: Indices) -> _Individual:
            return _Individual(float(matrix.excess(genes).sum()), least_cost + matrix.choice_costs(genes).sum(), genes)

        population = [judged(search.improved(start)) for start in starts]
        while len(population) < settings["population"] and not deadline.has_passed:
            population.append(judged(search.improved(self._random.integers(matrix.sizes))))
        population, last_gain = self._survivors(0, population), 0
        for generation in range(1, settings["generations"] + 1):
            if deadline.has_passed or generation - last_gain > (settings["stall_generations"] or generation):
                break
            best, turns = population[0], range(settings["population"])
            children = [judged(self._child(search, population, deadline)) for _ in turns if not deadline.has_passed]
            population = self._survivors(generation, population + children)
            if population[0] < best:
                last_gain = generation
            if self._progress is not None:
                self._progress(generation, settings["generations"])
        return population

    def _child(self, search: IteratedSearch, population: list[_Individual], deadline: Deadline) -> Indices:
        random, settings, sizes = self._random, self._settings, search.matrix.sizes
        winners = random.integers(len(population), size=(2, _TOURNAMENT_SIZE)).min(axis=1)  # the best come first
        first, second = (population[place].genes for place in winners)
        genes = first
        if random.random() < settings["crossover_probability"]:
            first = search.recombined(first, second)
            genes = np.where(random.random(len(sizes)) < 0.5, genes, second)
        is_mutated = random.random(len(sizes)) < settings["mutation_probability"]
        genes = search.improved(np.where(is_mutated, random.integers(sizes), genes), held=is_mutated)
        return search.recombined(first, search.kicked(genes, _KICKS_PER_CHILD, deadline))

    def _survivors(self, generation: int, candidates: list[_Individual]) -> list[_Individual]:
        population = sorted({one.genes.tobytes(): one for one in candidates}.values())[: self._settings["population"]]
        costs = [float(individual.cost) for individual in population if not individual.excess]
        mean = sum(costs) / len(costs) if costs else None
        self.history.append(Generation(generation, min(costs, default=None), mean, len(costs) / len(population)))
        return population


def priced_starts(program: Program, random: np.random.Generator, deadline: Deadline) -> Iterator[Picks]:
    """Yield starts on both sides of a presolved program's budgets, which single changes handle badly.

    A Lagrange multiplier moves the budgets into the cost, so that local search again works on all parts at once.
    Bisection brings it to where the plant just keeps them.
    """
    if (budgets := program.budgets) is None:
        return
    ranges = budgets.ranges()
    scales = sum(np.ptp(costs) for costs in program.costs.values()) / np.where(ranges > 0, ranges, np.inf)
    exponents, step, picks = np.zeros(len(ranges)), _DECADES, dict.fromkeys(program.costs, 0)
    for _ in range(_STEPS):
        priced = program.priced(scales * 10**exponents)
        order = priced.ascending_order()
        search = IteratedSearch(Matrix(priced.restricted(order)), random)
        last = np.array([np.argmax(order[choice] == picks[choice]) for choice in program.costs])
        genes = search.recombined(search.improved(last), search.improved(np.zeros_like(last)))
        found = search.matrix.picks(search.kicked(genes, _KICKS, deadline))
        picks = {choice: int(order[choice][gene]) for choice, gene in found.items()}
        yield picks
        if deadline.has_passed:
            return
        step /= 2
        exponents += np.where(budgets.total(picks) > budgets.ceilings, step, -step)
