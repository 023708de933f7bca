"""What a study states, and what it leaves to be assumed."""

import pytest

from sispipe.study import load_study
from sispipe.study.config.packaged import EXAMPLES_DIR
from tests.study.register.support import load
from tests.support import assert_mentions, error_of

BOTH = {"proof_test_hours", "beta"}


def study(**more):
    rows = [{"stage": stage, "name": "u", "cost": 1, "lambda_du": 1e-7} for stage in "ab"]
    return {"catalog": {"components": [row | more for row in rows]}}


def assumed(loaded):
    return [stage.assumed for stage in loaded.stages]


@pytest.mark.parametrize(
    ("overrides", "left"),
    [
        ("", [BOTH, BOTH]),
        ("architecture.beta=0", [{"proof_test_hours"}] * 2),
        ("architecture.proof_test_hours=8760", [{"beta"}] * 2),
        ("architecture.stages.b.beta=0 architecture.stages.b.proof_test_hours=8760", [BOTH, set()]),
        ("architecture.beta=0.1 ~architecture.stages.b.beta", [{"proof_test_hours"}] * 2),
        ("optimizer=fixed design.a.units=1 design.b.units=1 design.b.proof_test_hours=8760", [BOTH, {"beta"}]),
        ("architecture.stages.c.same_as=a architecture.stages.a.beta=0", [{"proof_test_hours"}] * 2 + [BOTH]),
    ],
)
def test_a_stated_value_is_never_assumed_and_the_config_keeps_that(overrides, left):
    loaded = load_study(study(), overrides.split())
    assert assumed(loaded) == assumed(load_study(loaded.config)) == left
    assert {stage.proof_test_hours for stage in loaded.stages} == {(8760,)}


def test_the_beta_of_the_devices_states_that_of_their_stage():
    assert assumed(load_study(study(beta=0))) == [{"proof_test_hours"}] * 2


def test_a_cell_of_a_register_states_its_own_stage(tmp_path):
    loaded = load(tmp_path, "Tag,λDU,β,Proof test interval\nA,1e-7,0,\nB,1e-7,,1 year\n")
    assert assumed(loaded) == assumed(load_study(loaded.config)) == [{"proof_test_hours"}, {"beta"}]


@pytest.mark.parametrize(("beta", "is_stated"), [({}, False), ({"beta": 0}, True)])
def test_the_beta_of_a_subsystem(beta, is_stated):
    loaded = load_study(study() | {"architecture": {"subsystems": {"s": {"stages": ["a", "b"], "vote": 1, **beta}}}})
    for each in (loaded, load_study(loaded.config)):
        assert [(one.beta, one.has_stated_beta) for one in each.function.subsystems] == [(0, is_stated)]


def test_what_a_row_adds_to_a_device_of_the_catalog_is_stated(tmp_path):
    text = "Tag,Model,PTC,MTTR,Useful life\nA,u,100%*,8,10 years\nB,u,,,\n"
    devices = [
        stage.devices[0]
        for stage in load(
            tmp_path,
            text,
            catalog=study()["catalog"] | {"components": [{"stage": "s", "name": "u", "lambda_du": 1e-7}]},
        ).stages
    ]
    stated = [(device.has_stated_coverage, device.mttr_hours, device.life_hours) for device in devices]
    assert stated == [(True, 8, 87600), (False, None, None)]


def test_the_cautious_values_are_converted_under_any_model():
    assert load_study(None, ["model.cautious.beta=5%"]).config["model"]["cautious"] == {
        "proof_test_hours": 3 * 8760,
        "proof_test_coverage": 0.7,
        "beta": 0.05,
        "mttr_hours": 72,
        "life_hours": 20 * 8760,
        "pfd_avg_interval_hours": 8760,
    }
    assert_mentions(error_of(None, "model.cautious.beta=2"), "model.cautious.beta", "at most 1")


@pytest.mark.parametrize(
    "source", ["hipps", "burner", "reactor", "terminal", "in_service", "plant.yaml", "separator.yaml", "hazards.yaml"]
)
def test_the_shipped_studies_state_their_inputs(source):
    loaded = load_study(EXAMPLES_DIR / source if "." in source else {"case": source}, ["strict=true"])
    assert not any(assumed(loaded))
    for device in loaded.devices:
        assert device.has_stated_coverage and device.mttr_hours
        assert device.life_hours or not loaded.model.is_long_run


def test_annex_b_takes_a_life_that_is_its_t2():
    assert load_study(study(life_hours="10 years"), ["model=iec61508"]).model.mission_hours == 87600
    message = error_of(study(life_hours="20 years"), "model=iec61508")
    assert_mentions(message, "T2 of 10 years", "model.mission_hours=175200")
    assert load_study(study(life_hours="20 years"), ["model=iec61508", "model.mission_hours=175200"])


def test_a_register_is_under_the_mission_model_only_when_asked(tmp_path):
    text = "Tag,Failure rate\nA,1e-7\n"
    assert [load(tmp_path, text, asked).model.kind for asked in ([], ["model=mission"])] == ["average", "mission"]
