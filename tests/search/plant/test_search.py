"""Whole plants as a user meets them: known answers, large ones, and those that cannot be met or proven."""

import math
import random

import pytest
import yaml

import sispipe
from benchmarks.plants import generated_plant, plain_highs
from benchmarks.problems import REFERENCE_DATA
from sispipe.analysis.plant import PlantEvaluator
from sispipe.domain.deadline import Deadline
from sispipe.search import PlantSearch
from sispipe.search.plant.options import choice_lister
from sispipe.search.plant.solvers import elimination
from sispipe.study import load_study
from tests.search.plant.small_plants import searched
from tests.support import ROOT, assert_mentions, close, require_shared, row, solve_case, study_of

SAMPLES = REFERENCE_DATA.parent / "field" / "plants"


def sample(functions, *overrides):
    require_shared(SAMPLES)
    return load_study(SAMPLES / f"{functions}-functions.yaml", overrides)


def lifecycle_cost(study, outcome):
    assert not outcome.unmet
    return PlantEvaluator(study).evaluate(outcome.design, study.functions).lifecycle_cost


def plant(rows, functions, architecture=(), **sections):
    functions = {name: {"stages": stages, "target": target} for name, (stages, target) in functions.items()}
    architecture = {"max_units": 2, **dict(architecture)}
    return study_of(*rows, functions=functions, architecture=architecture, validator="none", **sections)


@pytest.mark.parametrize(("functions", "expected"), [(6, 74330), (200, 2631253), (500, 6074274)])
def test_the_sample_plants_have_their_known_lifecycle_costs(functions, expected):
    study = sample(functions)
    _, outcome = searched(study)
    assert outcome.is_proven
    assert lifecycle_cost(study, outcome) == expected


def test_ga_comes_close_on_a_sample_and_keeps_a_history():
    study = sample(200, "optimizer=ga")
    _, outcome = searched(study)
    best = [generation.best_objective for generation in outcome.history]
    assert 2631253 <= lifecycle_cost(study, outcome) <= 2631253 * 1.002
    assert best == sorted(best, reverse=True)
    assert best[0] > best[-1] == close(lifecycle_cost(study, outcome), 1e-12)


def test_ga_follows_its_seed_and_its_settings():
    def history(seed):
        overrides = ["optimizer=ga", "optimizer.generations=2", "optimizer.population=4", f"seed={seed}"]
        return searched(load_study(generated_plant(40), overrides))[1].history

    assert history(1) == history(1) != history(2)
    assert [generation.generation for generation in history(1)] == [0, 1, 2]


def test_a_generated_plant_costs_what_a_plain_highs_model_finds():
    study = load_study(generated_plant(40, seed=3))
    assert lifecycle_cost(study, searched(study)[1]) == close(plain_highs(study)[0], 1e-9)


@pytest.mark.thorough
def test_five_thousand_functions_are_proven_with_progress():
    study, steps = load_study(generated_plant(5000, functions_per_logic_solver=500)), []
    search = PlantSearch(PlantEvaluator(study), Deadline(120), lambda *step: steps.append(step))
    outcome = search.best({})
    assert (outcome.is_proven, outcome.unmet, len(outcome.design.stages)) == (True, {}, len(study.stages))
    assert steps == [(done, 5000) for done in range(500, 5001, 500)]
    assert search.holding_functions(outcome, "logic-1")


def test_the_terminal_is_proven():
    result = solve_case("terminal", "validator=none")
    assert (result.status, result.proven_optimal, len(result.functions)) == ("ok", True, 12)


@pytest.mark.parametrize("by_highs", [False, True])
@pytest.mark.parametrize(("hair", "cost"), [(1 + 1e-10, 3), (1, 3), (1 - 1e-10, 4)])
def test_a_hair_decides_and_the_proof_stands(hair, cost, by_highs, monkeypatch):
    if by_highs:
        monkeypatch.setattr(elimination, "_MAX_CELLS", 1)
    rows = [row(stage, "unit", pfd=0.01) for stage in "abc"]
    target = {"pfd_max": (1 - 0.99**2) * hair}
    result = sispipe.solve(plant(rows, {"first": (["a", "b"], target), "second": (["c", "b"], target)}))
    assert (result.status, result.proven_optimal, result.cost) == ("ok", True, cost)


def test_a_free_test_interval_goes_to_the_safest():
    rows = [row(stage, "unit", lambda_du=1e-7) for stage in "abc"]
    functions = {"first": (["a", "b"], {"sil": 1}), "second": (["c", "b"], {})}
    result = sispipe.solve(plant(rows, functions, {"proof_test_hours": [4380, 8760, 17520]}))
    assert [stage["proof_test_hours"] for stage in result.design.values()] == [4380] * 3


def test_an_unreachable_function_asks_nothing_of_the_others():
    rows = [row(stage, "unit", pfd=0.02) for stage in "abc"]
    result = sispipe.solve(plant(rows, {"hard": (["a", "b"], {"sil": 4}), "easy": (["c", "b"], {"sil": 1})}))
    assert (result.status, result.cost, list(result.design)) == ("infeasible", 2, ["b", "c"])
    assert result.functions["hard"].closest.pfd_avg == close(1 - (1 - 0.02**2) ** 2, 1e-12)
    assert_mentions(result.functions["hard"].message, "within reach", "max_units = 2")


