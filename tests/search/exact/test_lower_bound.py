"""The bound of a search that is cut short, against the proven optimum. The clock is a counter."""

import math
import os
import random

import pytest

from benchmarks.certificates import certificate_study
from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.search import Problem, Request, fallback
from sispipe.search.exact.lower_bound import least_objective
from sispipe.search.exact.optimizer import optimize
from sispipe.study import load_study
from tests import generators
from tests.search import built_studies

FIRST_SEED = int(os.environ.get("FIRST_SEED", "0"))  # change it to try other studies
KINDS = [
    generators.series_study,
    generators.network_study,
    generators.chained_network_study,
    generators.wired_study,
    generators.certificate_structure_study,
    built_studies.subsystem_study,
]


def problem_of(mapping):
    return Problem(Evaluator(load_study(mapping | {"target": mapping["target"] | {"pareto": []}})))


def optimum_of(problem):
    outcome = optimize(Request(problem, 1, NEVER))
    assert outcome.proven or outcome.exhausted
    return problem.objective_of(outcome.designs[0]) if outcome.designs else math.inf


@pytest.mark.parametrize("generate", KINDS)
@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + 6))
def test_no_design_beats_the_bound_of_any_structure(generate, seed):
    problem = problem_of(generate(random.Random(seed)))
    optimum, tables = optimum_of(problem), problem.option_tables()
    before_listing = least_objective(problem, tables)
    tables.build(1, NEVER)
    for block in problem.structure.subsystems:
        tables.subsystem(block, NEVER)
    assert max(before_listing, least_objective(problem, tables)) <= optimum


@pytest.mark.usefixtures("ticking_clock")
@pytest.mark.parametrize("objective", ["lifecycle_cost", "reliability"])
def test_the_gap_of_open_boxes_closes_with_time(objective):
    study = certificate_study(20, seed=1)
    study["target"]["objective"], study["architecture"]["proof_test_hours"] = objective, 17520
    problem = problem_of(study | {"model": {"mission_hours": 17520}})
    optimum, gaps = optimum_of(problem), []
    for ticks in range(2, 400, 4):
        if (outcome := optimize(Request(problem, 1, Deadline(ticks)))).proven:
            break
        assert outcome.bound <= optimum
        gaps += [outcome.gap] if outcome.designs else []
    assert gaps == sorted(gaps, reverse=True)
    assert 0 <= gaps[-1] < 0.01


def test_the_second_opinion_is_that_of_ga_with_its_defaults():
    study = load_study(None, ["optimizer=ga"])
    assert study.optimizer.tuning == fallback._GA_TUNING
