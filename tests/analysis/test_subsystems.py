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
        ([TRIPLE, ("1oo1", 2e-6, 4380)], 1, 0.02, 8.879e-5),
        ([SINGLE, ("1oo1", 2e-6, YEAR), ("1oo1", 4e-6, 17520)], 2, 0.05, 1.8044e-3),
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
    if response != "shutdown":  # under which one shut-down stage already counts as tripped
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


@pytest.mark.parametrize(
    ("columns", "vote", "sections", "words"),
    [
        ({"lambda_dd": 5e-6}, 1, {"architecture": {"on_detected": "alarm"}, "target": {"demand": "high"}}, "detected"),
        ({"lambda_su": 1e-6}, 2, {"target": {"spurious_trips_per_year_max": 1}}, "leaves out safe failures"),
        ({"beta": 0.1}, 1, {}, "lower than the one that u states"),
    ],
)
def test_what_the_shock_between_stages_leaves_out_is_a_warning(columns, vote, sections, words):
    warnings = sispipe.solve(subsystem_study([SINGLE] * 3, vote, 0.02, columns, **sections)).warnings
    assert [warning for warning in warnings if "between the stages of all" in warning and words in warning]
    assert "between the stages" not in " ".join(sispipe.solve(subsystem_study([SINGLE] * 3, vote, 0.02)).warnings)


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
