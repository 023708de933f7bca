"""What a register is refused for."""

import pytest

from sispipe import InputError
from sispipe.study import load_study
from tests.study.register.support import CATALOG, error_of, load


def test_all_errors_come_at_once_with_their_rows(tmp_path):
    text = """sif,target sil,tag,name,uses,vote,lambda_du
A,2,PT-1,PT,,2oo3
,3,XV-1,Own,,1oo2,1e-6
B,,PT-1,,,1oo2
,,XV-1,Own,,,2e-6
,,LT-1,,levl
,,TT-1,Unknown
,,PLC-9
C,1
D,,,PLC
"""
    lines = error_of(tmp_path, text, catalog=CATALOG).splitlines()
    for row, words in [
        (3, "3 here and 2 in row 2"),
        (4, "'1oo2' here and '2oo3' in row 2"),
        (5, "2e-06 here and 1e-06 in row 3"),
        (6, "'levl' is no stage"),
        (7, "is not in the catalog"),
        (8, "'PLC-9' has no device"),
        (9, "'C' has no stage"),
        (10, "column 'tag': the value is missing"),
    ]:
        assert any(f"loops.csv, row {row}," in line and words in line for line in lines), words


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("tag,SIL,pfd\nPT,3,1e-3\nXV,3,1e-3", "register.columns.sil=systematic_capability"),
        ("sif,tag,SIL,pfd\nA,PT,3,1e-3\n,XV,2,1e-3", "target or a device's rating"),
        ("sif,tag,Target SIL,SIL,pfd\nA,PT,2,3,1e-3", "target or a device's rating"),
        ("sif,tag,SIL (assessed),pfd\nA,PT,2,1e-3", "could be the function's target"),
        ("sif,tag,RRF (assessed),pfd\nA,PT,200,1e-3", "rrf_assessed=printed_rrf"),
        ("sif,tag,RRF from LOPA,pfd\nA,PT,200,1e-3", "rrf_from_lopa=rrf_min"),
        ("sif,tag,Target SIL,pfd\nA,PT,2/3,1e-3", "Use 1, 2, 3 or 4"),
        ("sif,tag,Kind,pfd\nA,PT,High demand,1e-3", "register.columns.kind=demand"),
        ("Subsystem,Model,pfd\nSensors,PT,1e-3\nSensors,TT,1e-3", "register.columns.subsystem=stage"),
        ("Model,Voting,pfd\nPT,1oo2,1e-3", "no column 'stage' or 'tag'"),
        ("Function,tag,pfd\nSensor,PT,1e-3\nFinal element,XV,1e-3", "parts of one function"),
        ("SIF,Function,tag,pfd\nA,Trip,PT,1e-3", "could give the function"),
        ("tag,Arrangement,pfd\nPT,1oo2,1e-3", "register.columns.arrangement=vote"),
        ("tag,vote,pfd\nPT,1002,1e-3", "with the letter o"),
        ("tag,vote,Qty,pfd\nPT,1oo2,3,1e-3", "needs a vote Koo3"),
        ("tag,Qty,pfd\nPT,2,1e-3", "needs a vote Koo2"),
        ('tag,pfd\n"XV-1, 2",1e-3', "names several devices"),
        *(
            (f'{headers}\n{before}"{tags}",1e-3', "NooN if all must work")
            for tags in ("XV-101 to XV-104", "XV-1..4", "4 x XV-1", "XV-1 (x4)", "UV-101, 2")
            for headers, before in (("tag,pfd", ""), ("sif,sensor tag,sensor pfd,FE tag,FE pfd", "A,PT-1,1e-3,"))
            if not (before and "," in tags)  # side by side, a list is read as stages in series
        ),
        ("tag,Test interval,lambda_du\nPT,12,1e-7", "may not be in hours"),
        ("group,tag,name,vote,pfd\nP,PT-1A,T,1oo2,1e-3\nP,PT-1B,T,1oo2,1e-3", "A row stands for all channels"),
        ("sif,group,tag,pfd\nA,Sensor,PT-1,1e-3\nB,Sensor,PT-2,1e-3", "'PT-2' here and 'PT-1' in row 2"),
        ("sif,tag,vote,pfd\nA,PT,,1e-3\nB,PT,1oo2", "none in row 2"),
        ("sif,tag,name,pfd\nA,XV,S,1e-3\n,,V,1e-3\nB,XV,V", "V here and S + V in row 2"),
        ("sif,tag,pfd\nA,PT,1e-3\n-,XV,1e-3", "ditto mark"),
        ("tag,name,lambda_du\nXV-1,XV,2e-6", "2e-06 here and 1e-06 in the catalog"),
        ("tag,Component,Model,pfd\nPT,Sensor,T,1e-3\n,Barrier", "row 3, the device has neither"),
        ("tag,name,mttr\nPLC-1,PLC,8", "8 here and 4 in the catalog"),
        ("tag,name,dc\nXV-1,XV,90%", "without the row's own failure data"),
        ("tag,name,uses\nXV-1,XV,valve", "both offers"),
        ("tag,name,lambda_du\nvalve,Own,1e-6", "also a stage of the catalog"),
        ("tag,vote,lambda_du\nPT,1oo9,1e-7", "(loops.csv, row 2)"),
        ("tag,T1 (years),lambda_du\nPT,40,1e-7", "(loops.csv, row 2, column 'T1 (years)')"),
    ],
)
def test_refused(tmp_path, text, words):
    assert words in error_of(tmp_path, text, catalog=CATALOG, model={"mission_hours": "10 years"})


