"""Stages that draw on shared offers, hardware that is given, and values as engineers write them."""

import pytest

import sispipe
from sispipe.study import load_study
from tests.integration import YEAR
from tests.support import assert_mentions, close, error_of, fixed, row, study_of

OFFERS = (
    row("pressure", "A", 10, lambda_du=1e-6),
    row("pressure", "B", 30, lambda_du=1e-7),
    row("valve", "V", 50, lambda_du=2e-6),
)


def with_stages(stages, **architecture):
    return study_of(*OFFERS, architecture={"stages": stages, **architecture})


def stage_names(study):
    return [stage.name for stage in load_study(study).stages]


def test_stages_that_use_a_catalog_stage_take_its_place():
    users = {"PT-1": {"uses": "Pressure"}, "PT-2": {"uses": "pressure"}, "PT-3": {"same_as": "PT-1"}}
    assert stage_names(with_stages(users)) == ["PT-1", "PT-3", "PT-2", "valve"]
    named = with_stages({"PT-1": {"uses": "pressure"}}, subsystems={"sensors": {"stages": ["pressure", "PT-1"]}})
    assert stage_names(named) == ["pressure", "PT-1", "valve"]


def test_a_subsystem_may_bear_the_name_of_the_offers():
    study = with_stages({"XV-1": {"uses": "valve"}}, subsystems={"valve": {"stages": ["XV-1"]}})
    assert [subsystem.name for subsystem in sispipe.solve(study).subsystems] == ["valve"]


@pytest.mark.parametrize(
    ("settings", "votings"),
    [
        ({"vote": ["1oo2", "2OO3"]}, {(1, 2), (2, 3)}),
        ({"vote": "2 out of 6"}, {(2, 6)}),
        ({"vote": [1, "2oo3"], "max_units": 2}, {(1, 1), (1, 2), (2, 3)}),
        ({"vote": ["1oo2", "2oo3", 3], "units": ["A", "B", "A"]}, {(2, 3), (3, 3)}),
    ],
)
def test_koon_offers_exactly_those_votes(settings, votings):
    stage = load_study(with_stages({"pressure": settings})).stage("pressure")
    counts = range(stage.min_units, stage.max_units + 1)
    assert {(vote, count) for vote in stage.votes for count in counts if stage.offers(vote, count)} == votings


def test_a_verification_as_an_engineer_types_it_needs_no_price():
    study = {"catalog": {"components": [{"stage": "Sensor", "name": "PT", "lambda_du": "500 FIT"}]}}
    design = {"Sensor": {"vote": "2oo3", "proof_test_hours": "1 year"}}
    result = sispipe.solve(study | {"architecture": {"beta": "10%"}, "optimizer": "fixed", "design": design})
    annex_b = 6 * 450e-9**2 * (8760 / 2 + 8) * (8760 / 3 + 8) + 50e-9 * (8760 / 2 + 8)
    assert (result.status, result.pfd_avg) == ("ok", close(annex_b, 2e-3))
    assert (result.cost, result.lifecycle_cost, result.stages[0].cost) == (None, None, None)
    assert_mentions(error_of(study), "cost", "optimizer=fixed")


def test_typed_values_on_the_command_line():
    typed = [
        "architecture.vote=[1oo2,2oo3]",
        "architecture.beta=2.5%",
        "architecture.proof_test_hours=[6 months,2 years]",
    ]
    typed += ["model.mission_hours=20 years", "model.discount_rate=5 %", "optimizer.time_limit_seconds=2 min"]
    study = load_study(study_of(*OFFERS), typed)
    stage = study.stages[0]
    assert (stage.votings, stage.beta, stage.proof_test_hours) == ({(1, 2), (2, 3)}, 0.025, (4380, 2 * YEAR))
    assert (study.model.mission_hours, study.model.discount_rate, study.optimizer.time_limit_seconds) == (
        20 * YEAR,
        0.05,
        120,
    )


def test_given_units_that_leave_no_choice_are_verified_even_where_they_miss_the_target():
    given = with_stages({"pressure": {"units": ["B", "A"]}, "valve": {"units": 1}}) | {"target": {"sil": 3}}
    result = sispipe.solve(given)
    same = sispipe.solve(fixed({"pressure": {"units": ["A", "B"]}, "valve": {"units": 1}}, *OFFERS))
    assert (result.status, result.cost, result.pfd_avg) == ("infeasible", 90, close(same.pfd_avg, 1e-12))


def test_installed_units_are_free_as_far_as_they_are_kept():
    stages = {"pressure": {"installed": ["A", "A", "B"]}, "valve": {"installed": 1}}
    design = {"pressure": {"units": ["A", "B", "B"]}, "valve": {"units": 1}}
    assert sispipe.solve(fixed(design, *OFFERS, architecture={"stages": stages})).cost == 30


@pytest.mark.parametrize(
    ("architecture", "words"),
    [
        ({"stages": {"PT": {"uses": "presure"}}}, ["stages.PT.uses", "Did you mean 'pressure'"]),
        ({"stages": {"valve": {"uses": "pressure"}}}, ["stages.valve", "rows of its own"]),
        ({"stages": {"PT": {"uses": "pressure"}, "pressure": {"beta": 0.1}}}, ["stages.pressure", "list of offers"]),
        ({"stages": {"pressure": {"units": ["C"]}}}, ["stages.pressure.units", "'C'"]),
        ({"stages": {"pressure": {"installed": 2}}}, ["stages.pressure.installed", "by name"]),
        ({"stages": {"valve": {"units": 2, "vote": "2oo3"}}}, ["stages.valve.vote", "stages.valve.units"]),
        ({"vote": "3oo2"}, ["architecture.vote", "K at most N"]),
        ({"vote": "1oo2D"}, ["architecture.vote", "1oo2D is not offered"]),
        ({"vote": "2oo9"}, ["architecture.vote", "limit of 8"]),
        ({"vote": "2oo6", "beta_by_vote": "iec61508"}, ["beta_by_vote", "2oo6"]),
        ({"beta": "10 years"}, ["architecture.beta", "10%"]),
        ({"beta": "120%"}, ["architecture.beta", "at most 1"]),
        ({"proof_test_hours": "3 fortnights"}, ["architecture.proof_test_hours", "6 months"]),
        ({"test_bypass_hours": "3 months"}, ["architecture.test_bypass_hours", "fill the test interval"]),
        ({"subsystems": {"s": {"stages": ["pressure", "valve"], "vote": "2oo3"}}}, ["subsystems.s.vote", "2 stages"]),
        ({"subsystems": {"s": {"stages": ["pressure"], "beta": 0.1}}}, ["subsystems.s.beta", "without a vote"]),
        ({"subsystems": {"s": {"stages": ["valve"]}, "t": {"stages": ["valve"]}}}, ["'valve' twice"]),
        ({"subsystems": {"valve": {"stages": ["pressure"]}}}, ["subsystems.valve", "name of a stage"]),
        ({"subsystems": {"s": {"stages": ["valve"]}}, "kind": "wired"}, ["subsystems", "series"]),
        (
            {
                "stages": {"twin": {"same_as": "valve"}},
                "subsystems": {"s": {"stages": ["twin", "pressure"], "vote": 1}},
            },
            ["subsystems.s", "only one of the twins"],
        ),
    ],
)
def test_bad_input_names_the_key_and_the_remedy(architecture, words):
    assert_mentions(error_of(study_of(*OFFERS, architecture=architecture)), *words)
