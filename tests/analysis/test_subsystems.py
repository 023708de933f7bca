"""Stages under a vote of their own."""

import math

import pytest

import sispipe
from tests.integration import YEAR
from tests.support import assert_mentions, close, error_of, fixed, row


def subsystem_study(stages, vote, beta=0, columns=None, **sections):
    """Each stage is its vote, its undetected rate and its test interval."""
    rows = [
        row(f"s{place}", "u", **{"lambda_du": rate, "mttr_hours": 0, **(columns or {})})
        for place, (_, rate, _) in enumerate(stages)
    ]
    design = {
        f"s{place}": {"vote": voting, "proof_test_hours": hours} for place, (voting, _, hours) in enumerate(stages)
    }
    architecture = {"beta": 0.1, "subsystems": {"all": {"stages": list(design), "vote": vote, "beta": beta}}}
    return fixed(design, *rows, architecture=architecture | sections.pop("architecture", {}), **sections)


TRIPLE, PAIR, SINGLE = ("2oo3", 5e-7, YEAR), ("1oo2", 2e-6, YEAR), ("1oo1", 1e-6, YEAR)


@pytest.mark.parametrize(
    ("stages", "vote", "beta", "expected"),
    [
        ([TRIPLE, TRIPLE], 1, 0, 7.451e-8),
        ([TRIPLE, TRIPLE], "1oo2", 0.02, 4.387e-5),
        ([TRIPLE, ("1oo1", 2e-6, 4380)], 1, 0.02, 4.519e-5),
        ([("3oo3", 9e-7, YEAR)] * 2, 1, 0.1, 1.3645e-3),
        ([("1oo1", 2e-6, 4380), ("1oo1", 2e-6, YEAR)], 1, 0.1, 4.841e-4),
        ([("1oo1", 2e-6, 2190), ("1oo1", 2e-6, 5 * YEAR)], 1, 0.1, 3.221e-4),
        ([PAIR, PAIR], 2, 0.05, 1.9133e-3),
    ],
)
def test_reference_figures(stages, vote, beta, expected):
    result = sispipe.solve(subsystem_study(stages, vote, beta))
    (subsystem,) = result.subsystems
    assert (result.pfd_avg, subsystem.pfd_avg, result.validation.pfd_avg) == close((expected,) * 3, 2e-4)
    assert sum(stage.share for stage in result.stages) == close(1, 1e-12)


@pytest.mark.parametrize("response", ["alarm", "shutdown", "trip"])
@pytest.mark.parametrize(("vote", "count"), [(1, 2), (2, 3), (2, 2), (1, 3)])
def test_a_vote_among_single_channels_is_a_stage_without_common_cause(vote, count, response):
    columns = {"lambda_du": 2e-6, "lambda_dd": 3e-5, "lambda_su": 1e-5, "mttr_hours": 24, "device_type": "A"}
    sections = {"architecture": {"beta": 0, "on_detected": response}, "target": {"demand": "high", "route": "2h"}}
    voted = sispipe.solve(subsystem_study([("1oo1", 2e-6, YEAR)] * count, vote, 0, columns, **sections))
    stage = sispipe.solve(fixed({"s": {"units": count, "vote": vote}}, row("s", "u", **columns), **sections))
    assert (voted.pfd_avg, voted.pfh) == close((stage.pfd_avg, stage.pfh), 1e-9)
    assert (voted.validation.pfd_avg, voted.validation.pfh) == close(
        (stage.validation.pfd_avg, stage.validation.pfh), 1e-4
    )
    assert voted.sil_limits["route"] == stage.sil_limits["route"]
    assert voted.spurious_trips_per_year == close(stage.spurious_trips_per_year, 1e-12)


@pytest.mark.parametrize("intervals", [(YEAR, YEAR), (730, 6 * YEAR), (6 * YEAR, 6 * YEAR)])
@pytest.mark.parametrize("upkeep", [{}, {"life_hours": YEAR}, {"partial_test_coverage": 0.9}])
def test_no_test_or_replacement_lowers_what_constant_pfds_have_in_common(intervals, upkeep):
    rows = [row(stage, "u", pfd=1e-3, **upkeep) for stage in "ab"]
    design = {stage: {"vote": "1oo1", "proof_test_hours": hours} for stage, hours in zip("ab", intervals, strict=True)}
    architecture = {"subsystems": {"either": {"stages": ["a", "b"], "vote": 1, "beta": 0.1}}}
    architecture |= {"partial_test_hours": 365} if "partial_test_coverage" in upkeep else {}
    result = sispipe.solve(fixed(design, *rows, architecture=architecture, model={"kind": "average"}))
    expected = 1 - (1 - 1e-3) ** 0.1 * (1 - 1e-3**2)
    assert (result.pfd_avg, result.validation.pfd_avg) == close((expected, expected), 1e-6)


def test_the_vote_of_a_subsystem_scales_its_beta():
    study = subsystem_study([("1oo1", 1.4e-6, YEAR)] * 3, 2, 0.1, architecture={"beta_by_vote": "pds"})
    result = sispipe.solve(study)
    assert (result.pfd_avg, result.validation.pfd_avg, result.sil) == (*[close(1.3732e-3, 1e-4)] * 2, 2)


def test_a_vote_that_the_table_lacks_takes_its_highest_factor():
    scaled, plain = (
        sispipe.solve(subsystem_study([SINGLE] * 6, 5, beta, architecture={"beta_by_vote": table}), ["validator=none"])
        for beta, table in ((0.05, "iec61508"), (0.1, "none"))
    )
    assert scaled.pfd_avg == close(plain.pfd_avg, 1e-12)


