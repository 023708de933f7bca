"""With no mission stated, the figures are means over the repeating calendar of tests and replacements."""

import random

import pytest

import sispipe
from sispipe.study import load_study
from tests.integration import YEAR, long_run_instants, pair_down
from tests.support import assert_mentions, close, error_of, fixed, row, study_of, verify_stage
from tests.validation.support import by_simulation

IMPERFECT = {"lambda_du": 5e-7, "proof_test_coverage": 0.7}


@pytest.mark.parametrize(
    ("voting", "columns", "architecture", "expected"),
    [
        ("1oo1", {"lambda_du": 6.2e-7}, {"proof_test_hours": 4 * YEAR}, 1.0784e-2),
        ("1oo1", IMPERFECT, {}, 8.062e-3),
        ("1oo1", IMPERFECT, {"proof_test_hours": 3 * YEAR}, 1.1096e-2),
        ("1oo1", IMPERFECT | {"life_hours": 7 * YEAR}, {}, 6.109e-3),
        ("1oo1", IMPERFECT | {"life_hours": 20 * YEAR}, {}, 1.4537e-2),
        ("1oo1", IMPERFECT | {"life_hours": 25 * YEAR}, {}, 1.7753e-2),
        ("1oo1", {"lambda_du": 3e-8}, {"proof_test_hours": 5 * YEAR, "test_bypass_hours": 24}, 1.2047e-3),
        ("2oo2", {"lambda_du": 2.5e-7}, {"proof_test_hours": 5 * YEAR, "staggered_tests": True}, 1.0885e-2),
        ("1oo2", {"lambda_du": 2e-6}, {"beta": 0.05, "staggered_tests": True}, 2.7788e-4),
    ],
)
def test_figures_from_an_independent_integration(voting, columns, architecture, expected):
    result = verify_stage(voting, columns | {"mttr_hours": 0}, architecture=architecture)
    assert (result.pfd_avg, result.validation.pfd_avg) == close((expected, expected), 2e-4)


@pytest.mark.parametrize("seed", range(8))
def test_periods_with_no_short_common_multiple(seed):
    draw = random.Random(seed)
    is_stage, beta, coverage = seed % 2 == 0, draw.choice([0, 0.05]), draw.choice([0.7, 0.9])
    intervals = draw.sample([8766, 8760, 7919, 11 * 730, 5000, 26_000], 2)
    intervals, lives = (
        intervals[:1] * 2 if is_stage else intervals,
        draw.sample([None, 7 * YEAR, 100_000, 19.5 * YEAR], 2),
    )
    columns = {"lambda_du": 1e-6, "proof_test_coverage": coverage, "mttr_hours": 0}
    rows = [
        row("s" if is_stage else name, name, life_hours=life, **columns) for name, life in zip("ab", lives, strict=True)
    ]
    design = {name: {"units": 1, "proof_test_hours": hours} for name, hours in zip("ab", intervals, strict=True)}
    architecture = {"subsystems": {"either": {"stages": ["a", "b"], "vote": 1, "beta": beta}}}
    if is_stage:
        design, architecture = {"s": {"units": ["a", "b"], "proof_test_hours": intervals[0]}}, {"beta": beta}
    result = sispipe.solve(fixed(design, *rows, architecture=architecture))
    expected = pair_down(long_run_instants(), 1e-6, beta, coverage, intervals, lives, is_on_top=not is_stage).mean()
    assert (result.pfd_avg, result.validation.pfd_avg) == close((expected, expected), 3e-3)


def test_the_simulation_follows_a_sample_of_a_long_cycle():
    unit = row("s", "u", lambda_du=2e-5, proof_test_coverage=0.7, life_hours=19.5 * YEAR, mttr_hours=0)
    study = fixed({"s": {"units": 2}}, unit, architecture={"beta": 0.05, "proof_test_hours": 7919})
    expected = pair_down(long_run_instants(), 2e-5, 0.05, 0.7, [7919] * 2, [19.5 * YEAR] * 2, is_on_top=False).mean()
    least, most = by_simulation(study, 4_000).simulation.pfd_avg_interval
    assert least < expected < most < 1.1 * expected


@pytest.mark.parametrize("model", ["average", "iec61508"])
def test_one_channel_follows_annex_b_with_ten_years_for_t2(model):
    columns, architecture = {"lambda_du": 1e-9, "proof_test_coverage": 0.7}, {"proof_test_hours": 3 * YEAR}
    result = verify_stage("1oo1", columns | {"mttr_hours": 0}, architecture=architecture, model=model)
    assert (result.pfd_avg, result.validation.pfd_avg) == close((1e-9 * YEAR * (0.7 * 3 + 0.3 * 10) / 2,) * 2, 1e-4)


