"""A register gives the plant that the same settings would."""

from dataclasses import replace

import pytest

from sispipe.domain.target import Target
from sispipe.study import load_study
from sispipe.study.register.tags import channel_tags
from tests.study.register.support import CATALOG, error_of, load

PLANT = """function,description,sil,rrf_min,demand,subsystem,stage,name,uses,vote,proof_test_hours,beta
A,Trips the inlet,2,250,,,PT-1,,pressure,"1oo2, 2oo3",,10%
,,,,,,PLC-1,PLC,,,2 years,
,,,,,out,XV-1,XV,,1oo2,6 months,
B,,,,high demand,,PT-2,PT+,,2,,
,,,,,,plc-1
,,,,,out,XV-1,XV,,1oo2
"""


def test_it_equals_the_study_that_spells_it_out(tmp_path):
    shared = {"catalog": CATALOG, "target": {"sil": 1}}
    stages = {
        "PT-1": {"uses": "pressure", "vote": ["1oo2", "2oo3"], "beta": 0.1},
        "PLC-1": {"uses": "logic", "units": 1, "proof_test_hours": 17520},
        "XV-1": {"uses": "valve", "units": 2, "vote": "1oo2", "proof_test_hours": 4380},
        "PT-2": {"uses": "pressure", "units": ["PT+", "PT+"], "vote": 2},
    }
    functions = {
        "A": {
            "stages": ["PT-1", "PLC-1", "out"],
            "target": {"sil": 2, "rrf_min": 250},
            "description": "Trips the inlet",
        },
        "B": {"stages": ["PT-2", "PLC-1", "out"], "target": {"demand": "high"}},
    }
    architecture = {"beta": 0.05, "stages": stages, "subsystems": {"out": {"stages": ["XV-1"]}}}
    spelled = load_study({**shared, "architecture": architecture, "functions": functions})
    read = load(tmp_path, PLANT, **shared, architecture={"beta": 0.05})
    assert read.functions == spelled.functions
    assert not any("Left out" in note for note in read.notes)
    for name in stages:
        assert replace(read.stage(name), uses=None) == replace(spelled.stage(name), uses=None)


def test_the_default_case_lends_nothing(tmp_path):
    (tmp_path / "site.csv").write_text("tag,pfd\nXV,0.01\n")
    study = load_study(None, [f"register.file={tmp_path / 'site.csv'}"])
    assert (study.name, study.case, study.target, study.optimizer.kind) == ("site", "site", Target(), "fixed")
    assert [device.name for device in study.devices] == ["XV"]


@pytest.mark.parametrize(
    ("vote", "shared", "units"),
    [("2oo3", 1, 3), ("2", 1, 2), ("", 1, 1), ("", "1oo2", 2), ("", [1, 2], 1), ("1oo1 or 1oo2", 1, None)],
)
def test_the_channels_of_a_named_device(tmp_path, vote, shared, units):
    architecture = {"vote": shared, "min_units": 2}
    study = load(tmp_path, f"tag,name,vote\nXV-1,XV,{vote}\n", catalog=CATALOG, architecture=architecture)
    assert study.stage("XV-1").units == (units and ("XV",) * units)


@pytest.mark.parametrize(
    ("cell", "tags"),
    [
        ("PT-1A, B, C", "PT-1A PT-1B PT-1C"),
        ("10-PT-101A/B", "10-PT-101A 10-PT-101B"),
        ("UV-1, 2", "UV-1 UV-2"),
        ("XV-101 & 102", "XV-101 XV-102"),
        ("XV-101, HV-7", "XV-101 HV-7"),
        ("UV-101, 2", ""),
        ("PT-1, B", ""),
        ("PT-1A, A", ""),
        ("Inlet, outlet", ""),
    ],
)
def test_tags(cell, tags):
    assert channel_tags(cell) == tags.split()


def test_tags_go_only_to_as_many_channels(tmp_path):
    study = load(tmp_path, 'tag,vote,lambda_du\n"PT-1A, B",1oo2,1e-7\n"PT-2A, B",2oo3,1e-7\n')
    assert [stage.tags for stage in study.stages] == [("PT-1A", "PT-1B"), ()]
    assert "'PT-2A, B'" in study.notes[0]


