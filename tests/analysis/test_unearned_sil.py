"""Inputs on which a kind model would grant a SIL, and the warnings for what a study leaves out."""

import math

import pytest

import sispipe
from tests.integration import YEAR
from tests.support import assert_mentions, close, fixed, row, solve_case, study_of, verify_stage


def warning_about(result, *words):
    matching = [warning for warning in result.warnings if all(word in warning for word in words)]
    assert matching, result.warnings
    return matching[0]


@pytest.mark.parametrize("coverage", [1, 0.6, 0])
@pytest.mark.parametrize("rate", [1.03e-6, 1e-3])
def test_the_pfh_of_one_channel_is_its_rate_whatever_the_tests(rate, coverage):
    columns = {"lambda_du": rate, "lambda_dd": 1e-5, "proof_test_coverage": coverage}
    result = verify_stage("1oo1", columns, target={"demand": "high"}, model={"mission_hours": 25 * YEAR})
    assert (result.pfh, result.validation.verdict) == (close(rate, 1e-13), "confirmed")


def test_a_poor_test_does_not_earn_one_unit_the_sil():
    unit = row("s", "A", 500, lambda_du=1.03e-6, proof_test_coverage=0.6)
    sections = {"architecture": {"beta": 0.1}, "model": {"mission_hours": 25 * YEAR}}
    assert sispipe.solve(study_of(unit, target={"sil": 2, "demand": "high"}, **sections)).cost == 1000


def test_the_pfh_of_a_pair_is_its_mean_failure_intensity():
    rate = 2e-5
    up = math.exp(-rate * YEAR)
    result = verify_stage("1oo2", {"lambda_du": rate, "mrt_hours": 0}, target={"demand": "high"})
    assert result.pfh == close(-math.log(2 * up - up**2) / YEAR, 1e-9)


def test_trips_count_the_shutdowns_that_the_pfh_takes_credit_for():
    columns = {"lambda_du": 5e-8, "lambda_dd": 5e-6, "lambda_su": 2e-7}
    high = {"target": {"demand": "high"}, "architecture": {"beta": 0.1}}
    assert verify_stage("1oo1", columns).spurious_trips_per_year == close(2e-7 * YEAR, 1e-12)
    assert verify_stage("1oo1", columns, **high).spurious_trips_per_year == close(5.2e-6 * YEAR, 1e-12)
    safe, detected = 2e-8 + 6 * 1.8e-7**2 * 8, 2.5e-7 + 6 * 4.75e-6**2 * 8
    assert verify_stage("2oo3", columns, **high).spurious_trips_per_year == close((safe + detected) * YEAR, 1e-12)


def test_a_suppliers_average_is_a_sawtooth():
    yearly = {"pfd_avg": 5e-3, "pfd_avg_interval_hours": YEAR}
    assert verify_stage("1oo1", yearly).pfd_avg == close(5e-3, 1e-12)
    assert verify_stage("1oo1", yearly, architecture={"proof_test_hours": 5 * YEAR}).pfd_avg == close(2.467e-2, 3e-4)
    pair = verify_stage("1oo2", {"pfd_avg": 3e-2})
    assert (pair.pfd_avg, pair.validation.pfd_avg) == close((1.194e-3, 1.194e-3), 5e-4)
    assert_mentions(warning_about(pair, "pfd_avg_interval_hours"), "unit", "1 year")
    assert sispipe.solve(study_of(row("s", "V", 100, pfd_avg=3e-2), target={"sil": 3})).cost == 300


def test_an_average_without_its_interval_earns_nothing_from_shorter_tests():
    unit = row("s", "V", pfd_avg=5e-3)
    result = sispipe.solve(fixed({"s": {"units": 1, "proof_test_hours": 2190}}, unit))
    assert result.pfd_avg == close(5e-3, 1e-12)


@pytest.mark.parametrize("model", ["average", "iec61508"])
@pytest.mark.parametrize("column", ["pfd", "pfd_avg"])
def test_a_suppliers_pfd_and_pfh_each_serve_their_own_demand_mode(model, column):
    result = verify_stage("1oo1", {column: 2.38e-6, "pfh": 7e-9}, model={"kind": model}, target={"demand": "high"})
    assert (result.pfd_avg, result.validation.pfd_avg) == close((2.38e-6, 2.38e-6), 1e-5)
    assert (result.pfh, result.validation.pfh) == close((7e-9, 7e-9), 1e-4)


def test_a_pfh_alone_is_the_undetected_rate():
    result = verify_stage("1oo1", {"pfh": 1.58e-7, "mrt_hours": 0}, target={"demand": "high"})
    assert (result.pfh, result.pfd_avg, result.sil) == (close(1.58e-7, 1e-12), close(1.58e-7 * YEAR / 2, 1e-3), 2)