@pytest.mark.parametrize(
    ("text", "columns", "target", "capability"),
    [
        ("sif,tag,SIL,pfd\nA,PT,2,1e-3\n,XV,,1e-3", {}, 2, None),
        ("tag,SIL,pfd\nPT,2,1e-3\nXV,2,1e-3", {"SIL": "sil"}, 2, None),
        ("tag,SIL,pfd\nPT,2,1e-3\nXV,2,1e-3", {"SIL": "systematic_capability"}, None, 2),
        ("tag,Target SIL,Max SIL,pfd\nPT,1,3,1e-3", {}, 1, 3),
        ("tag,SC,SIL capability,pfd\nPT,3,2,1e-3", {}, None, 3),
    ],
)
def test_a_target_is_told_from_a_rating(tmp_path, text, columns, target, capability):
    study = load(tmp_path, text, register={"columns": columns})
    assert (study.target.sil, next(study.devices).systematic_capability) == (target, capability)


def test_a_setting_of_the_other_table_is_not_passed_over(tmp_path):
    assert "Did you mean register.rate_unit?" in error_of(tmp_path, "tag,pfd\nPT,0.1", ["catalog.rate_unit=fit"])
    with pytest.raises(InputError, match=r"register\.sheet cannot take effect"):
        load_study(None, ["register.sheet=Loops"])
    idle = {"stages": {"valve": {"beta": 0.1}}}
    assert "only holds devices" in error_of(tmp_path, "tag,name\nXV-1,XV", catalog=CATALOG, architecture=idle)


def test_a_catalog_without_stages_is_verified_but_not_searched(tmp_path):
    (tmp_path / "sheet.csv").write_text("name,lambda_du\nPT,1e-7\nXV,1e-6\n")
    study = {"catalog": {"file": tmp_path / "sheet.csv"}}
    with pytest.raises(InputError, match="names no stages"):
        load_study(study, ["target.objective=reliability"])
    assert load_study(study, ["optimizer=fixed", "design.device.units=[XV]"]).design is not None
    assert load(tmp_path, "tag,name\nXV-1,XV", **study).design is not None


def test_settings_that_do_not_suit_the_model_come_at_once_too(tmp_path):
    message = error_of(tmp_path, "tag,staggered,lambda_du\nPT,yes,1e-7\nXV,yes,1e-6", model="iec61508")
    assert all(f"(loops.csv, row {row}, column 'staggered')" in message for row in (2, 3))
