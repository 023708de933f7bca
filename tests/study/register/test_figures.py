"""Registers whose right values are published, or follow from a closed form."""

import re

import pytest

import sispipe
from tests.study.register.support import study_of
from tests.study.support import workbook_of
from tests.support import ROOT


def test_the_worked_function_of_dolan(tmp_path):
    """Rates and results: Dolan, 61508 Association, 2024."""
    text = """Required SIL;Subsystem;Stage;Vote;λDU [FIT];λDD [FIT];Beta (%);Beta D (%);MTTR;T1 (months)
2;in;PT;2oo3;500;800;10;10;8;12
;solver;AI;2oo3;7,06;886;2;1;8;12
;solver;CPU;1oo2;4,9;1280;2;1;8;12
;solver;DO;1oo2;6,81;861;2;1;8;12
;out;XV;1oo2;2100;400;10;10;120;12
"""
    result = sispipe.solve(study_of(tmp_path, text, model="iec61508")).to_dict()
    by_stage = [f"{stage['pfd_avg']:.2e}" for stage in result["stages"]]
    assert by_stage == ["2.36e-04", "6.97e-07", "5.34e-07", "6.68e-07", "1.05e-03"]
    assert (f"{result['pfd_avg']:.2e}", round(result["rrf"]), result["cost"]) == ("1.29e-03", 777, None)


def test_a_loop_sheet_with_merged_cells_and_devices_in_series(tmp_path):
    workbook = workbook_of(
        [
            ["Overpressure trip"],
            ["Tag no.", "Component", "Make", "Model", "λdd", "λdu", "Configuration", "Proof test interval T1 (hrs)"],
            ["PT-7A/B/C", "Transmitter", "North", "P", 2.6e-7, 8e-8, "2oo3", 8760],
            [None, "Barrier", "South", "B", 2.3e-7, 7e-8],
            ["SV-7, 8", "Solenoid", "East", "S", None, 2e-7, "1oo2", 8760],
            [None, "Actuator", "West", "A", 0, 2e-8],
            [None, "Valve", "West", "V", None, 1.3e-6],
        ]
    )
    for cells in ("A3:A4", "G3:G4", "A5:A7"):
        workbook.active.merge_cells(cells)
    workbook.save(tmp_path / "trip.xlsx")
    result = sispipe.solve(None, [f"register.file={tmp_path / 'trip.xlsx'}", "architecture.beta=0.1"])
    assert (result.name, result.status, result.pfd_avg) == ("trip", "ok", pytest.approx(7.808e-4, abs=2e-7))


def test_the_register_of_the_manual(tmp_path):
    (text,) = re.findall(r"```csv\n(.*?) *```", (ROOT / "docs" / "register.md").read_text("utf-8"), re.DOTALL)
    result = sispipe.solve(study_of(tmp_path, text, model="iec61508")).to_dict()
    # Three 1oo1 stages: λDU (T / 2 + MRT) + λDD MTTR.
    expected = (280e-9 + 10e-9) * (8760 + 8) + 1400e-9 * 8 + 900e-9 * (4380 + 8)
    assert (result["status"], result["functions"]["SIF-2"]["pfd_avg"]) == ("ok", pytest.approx(expected, rel=1e-9))


def test_a_vote_holds_only_for_the_subsystem_with_its_stages(tmp_path):
    text = "sif,subsystem,tag,pfd\nA,Sensors,PT,0.1\n,Sensors,TT,0.2\nB,Sensors,PT\n,Sensors,LT,0.3\n"
    voted = {"subsystems": {"Sensors": {"stages": ["PT", "TT"], "vote": 1}}}
    functions = sispipe.solve(study_of(tmp_path, text, architecture=voted)).to_dict()["functions"]
    assert [functions[name]["pfd_avg"] for name in "AB"] == pytest.approx([0.1 * 0.2, 1 - 0.9 * 0.7], rel=1e-12)