def test_a_trip_limit_against_two_sils_gives_up_the_one_function():
    rows = [row("valve", "V", lambda_du=5e-6, lambda_su=1e-5), row("sensor", "S", lambda_du=1e-8, lambda_su=0)]
    quiet, safe = (["valve"], {"sil": 1, "spurious_trips_per_year_max": 0.1}), (["sensor", "valve"], {"sil": 2})
    result = sispipe.solve(plant(rows, {"quiet": quiet, "safe": safe, "safe too": safe, "idle": (["valve"], {})}))
    assert [function.status for function in result.functions.values()] == ["infeasible", "ok", "ok", "ok"]
    assert_mentions(result.functions["quiet"].message, "together with safe, safe too:", "shared stage valve ")


def test_a_conflict_of_three_names_both_others_and_spares_the_higher_sil():
    """The first needs one of two stages doubled, and each of the others forbids that for one."""
    rows = [row(stage, "unit", lambda_du=1.5e-6, lambda_su=1e-5) for stage in "ab"]
    quiet = {"sil": 2, "spurious_trips_per_year_max": 0.1}
    functions = {"both": (["a", "b"], {"sil": 1, "rrf_min": 100}), "A": (["a"], quiet), "B": (["b"], quiet)}
    result = sispipe.solve(plant(rows, functions | {"idle": (["a"], {"sil": 1})}))
    assert [function.status for function in result.functions.values()] == ["infeasible", "ok", "ok", "ok"]
    assert_mentions(result.functions["both"].message, "together with A, B:", "shared stages a, b ")


def test_budgets_that_no_plant_keeps_leave_the_cheapest():
    rows = [row(stage, "unit", pfd=0.02, weight=2) for stage in "ab"]
    functions = {"first": (["a"], {"sil": 2}), "second": (["a", "b"], {"sil": 1})}
    result = sispipe.solve(plant(rows, functions, target={"budgets": {"weight": 5}}))
    assert (result.status, result.cost) == ("infeasible", 3)
    assert_mentions(result.message, "Even the cheapest", "weight 6")


def test_budgets_bound_stages_without_max_units():
    rows = [row(stage, "unit", pfd=0.5) for stage in "ab"]
    functions = {"first": (["a"], {"sil": 2}), "second": (["a", "b"], {"sil": 1})}
    result = sispipe.solve(plant(rows, functions, {"max_units": None}, target={"budgets": {"cost": 20}}))
    assert (result.status, result.proven_optimal, result.cost) == ("ok", True, math.ceil(math.log2(100)) + 4)


def test_with_no_time_a_closely_tied_plant_still_gets_a_design_and_a_bound():
    mapping, draw = generated_plant(60), random.Random(0)
    motors = [name for name in mapping["architecture"]["stages"] if name.startswith("motor")]
    for function in mapping["functions"].values():
        function |= {"stages": draw.sample(motors, 5), "target": {"rrf_min": draw.randint(300, 3000)}}
    study = load_study(mapping)
    _, outcome = searched(study, seconds=0)
    assert not outcome.is_proven
    assert 0 < outcome.bound < lifecycle_cost(study, outcome)
    assert_mentions(outcome.warnings[0], "time limit")
    result = sispipe.solve(mapping, ["optimizer.time_limit_seconds=0.001", "validator=none"])
    assert result.bound == close(result.lifecycle_cost * (1 - result.gap), 1e-12)
    assert 0 < result.bound < min(result.lifecycle_cost, lifecycle_cost(study, outcome))


def test_a_budget_on_a_large_plant_is_proven_and_ga_comes_close():
    study = load_study(generated_plant(80))
    unlimited = PlantEvaluator(study).evaluate(searched(study)[1].design, study.functions)
    result = sispipe.solve(generated_plant(80), [f"+target.budgets.cost={unlimited.cost * 0.95}", "validator=none"])
    assert (result.status, result.proven_optimal) == ("ok", True)
    assert result.cost <= unlimited.cost * 0.95
    assert result.lifecycle_cost > unlimited.lifecycle_cost
    overrides = [f"+target.budgets.cost={unlimited.cost * 0.95}", "validator=none", "optimizer=ga"]
    evolved = sispipe.solve(generated_plant(80), [*overrides, "optimizer.generations=1"])
    assert evolved.status == "ok"
    assert result.lifecycle_cost <= evolved.lifecycle_cost <= result.lifecycle_cost * 1.005


def test_options_that_were_left_out_cost_the_proof_but_not_the_design(monkeypatch):
    monkeypatch.setattr(choice_lister, "_FEW_COMBINATIONS", 4)
    monkeypatch.setattr(choice_lister, "_MAX_COMBINATIONS", 4)
    rows = [row(stage, name, cost, pfd=0.1 / cost) for stage in "ab" for name, cost in (("x", 1), ("y", 3))]
    functions = {"voted": (["either"], {"sil": 2}), "alone": (["a"], {"sil": 2})}
    result = sispipe.solve(plant(rows, functions, {"subsystems": {"either": {"stages": ["a", "b"], "vote": 1}}}))
    assert (result.status, result.proven_optimal) == ("ok", False)
    assert_mentions(result.warnings[0], "incomplete")


def test_the_manual_s_plant_is_proven():
    example = (ROOT / "docs" / "plants.md").read_text(encoding="utf-8").split("```")[1].removeprefix("yaml")
    result = sispipe.solve(yaml.safe_load(example))
    assert (result.status, result.proven_optimal) == ("ok", True)
