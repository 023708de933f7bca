"""Routes, systematic capability, spurious trips and lifecycle cost."""

import math

import pytest

import sispipe
from tests.support import close, fixed, row, study_of, verify_stage


def route_sils(columns, **target):
    return [
        verify_stage(f"1oo{channels}", columns, target=target, validator={"kind": "none"}).sil_limits["route"]
        for channels in (1, 2, 3, 4)
    ]


@pytest.mark.parametrize(
    ("safe_percent", "type_a", "type_b"),
    [(59, [1, 2, 3], [0, 1, 2]), (60, [2, 3, 4], [1, 2, 3]), (90, [3, 4, 4], [2, 3, 4]), (99, [3, 4, 4], [3, 4, 4])],
)
def test_route_1h(safe_percent, type_a, type_b):
    rates = {"lambda_du": f"{100 - safe_percent}e-9", "lambda_dd": "9e-9", "lambda_su": f"{safe_percent - 9}e-9"}
    for device_type, sils in (("A", type_a), ("B", type_b)):
        assert route_sils(rates | {"device_type": device_type}, route="1h") == [*sils, sils[-1]]


def test_route_2h():
    covered = {"lambda_d": 1e-7, "dc": 0.6, "device_type": "B"}
    assert route_sils(covered, route="2h") == [2, 3, 4, 4]
    assert route_sils(covered, route="2h", demand="high") == [1, 3, 4, 4]
    assert route_sils(covered | {"dc": 0.59}, route="2h") == [0, 0, 0, 0]


def test_the_weakest_channel_decides_and_the_result_names_the_limit():
    good = row("s", "good", lambda_du=1e-9, lambda_su=1e-6, device_type="A", systematic_capability=3)
    weak = row("s", "weak", lambda_du=1e-9, device_type="B", systematic_capability=4)
    for units, sil, limit in ((["good", "good"], 3, "systematic_capability"), (["good", "weak"], 1, "route")):
        result = sispipe.solve(fixed({"s": {"units": units}}, good, weak, target={"route": "1h"}))
        assert (result.sil, result.sil_limited_by) == (sil, [limit])


def test_a_wired_unit_off_every_path_gives_no_fault_tolerance():
    rows = [row(stage, "u", lambda_du=1e-9, device_type="A") for stage in "ab"]
    study = fixed(
        {stage: {"units": 2} for stage in "ab"}, *rows, architecture={"kind": "wired"}, target={"route": "2h"}
    )
    assert sispipe.solve(study).sil_limits["route"] == 3
    assert sispipe.solve(study | {"links": [[["a", 0], ["b", 0]], [["a", 0], ["b", 1]]]}).sil_limits["route"] == 2


def test_a_route_that_no_design_passes_is_named():
    study = study_of(row("s", "u", lambda_du=1e-9, device_type="B"), target={"sil": 3, "route": "1h"})
    assert "Route 1H allows only SIL 2" in sispipe.solve(study).message


@pytest.mark.parametrize(("vote", "channels"), [(1, 1), (1, 3), (2, 2), (2, 3), (3, 5)])
def test_spurious_trips(vote, channels):
    result = verify_stage(
        f"{vote}oo{channels}", {"lambda_du": 1e-7, "lambda_su": 3e-6, "lambda_sd": 1e-6, "mttr_hours": 24}
    )
    per_year = vote * math.comb(channels, vote) * 4e-6**vote * 24 ** (vote - 1) * 8760
    assert (result.spurious_trips_per_year, result.years_between_spurious_trips) == close(
        (per_year, 1 / per_year), 1e-12
    )


def test_common_cause_trips_even_a_noon_stage():
    result = verify_stage("2oo2", {"lambda_du": 1e-7, "lambda_su": 4e-6}, architecture={"beta": 0.1})
    assert result.spurious_trips_per_year == close((2 * 3.6e-6**2 * 8 + 4e-7) * 8760, 1e-12)


@pytest.mark.parametrize("rate", [0, 0.08])
def test_lifecycle_cost(rate):
    columns = {"cost": 1000, "lambda_du": 1e-7, "lambda_su": 1e-6, "test_cost": 50}
    result = verify_stage(
        "1oo2", columns, architecture={"proof_test_hours": 17520}, model={"trip_cost": 1e4, "discount_rate": rate}
    )
    tests = sum(2 * 50 / (1 + rate) ** year for year in (2, 4, 6, 8, 10))
    trips = sum(2e-6 * 24 * 1e4 / (1 + rate) ** ((day + 0.5) / 365) for day in range(3650))
    assert result.lifecycle_cost == close(2000 + tests + trips, 1e-8)


@pytest.mark.parametrize(
    ("columns", "architecture", "words"),
    [
        ({"lambda_du": 1e-7, "lambda_dd": 1e-3}, {}, "Check its unit"),
        ({"lambda_du": 1e-7}, {"proof_test_hours": 12}, "less than a week"),
        ({"failure_rate": 1e-7, "proof_test_coverage": 0.5}, {}, "ignores the proof_test_coverage"),
    ],
)
def test_doubtful_input_gets_a_warning(columns, architecture, words):
    sound = {"device_type": "A", "systematic_capability": 3}
    (warning,) = verify_stage("1oo1", columns | sound, architecture=architecture, target={"route": "2h"}).warnings
    assert words in warning


def test_what_was_not_checked_is_said():
    stated = {"lambda_du": 1e-6, "proof_test_coverage": 1, "mttr_hours": 8}
    result = verify_stage("1oo2", stated, architecture={"beta": 0})
    assert any("beta = 0" in warning for warning in result.warnings)
    assert any("Architectural constraints were not checked" in assumption for assumption in result.assumptions)
    (warning,) = verify_stage("1oo2", stated, architecture={"beta": 0.1, "proof_test_hours": 8760}).warnings
    assert "by probability only" in warning
