"""The validators can fail, and what follows when they do."""

import math

import numpy as np
import pytest
from scipy.linalg import null_space

import sispipe
from sispipe.analysis.models import mission
from sispipe.analysis.models.average import AverageStage
from tests.support import close, fixed, row, solve_case, study_of, verify_stage

WELL_DIAGNOSED = {"lambda_du": 1e-6, "lambda_dd": 9.9e-5}


@pytest.mark.parametrize("validator", ["markov", "monte_carlo"])
@pytest.mark.parametrize("factor", [0.7, 1.3])
def test_an_error_planted_in_the_mission_model_is_rejected(monkeypatch, validator, factor):
    honest = mission.unit_failure_probability
    monkeypatch.setattr(mission, "unit_failure_probability", lambda *arguments: factor * honest(*arguments))
    result = solve_case("deluge", f"validator={validator}", "validator.max_candidates=3")
    assert (result.status, result.validation.verdict, result.proven_optimal, len(result.rejected)) == (
        "rejected",
        "rejected",
        False,
        3,
    )


def test_an_error_planted_in_the_average_model_is_rejected(monkeypatch):
    honest = AverageStage.down
    monkeypatch.setattr(AverageStage, "down", lambda *arguments: 0.97 * honest(*arguments))
    assert solve_case("hipps", "validator.max_candidates=2").status == "rejected"


def test_a_design_that_annex_b_flatters_gives_way_to_the_next():
    sections = {"model": {"kind": "iec61508"}, "target": {"sil": 3, "demand": "high"}, "optimizer": {"alternatives": 0}}
    study = study_of(row("s", "u", **WELL_DIAGNOSED), architecture={"max_units": 4}, **sections)
    # For 1oo2, Annex B gives 1.0e-8, but a detected failure after an undetected one comes at 8.7e-7.
    result = sispipe.solve(study)
    assert (result.status, result.cost, [entry.candidate.cost for entry in result.rejected]) == ("ok", 3, [2])
    assert "misses SIL 3" in result.rejected[0].validation.reason
    assert sispipe.solve(study | {"architecture": {"max_units": 2}}).status == "rejected"


def test_a_rejected_design_leaves_the_front():
    rows = row("s", "flattered", **WELL_DIAGNOSED), row("s", "sound", 100, lambda_du=2e-9)
    target = {"sil": 3, "demand": "high", "pareto": ["pfh", "cost"]}
    result = sispipe.solve(study_of(*rows, model={"kind": "iec61508"}, architecture={"max_units": 2}, target=target))
    assert (result.rejected[0].candidate.cost, min(design.cost for design in result.front), result.front_complete) == (
        2,
        100,
        False,
    )


def test_passing_over_a_design_that_meets_the_target_voids_the_proof(monkeypatch):
    honest = mission.unit_failure_probability
    monkeypatch.setattr(
        mission,
        "unit_failure_probability",
        lambda part, *rest: honest(part, *rest) * (0.9 if part.name == "cheap" else 1),
    )
    result = sispipe.solve(study_of(row("s", "cheap", pfd=0.01), row("s", "dear", 1.5, pfd=0.01), target={"sil": 1}))
    assert (result.status, result.cost, result.proven_optimal) == ("ok", 1.5, False)


def test_the_reported_sil_is_never_above_the_validators():
    result = verify_stage("1oo2", WELL_DIAGNOSED, model={"kind": "iec61508"}, target={"sil": 1, "demand": "high"})
    assert (result.status, result.sil_limits["probability"], result.sil, result.sil_limited_by) == (
        "ok",
        3,
        2,
        ["validator"],
    )


def test_sojourn_times_and_the_lumped_chain_of_many_stages():
    stages = [f"s{place}" for place in range(40)]
    states = sispipe.solve(
        fixed({name: {"units": 1} for name in stages}, *(row(name, "u", failure_rate=1e-6) for name in stages))
    ).validation.states
    up = math.exp(-1e-6 * 8760)
    assert (len(states), states[-1].lumped) == (42, True)
    assert [state.probability for state in states[:2]] == close([up**40, up**39 * (1 - up)], 1e-10)
    assert states[0].sojourn_hours == close((1 - up**40) / 40e-6, 1e-10)
    assert (sum(state.probability for state in states), sum(state.sojourn_hours for state in states)) == close(
        (1, 8760), 1e-12
    )


def test_one_crew_repairs_in_order_of_priority():
    a, b, repair_a, repair_b = 1e-4, 3e-4, 1 / 100, 1 / 40
    # States: none, a, b, both. With both down, the crew works on b.
    generator = np.array([[0, a, b, 0], [repair_a, 0, 0, b], [repair_b, 0, 0, a], [0, repair_b, 0, 0]])
    steady = null_space((generator - np.diag(generator.sum(axis=1))).T)[:, 0]
    rows = row("a", "u", failure_rate=a, mttr_hours=100), row("b", "u", failure_rate=b, mttr_hours=5)
    validator = {"repair_hours": {"b": 40}, "repair_priority": ["b"]}
    chain = sispipe.solve(
        fixed({"a": {"units": 1}, "b": {"units": 1}}, *rows, validator=validator)
    ).validation.repairable
    assert chain.priority == ("b", "a")
    assert [state.probability for state in chain.states] == close(list(steady / steady.sum()), 1e-9)
    assert chain.availability == close(steady[0] / steady.sum(), 1e-12)
    assert sispipe.solve().validation.repairable is None


@pytest.mark.parametrize("columns", [{"pfd": 1e-9}, {"lambda_du": 1e-13}])
def test_the_simulation_never_confirms_on_no_events(columns):
    result = verify_stage("1oo2", columns, validator={"kind": "monte_carlo", "samples": 1000}, target={"sil": 1})
    assert (result.status, result.validation.verdict, result.validation.simulation.events) == (
        "rejected",
        "inconclusive",
        0,
    )
    assert "too few events" in result.message


def test_the_simulation_does_not_decide_a_limit_inside_its_interval():
    result = verify_stage(
        "1oo1", {"pfd": 0.0999}, validator={"kind": "monte_carlo", "samples": 10_000}, target={"sil": 1}
    )
    assert result.validation.verdict == "inconclusive"


@pytest.mark.parametrize("case", ["bridge", "pressure_vessel_wired"])
def test_the_simulation_is_seeded_and_covers_structures(case):
    first, again, other = (
        solve_case(case, "validator=monte_carlo", "validator.samples=200000", f"seed={seed}") for seed in (1, 1, 2)
    )
    low, high = first.validation.simulation.pfd_avg_interval
    assert low < first.pfd_avg < high
    assert first.validation == again.validation != other.validation
