"""What a search reports when it cannot finish. The clock is a counter, so nothing here depends on speed."""

from itertools import count
from types import SimpleNamespace

import pytest

import sispipe
from benchmarks.problems import generated_series_study
from sispipe.domain import deadline
from sispipe.search.exact import links, series, tree
from sispipe.search.stage_options import options
from tests.support import close, row, solve_case, study_of


@pytest.fixture
def ticking_clock(monkeypatch):
    """Each look at the clock takes one second."""
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=count().__next__))


@pytest.mark.usefixtures("ticking_clock")
@pytest.mark.parametrize(("case", "optimum"), [("pressure_vessel_wired", 150), ("pressure_vessel", 184)])
def test_at_any_time_limit_the_claim_is_honest(case, optimum):
    results = [solve_case(case, f"optimizer.time_limit_seconds={limit}") for limit in (1, 12, 20, 30, 45, 70, 10_000)]
    assert {result.status for result in results} == {"not_found", "ok"}
    assert all(result.cost == optimum for result in results if result.proven_optimal)
    assert results[-1].proven_optimal


@pytest.mark.usefixtures("ticking_clock")
def test_the_best_design_so_far_comes_back_unproven():
    result = solve_case("pressure_vessel_wired", "target=sil4", "optimizer.time_limit_seconds=60")
    assert (result.status, result.proven_optimal, result.sil) == ("ok", False, 4)
    assert "time limit" in result.warnings[0]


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


def test_a_stage_with_too_many_fillings_is_never_called_proven(monkeypatch):
    monkeypatch.setattr(options, "_MOST_ROWS_OF_GROUP", 200)
    rows = [row("s", f"t{kind}", kind + 1, pfd=0.3 / (kind + 1)) for kind in range(12)]
    study = study_of(*rows, architecture={"beta": 0.01}, target={"objective": "reliability"})
    result = sispipe.solve(study)
    assert (result.status, result.proven_optimal) == ("ok", False)
    assert sispipe.solve(study | {"target": {"pfd_max": 1e-9}}).status == "not_found"


def test_the_models_limit_on_units_proves_nothing_about_more():
    sections = {"model": {"kind": "average"}, "architecture": {"max_units": None}, "optimizer": {"alternatives": 0}}
    study = study_of(row("s", "weak", 1, pfd=0.5), row("s", "good", 40, pfd=1e-4), **sections)
    # Ten weak units would meet SIL 3 for 10, but the model takes eight. Four meet SIL 1, and more would cost more.
    beyond, within = (sispipe.solve(study | {"target": {"sil": sil, "budgets": {"cost": 50}}}) for sil in (3, 1))
    assert (beyond.cost, beyond.proven_optimal, within.cost, within.proven_optimal) == (40, False, 4, True)


def test_wiring_too_large_to_search_comes_back_fully_linked_and_unproven(monkeypatch):
    monkeypatch.setattr(links, "_MOST_CELLS_PER_NODE", 1)
    result = solve_case("pressure_vessel_wired")
    assert (result.cost, len(result.links), result.proven_optimal) == (139 + 15, 15, False)


def test_a_search_that_must_go_down_in_small_batches_finds_the_same(monkeypatch):
    study = generated_series_study(stages=25, seed=3)
    roomy = sispipe.solve(study)
    monkeypatch.setattr(tree, "_CELLS_PER_STEP", 60)
    monkeypatch.setattr(series, "_BEAM_WIDTHS", (1, None))
    monkeypatch.setattr(series, "_LEVEL_CAPACITY", (8, 8))
    cramped = sispipe.solve(study)
    assert cramped.proven_optimal
    assert [design.pfd_avg for design in (cramped.chosen, *cramped.alternatives)] == close(
        [design.pfd_avg for design in (roomy.chosen, *roomy.alternatives)], 1e-12
    )


@pytest.mark.usefixtures("ticking_clock")
@pytest.mark.parametrize("validator", [{"kind": "markov"}, {"kind": "monte_carlo", "samples": 10**9}])
def test_a_validation_that_is_cut_short_confirms_nothing(validator):
    optimizer = {"kind": "fixed", "time_limit_seconds": 1}
    study = study_of(
        row("s", "u", lambda_du=1e-6), optimizer=optimizer, design={"s": {"units": 2}}, validator=validator
    )
    result = sispipe.solve(study | {"target": {"sil": 1}})
    assert (result.status, result.validation.verdict) == ("rejected", "inconclusive")
    assert "optimizer.time_limit_seconds" in result.message


@pytest.mark.usefixtures("ticking_clock")
def test_the_work_after_the_search_ends_at_the_time_limit():
    design = {stage: {"units": 3} for stage in "ab"}
    rows = [row(stage, "u", pfd=0.1) for stage in design]
    sections = {"optimizer": {"kind": "fixed", "time_limit_seconds": 6}, "architecture": {"kind": "wired"}}
    result = sispipe.solve(study_of(*rows, design=design, **sections))
    assert (result.status, result.pfd_avg) == ("ok", close(1 - 0.999**2, 1e-12))
    assert [stage.units for stage in result.stages] == [(), ()]
    assert "time limit" in result.warnings[0]
