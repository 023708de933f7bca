"""Beta by vote, the response to detected failures, staggered tests, bypasses and replacements."""

import math
import random

import pytest

import sispipe
from tests.integration import YEAR, exposure_since, midpoints, separately_tested_down
from tests.support import assert_mentions, close, error_of, fixed, row, study_of, verify_stage


def assert_both(result, expected, relative):
    assert (result.pfd_avg, result.validation.pfd_avg) == close((expected, expected), relative)


@pytest.mark.parametrize(("table", "expected"), [("none", 2.36e-4), ("iec61508", 3.44e-4)])
def test_the_published_2oo3_with_and_without_table_d5(table, expected):
    """Dolan, 61508 Association, 2024."""
    architecture = {"beta": 0.1, "beta_d": 0.1, "beta_by_vote": table}
    columns = {"lambda_du": 5e-7, "lambda_dd": 8e-7}
    result = verify_stage("2oo3", columns, architecture=architecture, model={"kind": "iec61508"})
    assert result.pfd_avg == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize(
    ("table", "voting", "factor"),
    [
        ("iec61508", "1oo3", 0.5),
        ("iec61508", "3oo4", 1.75),
        ("pds", "2oo3", 2),
        ("pds", "5oo6", 4.5),
        ("pds", "2oo2", 1),
    ],
)
def test_the_factor_of_a_vote_multiplies_both_betas(table, voting, factor):
    columns = {"lambda_du": 5e-7, "lambda_dd": 8e-6, "lambda_su": 1e-6}
    scaled = verify_stage(voting, columns, architecture={"beta": 0.04, "beta_by_vote": table})
    plain = verify_stage(voting, columns, architecture={"beta": 0.04 * factor})
    assert (scaled.pfd_avg, scaled.validation.pfd_avg) == close((plain.pfd_avg, plain.validation.pfd_avg), 1e-9)


@pytest.mark.parametrize(
    ("table", "voting", "factor"),
    [("iec61508", "2oo4", 1.75), ("iec61508", "2oo3", 1.5), ("iec61508", "3oo3", 0.5), ("pds", "3oo4", 1.1)],
)
@pytest.mark.parametrize("model", ["average", "iec61508"])
def test_trips_take_the_factor_of_the_mirrored_vote(table, voting, factor, model):
    columns, architecture = {"lambda_du": 3e-7, "lambda_s": 5e-6, "mttr_hours": 0}, {"beta": 0.1, "beta_by_vote": table}
    result = verify_stage(voting, columns, architecture=architecture, model=model)
    assert result.spurious_trips_per_year == close(factor * 0.1 * 5e-6 * YEAR, 1e-12)


def test_a_vote_that_the_table_lacks_is_not_offered():
    unit, architecture = row("s", "u", lambda_du=1e-6), {"beta": 0.1, "beta_by_vote": "iec61508", "max_units": 8}
    safest = sispipe.solve(study_of(unit, architecture=architecture, target={"objective": "reliability"}))
    assert len(safest.design["s"]["units"]) == 5
    assert_mentions(error_of(fixed({"s": {"units": 6}}, unit, architecture=architecture)), "beta_by_vote", "1oo6")


def test_a_search_that_profits_from_a_single_beta_says_so():
    def notes(table):
        architecture = {"beta": 0.1, "vote": "2oo3", "beta_by_vote": table}
        return " ".join(sispipe.solve(study_of(row("s", "u", lambda_du=1e-6), architecture=architecture)).assumptions)

    assert "architecture.beta_by_vote" in notes("none")
    assert "architecture.beta_by_vote" not in notes("pds")


@pytest.mark.parametrize("model", ["average", "iec61508"])
@pytest.mark.parametrize(
    ("response", "pfh", "trips"),
    [("alarm", 1.36e-6, 0.00508), ("shutdown", 4.8e-7, 0.01279), ("trip", 4.8e-7, 0.01279), (None, 4.8e-7, 0.01279)],
)
def test_the_response_to_a_detected_failure(model, response, pfh, trips):
    columns = {"lambda_du": 4.8e-7, "lambda_dd": 8.8e-7, "lambda_s": 5.8e-7, "mrt_hours": 0}
    sections = {"architecture": {"on_detected": response}, "model": {"kind": model}, "target": {"demand": "high"}}
    result = verify_stage("1oo1", columns, **sections)
    assert (result.pfh, result.validation.pfh) == (close(pfh, 1e-12), close(pfh, 3e-3))
    assert result.spurious_trips_per_year == pytest.approx(trips, abs=5e-6)
    assert result.pfd_avg == close(4.8e-7 * YEAR / 2 + 8.8e-7 * 8 * (response != "trip"), 1.5e-3)