GROUPED = "sif,subsystem,tag,lambda_du\nA,Sensors,PT,1e-7\n,Sensors,TT,2e-7\nB,Sensors,PT\n,Sensors,LT,3e-7\n"


def test_a_subsystem_has_its_name_within_its_function(tmp_path):
    voted = {"subsystems": {"Sensors": {"stages": ["TT", "PT"], "vote": 1}}}
    first, second = (function.subsystems[0] for function in load(tmp_path, GROUPED, architecture=voted).functions)
    assert (first.vote, second.vote, second.name, second.stages) == (1, None, "Sensors", ("PT", "LT"))
    by_name = {"subsystems": {"sensors": {"vote": 1}}}
    assert "unclear which" in error_of(tmp_path, GROUPED, architecture=by_name)
    assert load(tmp_path, GROUPED.partition("B,")[0], architecture=by_name).function.subsystems[0].voting == "1oo2"


def test_a_row_and_the_catalog_add_to_each_other(tmp_path):
    text = "tag,name,lambda_du,mttr,make\nXV-1,XV,,72,North\nPT-1,PT,1e-7\n"
    valve, transmitter = load(tmp_path, text, catalog=CATALOG).devices
    assert (valve.lambda_du_per_hour, valve.mttr_hours, valve.manufacturer, transmitter.cost) == (1e-6, 72, "North", 10)


@pytest.mark.parametrize(
    "own",
    [
        {"architecture": {"stages": {"xv-1": {"vote": "2oo2"}}}},
        {"architecture": {"stages": {"PT-2": {"units": ["PT", "PT"]}}}},
        {"architecture": {"stages": {"PT-2": {"uses": "pressure"}}}},
        {"architecture": {"subsystems": {"out": {"stages": ["PT-1"]}}}},
        {"functions": {"A": {"target": {"sil": 3}}}},
        {"functions": {"B": {"stages": ["PT-2"]}}},
    ],
)
def test_the_study_may_not_contradict_it(tmp_path, own):
    assert "the register gives" in error_of(tmp_path, PLANT, catalog=CATALOG, **own)


def test_the_study_may_repeat_it_and_add_to_it(tmp_path):
    functions = {"a": {"target": {"sil": 2, "pfd_max": 0.002}}, "C": {"stages": ["XV-1"]}}
    stages = {"XV-1": {"proof_test_hours": "6 months", "beta": 0.2}}
    study = load(tmp_path, PLANT, catalog=CATALOG, functions=functions, architecture={"stages": stages})
    assert [function.name for function in study.functions] == ["A", "B", "C"]
    assert (study.functions[0].target.pfd_max, study.stage("XV-1").beta) == (0.002, 0.2)


def test_the_command_line_wins_and_the_config_repeats_that(tmp_path):
    typed = ["architecture.stages.XV-1.vote=1oo3", "functions.A.target.sil=3", "architecture.stages.PT-2.units=[PT,PT]"]
    study = load(tmp_path, PLANT, typed, catalog=CATALOG)
    assert (len(study.stage("XV-1").units), study.functions[0].target.sil) == (3, 3)
    assert study.stage("PT-2").units == ("PT", "PT")
    again = load_study(study.config)
    assert (again.stages, again.functions, again.config) == (study.stages, study.functions, study.config)


def test_five_thousand_functions_share_their_devices(tmp_path):
    rows = "F{0},2,PT{0},PT,2oo3,1e-7\n,,,IS,,2e-8\n,,PLC,PLC,1oo1,1e-8\n,,XV{0},XV,1oo2,,1e-3\n"
    study = load(tmp_path, "sif,target sil,tag,model,vote,lambda_du,pfd_avg\n" + "".join(map(rows.format, range(5000))))
    assert (len(study.functions), len(study.stages)) == (5000, 10_001)
    assert len({stage.likeness for stage in study.stages}) == 3


def test_the_hash_tells_devices_apart(tmp_path):
    texts = ["tag,lambda_du\nXV,1e-6\n", "Tag;λDU [FIT]\nXV;1000\n", "tag,lambda_du\nXV,2e-6\n"]
    first, same, other = (load(tmp_path, text).catalog.sha256 for text in texts)
    assert first == same != other
