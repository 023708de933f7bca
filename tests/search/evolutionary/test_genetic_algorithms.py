import random
from itertools import pairwise

import numpy as np
import pytest

import sispipe
from benchmarks.problems import generated_series_study, generated_subsystem_study
from sispipe.search.exact import optimizer as exact
from sispipe.search.exact.series import knapsack
from sispipe.search.stage_options.subsystems.combinations import SubsystemOptions
from sispipe.study import load_study
from tests import generators
from tests.brute_force import feasible_designs, front_points, rank_key
from tests.search import built_studies
from tests.support import close, row, solve_case, study_of

SMALL = {"population": 20, "generations": 8}
GENERATORS = [generators.series_study, generators.network_study, generators.wired_study, generators.certificate_study]
GENERATORS += built_studies.KINDS


@pytest.mark.parametrize("generate", GENERATORS)
@pytest.mark.parametrize("seed", range(5))
def test_no_optimizer_returns_a_design_that_breaks_a_constraint(generate, seed):
    study = generate(random.Random(seed)) | {"validator": {"kind": "none"}}
    target, feasible = feasible_designs(study)
    optimizers = [
        {"kind": kind, **SMALL} for kind in ("ga", "ga_classic", "ga_elitist", *["nsga2"] * bool(target.pareto))
    ]
    allowed = {tuple(design.design.stages.values()) for design in feasible}
    for optimizer in optimizers:
        result = sispipe.solve(study | {"optimizer": optimizer})
        assert (result.status in ("ok", "not_found"), result.proven_optimal) == (True, False)
        for design in filter(None, (result.chosen, *result.alternatives, *result.front)):
            assert tuple(design.design.stages.values()) in allowed
            assert design.shortfalls(target) == []
        if optimizer["kind"] == "ga" and feasible and not target.within_band:
            assert rank_key(result.chosen, target)[0] == min(rank_key(design, target)[0] for design in feasible)


def test_ga_finds_the_optimum_without_the_exact_search(monkeypatch):
    study = generated_series_study(stages=20, seed=7)
    optimum = sispipe.solve(study).pfd_avg
    monkeypatch.delattr(exact, "optimize")
    monkeypatch.delattr(knapsack, "branch_and_bound")
    result = sispipe.solve(study | {"optimizer": {"kind": "ga"}})
    assert result.pfd_avg == close(optimum, 1e-12)
    assert all(later.best_objective <= earlier.best_objective for earlier, later in pairwise(result.history))
    assert result.history[-1].best_objective == close(optimum, 1e-9)


@pytest.mark.parametrize(("stages", "vote"), [(3, 2), (4, 1)])
@pytest.mark.thorough
def test_ga_finds_the_optimum_of_a_subsystem_without_listing_its_combinations(stages, vote, monkeypatch):
    study = generated_subsystem_study(5, stages, vote) | {"model": {"mission_hours": 17520}}
    optimum = sispipe.solve(study, ["target.route=1h", "optimizer.alternatives=0"])
    monkeypatch.delattr(SubsystemOptions, "complete")
    found = sispipe.solve(study, ["target.route=1h", "optimizer=ga"])
    assert (found.cost, optimum.proven_optimal) == (optimum.cost, True)


@pytest.mark.parametrize("optimizer", ["ga_classic", "ga_elitist", "nsga2"])
def test_the_textbook_algorithms_judge_a_subsystem_as_a_whole(optimizer):
    """Either stage suffices, so one unit of each gives 0.02 x 0.03. In series each would need two."""
    rows = row("a", "u", 3, pfd=0.02), row("b", "u", 4, pfd=0.03)
    architecture = {"subsystems": {"either": {"stages": ["a", "b"], "vote": 1}}}
    target = {"sil": 3, "pareto": ["pfd", "cost"]}
    optimizer = {"kind": optimizer, "population": 40, "generations": 10}
    result = sispipe.solve(
        study_of(*rows, architecture=architecture, target=target, optimizer=optimizer, validator="none")
    )
    assert (result.cost, result.pfd_avg) == (7, close(6e-4, 1e-12))


@pytest.mark.parametrize("optimizer", ["ga", "ga_classic", "ga_elitist", "nsga2"])
def test_the_seed_decides_and_the_callers_random_state_stays(optimizer):
    study = generated_series_study(stages=30, seed=0, max_units=3)

    def history(seed):
        overrides = [
            "target.pareto=[pfd,cost]",
            "target.budgets={cost:390,weight:390}",
            "optimizer.population=8",
            "optimizer.generations=3",
        ]
        return sispipe.solve(study, [f"optimizer={optimizer}", f"seed={seed}", *overrides]).history

    before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    assert history(0) == history(0) != history(1)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before  # noqa: NPY002


@pytest.mark.parametrize(
    "setting",
    [
        *(f"selection={kind}" for kind in ("roulette", "rank", "uniform")),
        *(f"crossover={kind}" for kind in ("one_point", "blend")),
        *(f"mutation={kind}" for kind in ("gaussian", "feasible")),
        "replacement=generational",
        "tournament_size=5",
        "stall_generations=2",
    ],
)
def test_each_classic_operator_takes_effect_and_works(setting):
    common = ["optimizer=ga_classic", "optimizer.population=40", "optimizer.generations=40"]
    result = solve_case("five_stage", *common, f"optimizer.{setting}")
    assert result.history != solve_case("five_stage", *common).history
    assert 1 - result.pfd_avg > 0.85  # the optimum is 0.9045, and most designs break a budget


@pytest.mark.parametrize(
    ("preset", "published"),
    [
        ("ga_deluge", {"population": 50, "selection": "uniform", "crossover": "two_point", "mutation": "feasible"}),
        ("ga_deluge_suppliers", {"population": 200, "selection": "uniform"}),
        (
            "ga_three_suppliers",
            {
                "population": 200,
                "generations": 300,
                "tournament_size": 2,
                "crossover_probability": 0.6,
                "mutation_probability": 0.05,
            },
        ),
        ("ga_elitist", {"population": 500, "parent_share": 0.2, "mutation_probability": 0.1}),
        ("ga_elitist_large", {"population": 1000, "parent_share": 0.5}),
    ],
)
def test_presets_hold_the_published_settings(preset, published):
    settings = load_study(None, [f"optimizer={preset}"]).optimizer
    assert {name: settings[name] for name in published} == published


def test_the_elitist_method_keeps_only_feasible_individuals_and_ends_without_any():
    result = solve_case("pressure_vessel", "optimizer=ga_elitist")
    assert result.cost <= 191  # the dearest of the published designs
    assert {generation.feasible_share for generation in result.history} == {1}
    assert (
        solve_case("three_suppliers", "target=sil4", "optimizer=ga_elitist", "optimizer.population=20").status
        == "not_found"
    )


def test_nsga2_recovers_most_of_an_exact_front():
    true, found = (solve_case("five_stage_tradeoff", f"optimizer={kind}") for kind in ("exact", "nsga2"))
    true_points, found_points = (set(front_points(result.front, ["pfd_avg", "cost"])) for result in (true, found))
    assert (len(true_points & found_points) >= 19, found.front_complete) == (True, False)


@pytest.mark.usefixtures("ticking_clock")
@pytest.mark.parametrize("optimizer", ["ga", "ga_classic", "ga_elitist", "nsga2"])
def test_heuristics_stop_at_the_time_limit(optimizer):
    result = solve_case(
        "five_stage_tradeoff",
        f"optimizer={optimizer}",
        "optimizer.generations=1000000000",
        "optimizer.time_limit_seconds=100",
    )
    assert "time limit" in result.warnings[0]
