"""Plants whose stages may mix many types: the boxes against the plain listing, and what is left without a proof."""

import os
import random

import pytest

import sispipe
from benchmarks.plants import plant_of_certificates
from sispipe.analysis.plant import PlantEvaluator
from sispipe.domain.system.design import Design, StageDesign
from sispipe.search import Problem
from sispipe.search.plant import plant_search
from sispipe.search.plant.options import choice_lister
from sispipe.search.plant.solvers.program import Solution
from sispipe.search.stage_options import listing_methods
from sispipe.search.stage_options.mixes import best_first
from sispipe.study import load_study
from tests.search.exact.test_wide_stages import take_boxes_everywhere
from tests.support import assert_mentions, close, row, study_of

FIRST_SEED = int(os.environ.get("FIRST_SEED", "0"))  # change it to try other plants


def small(seed, rows, **options):
    """Its functions differ in their routes and demands, so that a shared stage has several judges."""
    study, draw = plant_of_certificates(4, rows, seed, **options) | {"validator": "none"}, random.Random(seed)
    study["architecture"] |= {"proof_test_hours": [8760, 17520], "max_units": 3, "vote": [1, 2]}
    study["model"]["mission_hours"] = 17520
    for function in study["functions"].values():
        function["target"]["route"] = draw.choice(["none", "1h", "2h"])
        if draw.random() < 0.2:
            function["target"] = {"demand": "high", "sil": draw.randint(1, 2)}
    return study


def answer(study):
    result = sispipe.solve(study)
    statuses = {name: function.status for name, function in result.functions.items()}
    holders = [len(stage.kept_from_being_cheaper_by) for stage in result.shared_stages]
    return result.status, result.proven_optimal, f"{result.lifecycle_cost:.11g}", statuses, holders


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + 3))
def test_the_fronts_of_boxes_against_the_listing(seed, monkeypatch):
    study = small(seed, rows=8)
    listed = answer(study)
    monkeypatch.setattr(listing_methods, "FEW_MULTISETS_IN_PLANT", 0)
    monkeypatch.setattr(best_first, "_MIXES_PER_ROUND", (20, 100))
    assert answer(study) == listed


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + 3))
def test_subsystems_that_are_extended_against_the_listing(seed, monkeypatch):
    study = small(seed, rows=4, subsystem_every=2)
    study["architecture"]["max_units"] = 2
    if seed % 2:  # a stage of a subsystem that another function uses alone
        study["functions"]["SIF-0002"]["stages"].append("SIF-0001-a")
    listed = answer(study)
    take_boxes_everywhere(monkeypatch)
    for limit in ("_FEW_COMBINATIONS", "_MAX_BOUNDED_AT_FIRST", "_MAX_EVALUATED_AT_FIRST"):
        monkeypatch.setattr(choice_lister, limit, 1)
    assert answer(study) == listed


@pytest.mark.parametrize("subsystem_every", [None, 4])
def test_without_memory_for_the_mixes_there_is_still_a_bound(subsystem_every, monkeypatch):
    study = small(1, rows=4, subsystem_every=subsystem_every)
    optimum = sispipe.solve(study).lifecycle_cost
    take_boxes_everywhere(monkeypatch)
    monkeypatch.setattr(listing_methods, "FEW_MULTISETS_IN_PLANT", 0)
    monkeypatch.setattr(best_first, "_MAX_OPEN", 0)
    result = sispipe.solve(study)
    assert (result.status, result.proven_optimal) == ("ok", False)
    assert 0.3 * optimum < result.bound <= optimum <= result.lifecycle_cost * (1 + 1e-12)
    assert result.gap == close(1 - result.bound / result.lifecycle_cost, 1e-12)
    assert_mentions(result.warnings[0], "incomplete", "cannot be brought below")


def test_an_unproven_plant_is_no_dearer_than_that_of_ga(monkeypatch):
    def dearest(program, _):
        solution = real(program, _)
        picks = {choice: len(costs) - 1 for choice, costs in program.costs.items()}
        return Solution(picks, solution.bound, is_proven=False)

    study, real = small(1, rows=4), plant_search.cheapest
    for function in study["functions"].values():
        function["target"] = {"rrf_min": 300}
    evolved = sispipe.solve(study, ["optimizer=ga"])
    monkeypatch.setattr(plant_search, "cheapest", dearest)
    result = sispipe.solve(study)
    assert (result.status, result.proven_optimal) == ("ok", False)
    assert result.lifecycle_cost <= evolved.lifecycle_cost * (1 + 1e-12)


def test_a_function_s_designs_are_read_by_its_own_stages_where_like_ones_share_a_model():
    rows = [row("kind", name, cost, pfd=0.1 / cost) for name, cost in (("x", 1), ("y", 3))]
    stages, functions = (
        {name: {"uses": "kind"} for name in "abc"},
        {"first": {"stages": ["a"]}, "second": {"stages": ["b", "c"]}},
    )
    study = load_study(study_of(*rows, architecture={"stages": stages}, functions=functions))
    plant = PlantEvaluator(study)
    problems = [Problem(plant.of(function)) for function in study.functions]
    assert problems[1].objective_of(Design({"b": StageDesign(("x",)), "c": StageDesign(("y",))})) == 1 + 3