def test_the_beta_that_a_device_states_holds_between_stages_too():
    by_device, by_setting = (
        sispipe.solve(subsystem_study([SINGLE] * 2, 1, beta, {"beta": own})) for beta, own in ((0, 0.1), (0.1, None))
    )
    assert (by_device.pfd_avg, by_device.validation.pfd_avg) == (by_setting.pfd_avg, by_setting.validation.pfd_avg)
    assert "between the stages" not in " ".join(by_device.warnings)


def test_detected_failures_have_a_shock_that_counts_under_alarm():
    columns, sections = {"lambda_dd": 4e-5}, {"architecture": {"on_detected": "alarm"}, "target": {"demand": "high"}}
    result = sispipe.solve(subsystem_study([SINGLE] * 4, 1, 0.05, columns, **sections))
    assert (result.pfh, result.validation.pfh, result.sil) == (*[close(0.05 * 1e-6 + 0.025 * 4e-5, 1e-3)] * 2, 1)


@pytest.mark.parametrize("model", ["average", "iec61508"])
def test_safe_failures_have_a_shock_although_every_stage_is_needed(model):
    limit = {"spurious_trips_per_year_max": 0.001}
    result = sispipe.solve(subsystem_study([SINGLE] * 2, 2, 0.1, {"lambda_s": 5e-6}, model=model, target=limit))
    assert (result.spurious_trips_per_year, result.status) == (close(0.1 * 5e-6 * YEAR, 1e-12), "infeasible")


def test_a_stage_that_any_channel_trips_shares_the_sum_of_its_safe_rates():
    result = sispipe.solve(subsystem_study([PAIR] * 2, 2, 0.1, {"lambda_s": 5e-6}))
    assert result.spurious_trips_per_year == close(0.1 * 2 * 5e-6 * YEAR, 1e-12)


def test_a_worse_device_that_is_tested_often_does_not_shorten_the_shock():
    """It takes the place of a seldom tested stage among the two worst."""
    stages = [[("1oo1", 9e-6, 4 * YEAR), ("1oo1", 1e-6, 4 * YEAR), ("1oo1", rate, 730)] for rate in (0.99e-6, 1.01e-6)]
    better, worse = (sispipe.solve(subsystem_study(each, 2, 0.1)).pfd_avg for each in stages)
    assert better < worse < 1.01 * better


def test_common_cause_between_stages_adds_its_rate_to_the_pfh():
    with_beta, without = (
        sispipe.solve(subsystem_study([TRIPLE, SINGLE], 1, beta, target={"demand": "high"})) for beta in (0.02, 0)
    )
    assert with_beta.pfh - without.pfh == close(0.02 * math.sqrt(5e-7 * 1e-6), 1e-9)
    assert any("between the stages of all" in warning for warning in without.warnings)


@pytest.mark.parametrize(
    ("stages", "vote", "tolerance"), [([TRIPLE, TRIPLE], 1, 3), ([SINGLE, PAIR, PAIR], 2, 2), ([SINGLE, PAIR], 2, 0)]
)
def test_fault_tolerance_is_that_of_the_whole(stages, vote, tolerance):
    result = sispipe.solve(subsystem_study(stages, vote, 0, {"device_type": "A"}, target={"route": "2h"}))
    assert (result.subsystems[0].hardware_fault_tolerance, result.sil_limits["route"]) == (
        tolerance,
        min(2 + tolerance, 4),
    )


def test_a_name_alone_gives_a_subtotal_and_changes_no_figure():
    study = subsystem_study([TRIPLE, PAIR, SINGLE], None, columns={"lambda_su": 1e-6})
    study["architecture"]["subsystems"]["all"]["stages"] = ["s0", "s2"]
    named, plain = sispipe.solve(study), sispipe.solve(study | {"architecture": {"beta": 0.1}})
    first, _, last = plain.stages
    assert (named.pfd_avg, named.stages, plain.subsystems) == (plain.pfd_avg, plain.stages, None)
    assert (named.subsystems[0].cost, named.subsystems[0].pfd_avg) == (
        4,
        close(1 - (1 - first.pfd_avg) * (1 - last.pfd_avg), 1e-12),
    )


def test_a_subsystem_under_the_mission_model():
    rows = row("a", "u", pfd=0.01), row("b", "u", pfd=0.04)
    architecture = {"subsystems": {"either": {"stages": ["a", "b"], "vote": 1, "beta": 0.1}}}
    result = sispipe.solve(fixed({"a": {"units": 1}, "b": {"units": 1}}, *rows, architecture=architecture))
    expected = 1 - (1 - 0.01 * 0.04) * math.exp(-0.1 * math.sqrt(math.log(0.99) * math.log(0.96)))
    assert (result.pfd_avg, result.validation.pfd_avg) == close((expected, expected), 1e-9)


def test_annex_b_takes_a_vote_only_if_it_is_not_redundant():
    annex_b = {"model": {"kind": "iec61508"}}
    assert sispipe.solve(subsystem_study([SINGLE, SINGLE], 2, **annex_b)).pfd_avg == close(1e-6 * YEAR, 1e-12)
    assert_mentions(error_of(subsystem_study([SINGLE, SINGLE], 1, **annex_b)), "iec61508", "subsystems.all", "1oo2")
