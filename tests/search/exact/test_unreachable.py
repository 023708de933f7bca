"""What a run says about a target that no design meets."""

import math

import pytest

import sispipe
from tests.support import assert_mentions, close, row, study_of


def either_of_two(target, beta=0.0, **columns):
    rows = [row(stage, "u", 10, **(columns or {"pfd": 0.01})) for stage in "ab"]
    architecture = {"max_units": 2, "subsystems": {"either": {"stages": ["a", "b"], "vote": 1, "beta": beta}}}
    return study_of(*rows, architecture=architecture, target=target, validator="none")


def test_common_cause_between_stages_is_blamed_and_not_the_stage_that_is_worst_alone():
    study = either_of_two({"sil": 4}, beta=0.1)
    study["catalog"]["components"].append(row("z", "u", pfd=0.005))
    result = sispipe.solve(study)
    assert (result.status, result.closest.pfd_avg) == (
        "infeasible",
        close(1 - 0.99**0.1 * (1 - 1e-8) * (1 - 0.005**2), 1e-9),
    )
    assert_mentions(result.message, "within reach", "subsystem 'either' (1oo2 of a, b, beta = 0.1)")


def test_a_budget_that_holds_a_subsystem_back_is_named():
    result = sispipe.solve(either_of_two({"pfd_max": 1e-7, "budgets": {"cost": 30}}))
    assert (result.closest.cost, result.closest.pfd_avg) == (30, close(1e-6, 1e-9))
    assert "limited by target.budgets.cost = 30" in result.message


def test_a_subsystem_that_is_always_too_safe_for_the_band():
    result = sispipe.solve(either_of_two({"sil": 2, "within_band": True}))
    assert (result.status, result.closest.cost) == ("infeasible", 20)
    assert "within_band" in result.message


def test_the_route_and_a_devices_own_sil_judge_a_redundant_subsystem_as_a_whole():
    """Type B with an SFF below 60% needs a fault tolerance of two for SIL 2, and reaches no more."""
    columns = {"lambda_du": 1e-7, "device_type": "B", "systematic_capability": 3, "sil": 1}
    reached, missed = (sispipe.solve(either_of_two({"sil": sil, "route": "1h"}, **columns)) for sil in (2, 3))
    assert (reached.cost, reached.proven_optimal, missed.status) == (30, True, "infeasible")
    assert_mentions(missed.message, "Route 1H allows only SIL 2", "integrity")


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ({"sil": 3}, ["stage 's' (units = [u], proof_test_hours = 4380 at the shortest)"]),
        ({"sil": 2, "route": "1h"}, ["integrity", "change the units of the stage 's'"]),
        ({"sil": 1, "within_band": True}, ["outside the band: PFDavg"]),
        ({"spurious_trips_per_year_max": 1e-6}, ["No design at all", "Of one of them"]),
    ],
)
def test_fixed_hardware_without_prices_is_explained_in_its_own_terms(target, words):
    unit = row("s", "u", None, lambda_du=1e-6, lambda_su=1e-7, mrt_hours=0, device_type="A")
    architecture = {"stages": {"s": {"units": 1}}, "proof_test_hours": [4380, 8760]}
    result = sispipe.solve(study_of(unit, architecture=architecture, target=target, validator="none"))
    assert (result.status, result.closest.cost) == ("infeasible", None)
    assert result.closest.pfd_avg == close(1 + math.expm1(-4.38e-3) / 4.38e-3, 1e-9)
    assert_mentions(result.message, *words)
    assert "cost" not in result.message


def test_a_budget_is_not_blamed_where_no_device_is_capable_of_the_sil():
    target = {"sil": 3, "budgets": {"cost": 5}}
    study = study_of(row("s", "u", pfd=0.01, systematic_capability=2), architecture={"max_units": None}, target=target)
    assert "limited by the devices' integrity" in sispipe.solve(study).message