@pytest.mark.parametrize("model", ["average", "iec61508"])
def test_no_overhaul_ends_a_failure_sooner_than_a_proof_test_would(model):
    """Otherwise a test that misses everything would beat a perfect one, at intervals of over ten years."""
    for coverage in (0, 0.5, 1):
        columns = {"lambda_du": 1e-9, "proof_test_coverage": coverage, "mttr_hours": 0}
        result = verify_stage("1oo1", columns, architecture={"proof_test_hours": 20 * YEAR}, model=model)
        assert (result.pfd_avg, result.validation.pfd_avg) == close((1e-9 * 10 * YEAR,) * 2, 1e-4)


def test_a_search_does_not_take_the_interval_that_ten_years_would_cut():
    unit = row("valve", "XV", 9000, test_cost=900, lambda_du=6.2e-7)
    architecture = {"units": 1, "proof_test_hours": [years * YEAR for years in range(1, 6)]}
    result = sispipe.solve(study_of(unit, architecture=architecture, target={"sil": 2, "objective": "lifecycle_cost"}))
    assert (result.design["valve"]["proof_test_hours"], result.lifecycle_cost) == (3 * YEAR, 9000 + 3 * 900)


def test_intervals_that_are_only_on_offer_make_no_design_infeasible():
    architecture = {"max_units": 2, "beta": 0.1, "proof_test_hours": [years * YEAR for years in (1, 2, 3, 5)]}
    result = sispipe.solve(
        study_of(row("valve", "XV", 9000, **IMPERFECT), architecture=architecture, target={"sil": 3})
    )
    assert (result.cost, result.pfd_avg, result.proven_optimal) == (18_000, pytest.approx(8.75e-4, abs=5e-7), True)


def test_the_config_keeps_the_mission_null_and_the_curve_covers_ten_years():
    study = fixed({"s": {"units": 1}}, row("s", "u", life_hours=25 * YEAR, **IMPERFECT))
    config = load_study(study).config
    result, again = sispipe.solve(study), sispipe.solve(config)
    assert (config["model"]["mission_hours"], again.pfd_avg) == (None, result.pfd_avg)
    assert (max(result.validation.pfd_curve.hours), result.validation.lambda_eq_per_hour) == close(
        (10 * YEAR, 5e-7), 1e-9
    )


@pytest.mark.parametrize(("target", "words"), [({"sil": 2}, "misses SIL 2"), ({}, "misses SIL 2"), ({"sil": 1}, None)])
def test_a_stated_mission_is_a_warning_only_if_the_long_run_would_miss_the_target(target, words):
    sections = {"model": {"mission_hours": 10 * YEAR}, "target": target}
    result = verify_stage("1oo1", IMPERFECT | {"life_hours": 20 * YEAR, "mttr_hours": 0}, **sections)
    warnings = [warning for warning in result.warnings if "long run" in warning]
    assert (result.pfd_avg, len(warnings)) == (close(8.062e-3, 2e-4), words is not None)
    assert words is None or (words in warnings[0] and "1.45e-2" in warnings[0])


@pytest.mark.parametrize(("other_hours", "is_warned"), [(8766, True), (8760, False), (11 * 730, False)])
def test_tests_that_take_centuries_to_drift_apart_are_a_warning(other_hours, is_warned):
    design = {"a": {"units": 1}, "b": {"units": 1, "proof_test_hours": other_hours}}
    architecture = {"subsystems": {"either": {"stages": ["a", "b"], "vote": 1, "beta": 0.1}}}
    rows = (row(name, "u", lambda_du=2.2e-6) for name in "ab")
    result = sispipe.solve(fixed(design, *rows, architecture=architecture, target={"sil": 3}))
    assert (result.sil, any("drift" in text for text in result.warnings)) == (
        2 if other_hours == 8760 else 3,
        is_warned,
    )


def test_a_replacement_that_takes_centuries_to_act_as_a_further_test_is_a_warning():
    """The mean age is a third of the period once the two are out of step, and half of it until then."""
    columns, architecture = {"lambda_du": 5e-7, "life_hours": 5 * YEAR}, {"proof_test_hours": 61 * 730}
    result = verify_stage("1oo1", columns, architecture=architecture, target={"sil": 2})
    assert result.pfd_avg == close(5e-7 * 5 * YEAR / 3, 0.01)
    assert_mentions(" ".join(result.warnings), "drift out of step", "misses SIL 2")


def test_a_life_beyond_any_calendar_is_refused_with_the_remedy():
    study = fixed({"s": {"units": 1}}, row("s", "u", life_hours=1e10, **IMPERFECT))
    assert_mentions(error_of(study), "life_hours", "model.mission_hours")
