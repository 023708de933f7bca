"""The mission model, its boundaries, and the figures that come with a design."""

import math

import pytest

import sispipe
from tests.support import close, fixed, row, study_of, unit_counts, verify_stage


@pytest.mark.parametrize(
    ("reliability", "units", "sil"), [(0.9, 3, 2), (0.9999, 1, 3), (0.99, 2, 3), (0.9, 1, 0), (0.9, 9, 4)]
)
def test_rounding_never_earns_a_sil(reliability, units, sil):
    result = verify_stage(f"1oo{units}", {"reliability": reliability})
    assert (result.sil, result.validation.verdict) == (sil, "confirmed")


def test_a_sil_excludes_its_edge_and_a_pfd_limit_includes_it():
    def units_for(**target):
        return unit_counts(sispipe.solve(study_of(row("s", "u", reliability=0.9), target=target)))

    assert (units_for(sil=3), units_for(pfd_max=1e-3), units_for(rrf_min=1000)) == ([4], [3], [3])
    assert units_for(sil=2, within_band=True, objective="reliability") == [3]


def test_rounding_never_breaks_a_budget():
    study = study_of(row("a", "u", 0.1, pfd=0.1), row("b", "u", 0.2, pfd=0.1), target={"budgets": {"cost": 0.3}})
    assert sispipe.solve(study).cost == 0.3


def test_a_cent_decides_between_large_prices():
    study = study_of(
        row("a", "dear", 5_000_000_000.01, pfd=0.01), row("a", "cheap", 5_000_000_000, pfd=0.02), target={"sil": 1}
    )
    assert sispipe.solve(study).design["a"]["units"] == ["cheap"]


def test_tiny_probabilities_keep_their_relative_accuracy():
    result = verify_stage("1oo8", {"pfd": 1e-12})
    assert (result.pfd_avg, result.validation.pfd_avg, result.validation.states[1].probability) == close(
        (1e-96,) * 3, 1e-9
    )
    assert result.validation.lambda_eq_per_hour == close(1e-96 / 8760, 1e-9)


@pytest.mark.parametrize("pfd", [0, 1])
def test_certain_outcomes(pfd):
    result = verify_stage("1oo2", {"pfd": pfd}, architecture={"beta": 0.1}).to_dict()
    assert (result["pfd_avg"], result["validation"]["pfd_avg"], result["status"]) == (pfd, close(pfd, 1e-15), "ok")


def test_voting_and_the_time_average():
    assert verify_stage("2oo3", {"pfd": 0.1}).pfd_avg == close(3 * 0.01 * 0.9 + 0.001, 1e-12)
    result = verify_stage("1oo1", {"failure_rate": 1e-4})
    assert (result.pfd_avg, result.pfd_time_average) == close(
        (-math.expm1(-0.876), 1 + math.expm1(-0.876) / 0.876), 1e-12
    )


def test_importance_and_shares():
    rows = row("a", "x", pfd=0.1), row("a", "y", pfd=0.2), row("b", "z", pfd=0.05)
    result = sispipe.solve(fixed({"a": {"units": ["y", "x"]}, "b": {"units": 1}}, *rows))
    (y, x), (z,) = (stage.units for stage in result.stages)
    assert (x.birnbaum, y.birnbaum, z.birnbaum) == close((0.2 * 0.95, 0.1 * 0.95, 0.98), 1e-12)
    assert (x.fussell_vesely, z.fussell_vesely) == close((1 - 0.05 / 0.069, 1 - 0.02 / 0.069), 1e-12)
    assert [stage.share for stage in result.stages] == close([2 / 7, 5 / 7], 1e-12)


def test_probability_of_meeting_the_target_over_three_rates():
    rates = {"failure_rate_low": 1e-7, "failure_rate_medium": 7e-7, "failure_rate_high": 3e-6}
    design = {"a": {"units": 1}, "b": {"units": 1}}
    result = sispipe.solve(fixed(design, row("a", "u", **rates), row("b", "u", **rates), target={"sil": 2}))
    # SIL 2 needs the rates to add up to less than 1.147e-6: low with low, and low with medium either way round.
    assert result.uncertainty.probability_target_met == close(3 / 9, 1e-12)
    assert (result.uncertainty.low.sil, result.uncertainty.high.sil) == (2, 1)


def test_a_fixed_design_that_misses_the_target_keeps_its_figures():
    result = verify_stage("1oo1", {"pfd": 0.02}, target={"sil": 2, "budgets": {"cost": 0.5}})
    assert (result.status, result.pfd_avg, result.sil, result.validation.pfd_avg) == (
        "infeasible",
        0.02,
        1,
        close(0.02, 1e-9),
    )
    assert result.message.startswith("This design misses")
    assert "budgets.cost" in result.message


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["target.budgets.cost=900"], "limited by target.budgets.cost = 900"),
        (["target.budgets.cost=9"], "No design at all keeps within"),
        (["architecture.max_units=2"], "stage 'logic' (max_units = 2)"),
        (["architecture.min_units=6", "target.within_band=true"], "better than the band"),
    ],
)
def test_an_unreachable_target_names_what_limits_it(overrides, words):
    result = sispipe.solve(None, overrides)
    assert (result.status, result.cost) == ("infeasible", None)
    assert words in result.message
