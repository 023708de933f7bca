"""Other solvers of "the highest reliability under a cost and a weight budget". Each returns the unreliability."""

import random
from collections import defaultdict
from itertools import pairwise, product

import moocore
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_diag

POPULATION, GENERATIONS = 100, 200


def stage_tables(study):
    """By stage: each type's log failure probability, cost and weight."""
    stages = defaultdict(list)
    for row in study["catalog"]["components"]:
        stages[row["stage"]].append([np.log1p(-row["reliability"]), row["cost"], row["weight"]])
    return {stage: np.array(types) for stage, types in stages.items()}


def budgets_of(study):
    return np.array([study["target"]["budgets"][name] for name in ("cost", "weight")])


def highs(study):
    """A binary variable for each undominated option of each stage."""
    most = study["architecture"]["max_units"]
    tables, counts = [], {}
    for types in stage_tables(study).values():
        if len(types) not in counts:
            counts[len(types)] = np.array(
                [row for row in product(range(most + 1), repeat=len(types)) if 0 < sum(row) <= most]
            )
        options = counts[len(types)] @ types
        options[:, 0] = -np.log1p(-np.exp(options[:, 0]))
        tables.append(moocore.filter_dominated(options))
    options = np.concatenate(tables)
    constraints = [
        LinearConstraint(block_diag([np.ones((1, len(table))) for table in tables]), 1, 1),
        LinearConstraint(options[:, 1:].T, 0, budgets_of(study)),
    ]
    # Scaled, or HiGHS's absolute gap of 1e-6 would let it stop short of the optimum.
    found = milp(
        options[:, 0] * 1e6,
        constraints=constraints,
        integrality=np.ones(len(options)),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, "time_limit": 120},
    )
    return -np.expm1(-options[:, 0] @ found.x.round())


def repyability(study):
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    options = defaultdict(list)
    for row in study["catalog"]["components"]:
        options[row["stage"]].append(
            ComponentOption(row["name"], row["reliability"], {name: row[name] for name in ("cost", "weight")})
        )
    diagram = NonRepairableRBD(
        list(pairwise(["in", *options, "out"])), dict.fromkeys(options, FixedEventProbability.from_params(0.1))
    )
    found = diagram.allocate_redundancy(
        dict(options), budget=study["target"]["budgets"], max_units=study["architecture"]["max_units"], t=1
    )
    return 1 - found.reliability


class _Counts:
    """The usual encoding for a general-purpose GA: a gene counts the units of one type in one stage."""

    MOST_OF_TYPE = 4

    def __init__(self, study):
        tables = list(stage_tables(study).values())
        self.types, self.budgets = np.concatenate(tables), budgets_of(study)
        self.starts = np.cumsum([0, *map(len, tables[:-1])])
        self.most, self.best = study["architecture"]["max_units"], 1.0

    def score(self, counts):
        """By row: the unreliability, and how far the design is from feasible."""
        units = np.add.reduceat(counts, self.starts, axis=1)
        failure = 1 - np.prod(1 - np.exp(np.add.reduceat(counts * self.types[:, 0], self.starts, axis=1)), axis=1)
        excess = np.maximum(counts @ self.types[:, 1:] / self.budgets - 1, 0).sum(axis=1)
        excess += 0.1 * (np.maximum(units - self.most, 0) + (units == 0)).sum(axis=1)
        self.best = min(self.best, failure[excess == 0].min(initial=1.0))
        return failure, excess


def deap_ea_simple(study, seed):
    from deap import algorithms, base, tools

    class Fitness(base.Fitness):
        weights = (-1.0, -1.0)

    class Individual(list):
        def __init__(self, genes):
            super().__init__(genes)
            self.fitness = Fitness()

    problem, toolbox = _Counts(study), base.Toolbox()
    random.seed(seed)
    toolbox.register("clone", Individual)
    toolbox.register(
        "evaluate", lambda genes: tuple(float(value[0]) for value in problem.score(np.array([genes]))[::-1])
    )
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutUniformInt, low=0, up=problem.MOST_OF_TYPE, indpb=0.03)
    toolbox.register("select", tools.selTournament, tournsize=3)
    population = [Individual(random.choices([0, 1, 2], k=len(problem.types))) for _ in range(POPULATION)]
    algorithms.eaSimple(population, toolbox, cxpb=0.8, mutpb=0.3, ngen=GENERATIONS, verbose=False)
    return problem.best


def pymoo_ga(study, seed):
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling
    from pymoo.optimize import minimize

    counts = _Counts(study)

    class Allocation(Problem):
        def _evaluate(self, genes, out, *_, **__):
            out["F"], out["G"] = counts.score(genes)

    whole = {"eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    algorithm = GA(POPULATION, IntegerRandomSampling(), crossover=SBX(**whole), mutation=PM(**whole))
    minimize(
        Allocation(len(counts.types), n_ieq_constr=1, xl=0, xu=counts.MOST_OF_TYPE, vtype=int),
        algorithm,
        ("n_gen", GENERATIONS),
        seed=seed,
    )
    return counts.best