@pytest.mark.parametrize(
    ("voting", "columns", "architecture", "expected"),
    [
        ("1oo2", {"lambda_du": 2e-6}, {"beta": 0.1, "staggered_tests": True}, 4.908e-4),
        ("2oo3", {"lambda_du": 2e-6}, {"beta": 0.1, "staggered_tests": True}, 1.0187e-3),
        ("1oo1", {"lambda_du": 5e-7}, {"test_bypass_hours": 4}, 2.598e-3),
        ("2oo3", {"lambda_du": 5e-7}, {"beta": 0.05, "test_bypass_hours": 4}, 1.3190e-4),
        ("1oo1", {"lambda_du": 1e-6, "proof_test_coverage": 0.7, "life_hours": 43800}, {}, 9.580e-3),
    ],
)
def test_reference_figures_of_ten_years_from_new(voting, columns, architecture, expected):
    sections = {"architecture": architecture, "model": {"mission_hours": 10 * YEAR}}
    assert_both(verify_stage(voting, columns | {"mttr_hours": 0}, **sections), expected, 1e-3)


def test_staggered_tests_in_the_long_run():
    """As RePyability documents it."""
    sections = {"architecture": {"beta": 0.1, "staggered_tests": True}}
    result = verify_stage("1oo2", {"lambda_du": 2e-6, "mttr_hours": 0}, validator="none", **sections)
    assert result.pfd_avg == pytest.approx(4.925e-4, abs=5e-8)


@pytest.mark.parametrize("seed", range(10))
def test_separately_tested_channels_against_enumeration(seed):
    draw = random.Random(seed)
    count, is_staggered, bypass_hours = draw.randint(2, 4), seed % 2 == 0, draw.choice([0, 12]) if seed % 2 == 0 else 12
    vote, hours = draw.randint(1, count - 1), midpoints(3 * YEAR, 1.0)
    firsts = [YEAR * (i or count) / count if is_staggered else YEAR + i * bypass_hours for i in range(count)]
    ages = [exposure_since([first + k * YEAR for k in range(3)], hours) for first in firsts]
    bypassed = [(hours > first) & (age < bypass_hours) for first, age in zip(firsts, ages, strict=True)]
    expected = separately_tested_down(5e-6, vote, 0.1, ages, bypassed).mean()

    architecture = {"beta": 0.1, "staggered_tests": is_staggered, "test_bypass_hours": bypass_hours}
    sections = {"architecture": architecture, "model": {"mission_hours": 3 * YEAR}}
    assert_both(verify_stage(f"{vote}oo{count}", {"lambda_du": 5e-6, "mttr_hours": 0}, **sections), expected, 1e-6)


def test_each_device_of_an_assembly_has_its_own_life_and_is_paid_for_again():
    untested = {"lambda_du": 1e-9, "proof_test_coverage": 0}
    rows = row("s", "solenoid", 100, life_hours=4 * YEAR, **untested), row("s", "valve", 1000, **untested)
    catalog = {"assemblies": [{"stage": "s", "name": "XV", "parts": ["solenoid", "valve"]}]}
    result = sispipe.solve(fixed({"s": {"units": 1}}, *rows, catalog=catalog, model={"discount_rate": 0.1}))
    assert_both(result, 1e-9 * YEAR * (4 / 2 + 10 / 2), 1e-4)
    assert (result.cost, result.lifecycle_cost) == (1100, close(1100 + 100 * (1.1**-4 + 1.1**-8), 1e-12))


def test_a_replacement_at_the_end_of_the_mission_is_not_paid_for():
    assert verify_stage("1oo1", {"cost": 10, "lambda_du": 1e-6, "life_hours": 5 * YEAR}).lifecycle_cost == 20


def test_a_bypass_does_not_lower_the_pfh():
    high = {"target": {"demand": "high"}, "architecture": {"test_bypass_hours": 100}}
    single = verify_stage("1oo1", {"lambda_du": 1e-6}, **high)
    assert single.pfh == close(1e-6, 1e-12)
    assert any("bypassed" in warning for warning in single.warnings)
    pair, plain = (
        verify_stage("1oo2", {"lambda_du": 1e-8, "mttr_hours": 0}, **(high | own)) for own in ({}, {"architecture": {}})
    )
    assert pair.pfh - plain.pfh == close(1e-8 * 2 * 100 / YEAR, 1e-3)
    assert math.isfinite(pair.validation.lambda_eq_per_hour)


@pytest.mark.parametrize(
    ("columns", "architecture", "words"),
    [
        ({}, {"staggered_tests": True}, "staggered_tests"),
        ({}, {"test_bypass_hours": 4}, "test_bypass_hours"),
        ({"life_hours": 43800}, {}, "life_hours"),
    ],
)
def test_what_annex_b_has_no_equation_for_is_refused_by_name(columns, architecture, words):
    study = study_of(row("s", "u", lambda_du=1e-6, **columns), architecture=architecture, model={"kind": "iec61508"})
    assert_mentions(error_of(study), "iec61508", words, "model=average")
