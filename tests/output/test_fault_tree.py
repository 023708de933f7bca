"""SCRAM reads the exported fault trees and finds the same PFDavg."""

import subprocess
from xml.etree import ElementTree

import pytest

from sispipe.output import fault_tree
from sispipe.pipeline import run_study
from sispipe.study import load_study
from tests.support import close, fixed, required_program, row

RATES = {"lambda_du": 2e-6, "lambda_dd": 3e-6, "proof_test_coverage": 0.9}
BRIDGE = {"kind": "network", "paths": [["a", "d"], ["b", "e"], ["a", "c", "e"], ["b", "c", "d"]]}
STUDIES = {
    "2oo3 with common cause": fixed(
        {"<s&>": {"units": 3, "vote": 2}}, row("<s&>", "é u", **RATES), architecture={"beta": 0.1}
    ),
    "mixed 1oo2": fixed(
        {"s": {"units": ["b", "a"]}}, row("s", "a", **RATES), row("s", "b", pfd=0.02), architecture={"beta": 0.05}
    ),
    "tested bridge": fixed(
        {name: {"units": 1} for name in "abcde"}, *(row(name, "u", **RATES) for name in "abcde"), architecture=BRIDGE
    ),
}


def assert_scram_agrees(study, folder):
    result = run_study(study)
    (folder / "tree.xml").write_text(fault_tree.fault_tree_xml(study, result.chosen.design), encoding="utf-8")
    command = [
        required_program("scram"),
        "--bdd",
        "--probability",
        "true",
        "--sil",
        "true",
        "tree.xml",
        "-o",
        "report.xml",
    ]
    command += ["--mission-time", str(study.model.mission_hours), "--time-step", "4"]
    subprocess.run(command, cwd=folder, check=True, timeout=100)
    (levels,) = ElementTree.parse(folder / "report.xml").iter("safety-integrity-levels")
    assert float(levels.get("PFD-avg")) == close(result.pfd_avg, 0.01)


@pytest.mark.parametrize("name", STUDIES)
def test_designs_with_tests_and_repairs(name, tmp_path):
    assert_scram_agrees(load_study(STUDIES[name]), tmp_path)


@pytest.mark.parametrize("case", ["hydrogen", "life_support", "pressure_vessel_wired", "hipps"])
def test_cases(case, tmp_path):
    assert_scram_agrees(load_study(None, [f"case={case}"]), tmp_path)


def test_a_network_with_too_many_paths_to_list(tmp_path, monkeypatch):
    monkeypatch.setattr(fault_tree, "_MOST_LISTED_PATHS", 0)
    assert_scram_agrees(load_study(STUDIES["tested bridge"]), tmp_path)


@pytest.mark.parametrize("column", ["lambda_du", "failure_rate"])
@pytest.mark.parametrize("vote", [1, 2])
def test_nested_shocks(column, vote, tmp_path):
    rows = row("s", "poor", **{column: 3e-5}), row("s", "good", **{column: 2e-6})
    design = {"s": {"units": ["poor", "good", "poor"], "vote": vote}}
    assert_scram_agrees(load_study(fixed(design, *rows, architecture={"beta": 0.1})), tmp_path)