def wired(links, sizes=(3, 3)):
    rows = [row(stage, "u", lambda_du=2e-7, device_type="A") for stage in "abc"[: len(sizes)]]
    design = {unit["stage"]: {"units": size} for unit, size in zip(rows, sizes, strict=True)}
    links = [[[text[0], int(text[1])], [text[2], int(text[3])]] for text in links.split()] or None
    architecture = {"kind": "wired", "beta": 0.02}
    return sispipe.solve(fixed(design, *rows, architecture=architecture, target={"route": "2h"}, links=links))


@pytest.mark.parametrize(
    ("links", "sizes", "tolerances"),
    [
        ("a0b0 a0b1 a1b2 a2b2", (3, 3), [1, 1]),
        ("a0b0 a1b1 a2b2", (3, 3), [2, 2]),
        ("a0b0 a0b1", (2, 2), [0, 0]),
        ("", (3, 1, 2), [2, 0, 1]),
        ("a0b0 a1b1 a2b1 b0c0 b1c0", (3, 2, 1), [1, 1, 0]),
    ],
)
def test_the_fault_tolerance_of_a_wiring_is_its_smallest_cut_less_one(links, sizes, tolerances):
    result = wired(links, sizes)
    assert [stage.hardware_fault_tolerance for stage in result.stages] == tolerances
    assert result.sil_limits["route"] == 2 + min(tolerances)


@pytest.mark.parametrize("columns", [{"lambda_du": 1e-6}, {"failure_rate": 1e-6}, {"pfd": 0.01}, {"pfd_avg": 0.01}])
def test_left_out_common_cause_is_a_warning_whatever_form_the_rates_have(columns):
    warning_about(verify_stage("1oo2", columns, model={"kind": "average"}), "no beta was given", " s ")
    stated = verify_stage("1oo2", columns, model={"kind": "average"}, architecture={"beta": 0})
    warning_about(stated, "beta = 0", "redundant s")
    architecture = {"kind": "network", "beta": 0.1, "stages": {"twin": {"same_as": "s"}}, "paths": [["s"], ["twin"]]}
    for model in ("average", "mission"):
        warning_about(verify_stage("1oo1", columns, model={"kind": model}, architecture=architecture), "independent")


def test_constants_that_are_multiplied_or_given_a_choice_of_interval():
    sections = {"architecture": {"proof_test_hours": [YEAR, 5 * YEAR]}, "model": {"kind": "average"}}
    result = sispipe.solve(study_of(row("v", "V", pfd=0.028), target={"sil": 3}, **sections))
    assert result.pfd_avg == close(0.028**2, 1e-12)
    warning_about(result, "V is a constant", "multiplied", "pfd_avg")
    warning_about(result, "V is a constant", "longer test interval")


def test_unchecked_integrity_is_a_warning():
    columns = {"lambda_du": 2e-8, "lambda_dd": 8e-8, "device_type": "B"}
    warning_about(verify_stage("1oo1", columns), "by probability only", "target.route", "systematic capability")
    warning_about(verify_stage("1oo1", columns, target={"route": "2h"}), "systematic_capability")
    assert verify_stage("1oo1", columns | {"systematic_capability": 2}, target={"route": "2h"}).warnings == ()


def test_defaults_are_listed_under_the_assumptions():
    assumed = verify_stage("1oo1", {"lambda_du": 1e-7}, target={"sil": 2})
    assert_mentions(" ".join(assumed.assumptions), "proof-test coverage of 100%", "8 h", "also holds")
    columns = {"lambda_du": 1e-7, "proof_test_coverage": 1, "mttr_hours": 8}
    stated = verify_stage("1oo1", columns, architecture={"proof_test_hours": YEAR})
    assert not any("is given" in text for text in stated.assumptions)
    assert any("front were not validated" in text for text in solve_case("five_stage_tradeoff").assumptions)


@pytest.mark.parametrize("case", ["hydrogen", "deluge", "three_suppliers", "fyffe", "five_stage"])
def test_published_mission_cases_stay_free_of_noise(case):
    result = solve_case(case)
    assert (result.warnings, len(result.assumptions)) == ((), 2)


def test_a_device_that_outlives_its_b10d_is_a_warning():
    columns = {"b10d": 100_000, "operations_per_year": 50_000}
    assert warning_about(verify_stage("1oo1", columns), "B10d operations in 2 years")
    assert "B10d" not in " ".join(verify_stage("1oo1", columns | {"life_hours": 2 * YEAR}).warnings)


def test_a_limit_without_a_sil_says_what_the_hardware_lacks():
    unit = row("s", "A", lambda_du=2e-8, device_type="A", systematic_capability=1)
    assert warning_about(sispipe.solve(study_of(unit, target={"rrf_min": 5000})), "band of SIL 3", "SIL 1")
    assert "band of" not in " ".join(sispipe.solve(study_of(unit, target={"rrf_min": 50})).warnings)
