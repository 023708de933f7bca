"""What a search reports when it cannot finish. The clock is a counter, so nothing here depends on speed."""

import pytest

import sispipe
from benchmarks.problems import generated_series_study, generated_subsystem_study
from sispipe.analysis.stage_model import StageModel
from sispipe.search.exact import branch_and_bound
from sispipe.search.exact.series import knapsack, over_boxes
from sispipe.search.exact.wiring import link_tree
from sispipe.search.space import structures
from sispipe.search.stage_options import tabulation
from sispipe.search.stage_options.subsystems import combinations
from tests.support import assert_mentions, close, row, solve_case, study_of


@pytest.mark.usefixtures("ticking_clock")
@pytest.mark.parametrize(("case", "optimum"), [("pressure_vessel_wired", 150), ("pressure_vessel", 184)])
def test_at_any_time_limit_the_claim_is_honest(case, optimum):
    results = [solve_case(case, f"optimizer.time_limit_seconds={limit}") for limit in (1, 12, 20, 30, 45, 70, 10_000)]
    assert {result.status for result in results} == {"not_found", "ok"}
    assert all(result.cost == optimum for result in results if result.proven_optimal)
    assert all(result.bound <= optimum for result in results if not result.proven_optimal)
    assert results[-1].proven_optimal


@pytest.mark.usefixtures("ticking_clock")
def test_the_best_design_so_far_comes_back_unproven():
    result = solve_case("pressure_vessel_wired", "target=sil4", "optimizer.time_limit_seconds=60")
    assert (result.status, result.proven_optimal, result.sil) == ("ok", False, 4)
    assert "time limit" in result.warnings[0]


def test_a_stage_with_too_many_multisets_to_list_is_proven_as_long_as_memory_lasts(monkeypatch):
    rows = [row("s", f"t{kind}", kind + 1, pfd=0.3 / (kind + 1)) for kind in range(12)]
    study = study_of(*rows, architecture={"beta": 0.01}, target={"objective": "reliability"})
    listed = sispipe.solve(study)
    monkeypatch.setattr(tabulation, "_MAX_ROWS_OF_TABLE", 200)
    boxed = sispipe.solve(study)
    assert (boxed.proven_optimal, boxed.pfd_avg, boxed.bound, boxed.gap) == (
        True,
        close(listed.pfd_avg, 1e-12),
        None,
        None,
    )
    assert sispipe.solve(study | {"target": {"pfd_max": 1e-9}}).status == "infeasible"

    monkeypatch.setattr(over_boxes, "_MAX_ROWS", 0)
    cramped = sispipe.solve(study)
    assert (cramped.status, cramped.proven_optimal) == ("ok", False)
    assert 0 < cramped.bound <= listed.pfd_avg


def test_the_models_limit_on_units_proves_nothing_about_more():
    sections = {"model": {"kind": "average"}, "architecture": {"max_units": None}, "optimizer": {"alternatives": 0}}
    study = study_of(row("s", "weak", 1, pfd=0.5), row("s", "good", 40, pfd=1e-4), **sections)
    # Ten weak units would meet SIL 3 for 10, but the model takes eight. Four meet SIL 1, and more would cost more.
    beyond, within = (sispipe.solve(study | {"target": {"sil": sil, "budgets": {"cost": 50}}}) for sil in (3, 1))
    assert (beyond.cost, beyond.proven_optimal, within.cost, within.proven_optimal) == (40, False, 4, True)


def test_wiring_too_large_to_search_comes_back_unproven_and_as_good_as_ga_finds_it(monkeypatch):
    monkeypatch.setattr(link_tree, "_MAX_CELLS_PER_NODE", 1)
    result = solve_case("pressure_vessel_wired")
    assert (result.cost, result.proven_optimal) == (solve_case("pressure_vessel_wired", "optimizer=ga").cost, False)
    assert 0 < result.bound <= 150 <= result.cost < 139 + 15  # the optimum, and its units with every link
    assert result.to_dict()["gap"] == close((result.cost - result.bound) / result.cost, 1e-12)


def test_a_search_that_must_go_down_in_small_batches_finds_the_same(monkeypatch):
    study = generated_series_study(stages=25, seed=3)
    roomy = sispipe.solve(study)
    monkeypatch.setattr(branch_and_bound, "_CELLS_PER_STEP", 60)
    monkeypatch.setattr(knapsack, "_BEAM_WIDTHS", (1, None))
    monkeypatch.setattr(knapsack, "_LEVEL_CAPACITY", (8, 8))
    cramped = sispipe.solve(study)
    assert cramped.proven_optimal
    assert [design.pfd_avg for design in (cramped.chosen, *cramped.alternatives)] == close(
        [design.pfd_avg for design in (roomy.chosen, *roomy.alternatives)], 1e-12
    )


@pytest.mark.usefixtures("ticking_clock")
@pytest.mark.thorough
def test_a_subsystem_too_large_for_a_proof_gets_good_designs_in_time():
    study = generated_subsystem_study(1, stages=6, vote=5, proof_test_hours=8760) | {"model": {"mission_hours": 8760}}
    result = sispipe.solve(study, ["target.sil=4", "optimizer.time_limit_seconds=500"])
    assert (result.status, result.proven_optimal, len(result.alternatives)) == ("ok", False, 5)
    assert_mentions(result.warnings[0], "subsystem", "time limit")
    assert (
        result.cost <= sispipe.solve(study, ["target.sil=4", "optimizer=ga", "optimizer.time_limit_seconds=1e9"]).cost
    )


@pytest.mark.parametrize(
    ("module", "limit", "size"), [(tabulation, "_MAX_CELLS_OF_MEMBERS", 4000), (combinations, "_MAX_ROWS", 3)]
)
def test_a_subsystem_that_outgrows_the_memory_is_never_called_proven(module, limit, size, monkeypatch):
    rows = [row(stage, f"t{kind}", kind + 1, pfd=0.3 / (kind + 1)) for stage in "ab" for kind in range(6)]
    subsystems = {"either": {"stages": ["a", "b"], "vote": 1, "beta": 0.01}}
    study = study_of(*rows, architecture={"subsystems": subsystems}, target={"sil": 3}, validator="none")
    roomy = sispipe.solve(study)
    monkeypatch.setattr(module, limit, size)
    cramped = sispipe.solve(study)
    assert (roomy.proven_optimal, cramped.status, cramped.proven_optimal) == (True, "ok", False)


def test_channels_that_are_tested_apart_come_in_batches_that_fit_their_joint_outages(monkeypatch):
    cells, figures = [], StageModel.figures

    def counted(model, batch, **wanted):
        cells.append(len(batch) * 2 ** batch.unit_counts.max() * len(model.failures.grid(8760).hours))
        return figures(model, batch, **wanted)

    monkeypatch.setattr(StageModel, "figures", counted)
    monkeypatch.setattr(structures, "_MAX_BATCH_CELLS", 50_000)
    rows = [row("s", f"t{kind}", kind + 1, lambda_du=1e-6 / (kind + 1)) for kind in range(4)]
    sections = {"architecture": {"beta": 0.1, "staggered_tests": True}, "model": {"mission_hours": 8760}}
    assert sispipe.solve(
        study_of(*rows, target={"objective": "reliability"}, validator="none", **sections)
    ).proven_optimal
    assert 25_000 < max(cells) <= 50_000
