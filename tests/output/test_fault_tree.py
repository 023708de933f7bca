"""SCRAM reads the exported fault trees and finds the same PFDavg."""

import random
import re
import subprocess
from xml.etree import ElementTree

import pytest

from sispipe.output.fault_tree import fault_tree_xml, structures
from sispipe.pipeline import run_study
from sispipe.study import load_study
from tests.output.support import plant_config, solved
from tests.support import close, fixed, required_program, row
from tests.validation import designs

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


def scram_pfd_avg(study, design, folder, step_hours):
    (folder / "tree.xml").write_text(xml := fault_tree_xml(study, design), encoding="utf-8")
    mission_hours = re.search(r"mission time (\S+) h", xml)[1]
    options = f"--bdd --probability true --sil true --mission-time {mission_hours} --time-step {step_hours}"
    command = [required_program("scram"), *options.split(), "tree.xml", "-o", "report.xml"]
    subprocess.run(command, cwd=folder, check=True, timeout=100)
    (levels,) = ElementTree.parse(folder / "report.xml").iter("safety-integrity-levels")
    return float(levels.get("PFD-avg"))


def assert_scram_agrees(study, folder, step_hours=4, relative=0.01):
    result = run_study(study)
    assert scram_pfd_avg(study, result.chosen.design, folder, step_hours) == close(result.pfd_avg, relative)
    return result


def tree_remarks(result):
    return [text for text in result.assumptions if "fault tree" in text]


@pytest.mark.parametrize("name", STUDIES)
def test_designs_with_tests_and_repairs(name, tmp_path):
    assert_scram_agrees(load_study(STUDIES[name]), tmp_path)


@pytest.mark.parametrize("case", ["hydrogen", "life_support", "pressure_vessel_wired", "hipps"])
def test_cases(case, tmp_path):
    assert_scram_agrees(load_study(None, [f"case={case}"]), tmp_path)


def test_a_network_with_too_many_paths_to_list(tmp_path, monkeypatch):
    monkeypatch.setattr(structures, "_MOST_LISTED_PATHS", 0)
    assert_scram_agrees(load_study(STUDIES["tested bridge"]), tmp_path)


@pytest.mark.parametrize("column", ["lambda_du", "failure_rate"])
@pytest.mark.parametrize("vote", [1, 2])
def test_nested_shocks(column, vote, tmp_path):
    rows = row("s", "poor", **{column: 3e-5}), row("s", "good", **{column: 2e-6})
    design = {"s": {"units": ["poor", "good", "poor"], "vote": vote}}
    assert_scram_agrees(load_study(fixed(design, *rows, architecture={"beta": 0.1})), tmp_path)


@pytest.mark.parametrize("model", ["mission", "average"])
@pytest.mark.parametrize(("vote", "beta"), [(1, 0), (1, 0.02), (2, 0.05), (3, 0.05)])
def test_a_voted_subsystem(model, vote, beta, tmp_path):
    design = {"a": {"vote": "2oo3"}, "b": {"units": 1}, "c": {"units": 2}}
    architecture = {"beta": 0.1, "subsystems": {"<all>": {"stages": list(design), "vote": vote, "beta": beta}}}
    rows = (row(name, "u", **RATES) for name in design)
    assert_scram_agrees(load_study(fixed(design, *rows, architecture=architecture, model=model)), tmp_path)


@pytest.mark.parametrize("voting", ["1oo1", "1oo2", "2oo3"])
@pytest.mark.parametrize(
    ("architecture", "columns"),
    [
        ({"staggered_tests": True}, {}),
        ({"test_bypass_hours": 24}, {}),
        ({"partial_test_hours": 6000}, {"partial_test_coverage": 0.8}),
        ({"partial_test_hours": 2900, "staggered_tests": True}, {"partial_test_coverage": 0.8, "life_hours": 12_000}),
        ({}, {"life_hours": 12_000}),
    ],
)
def test_upkeep_is_exact(voting, architecture, columns, tmp_path):
    unit = row("s", "u", mrt_hours=48, **RATES, **columns)
    sections = {"architecture": {"beta": 0.1, **architecture}, "model": {"mission_hours": 3 * 8760}}
    result = assert_scram_agrees(load_study(fixed({"s": {"vote": voting}}, unit, **sections)), tmp_path, 2, 2e-3)
    assert len(tree_remarks(result)) == ("test_bypass_hours" in architecture)


@pytest.mark.parametrize("kind", [designs.stage, designs.subsystem, designs.wiring])
@pytest.mark.parametrize("seed", range(3))
def test_random_designs_with_every_setting(kind, seed, tmp_path):
    assert_scram_agrees(load_study(kind(random.Random(seed))), tmp_path)


@pytest.mark.parametrize("kind", [designs.stage, designs.subsystem])
@pytest.mark.parametrize("seed", range(2))
def test_random_designs_in_the_long_run(kind, seed, tmp_path):
    assert_scram_agrees(load_study(designs.in_the_long_run(kind(random.Random(seed)))), tmp_path)


@pytest.mark.parametrize(
    ("intervals_hours", "life_hours"), [((2190, 43_800), None), ((26_280, 17_520), 61_320), ((8766, 5000), None)]
)
@pytest.mark.thorough
def test_a_subsystem_whose_stages_are_mended_apart_in_the_long_run(intervals_hours, life_hours, tmp_path):
    design = {name: {"units": 1, "proof_test_hours": hours} for name, hours in zip("ab", intervals_hours, strict=True)}
    architecture = {"subsystems": {"either": {"stages": ["a", "b"], "vote": 1, "beta": 0.1}}}
    rows = row("a", "u", **RATES), row("b", "u", **RATES, life_hours=life_hours)
    assert_scram_agrees(load_study(fixed(design, *rows, architecture=architecture)), tmp_path, 24, 5e-3)


def test_the_run_says_where_the_tree_cuts_repairs_short(tmp_path):
    unit = row("s", "u", lambda_du=1e-6, partial_test_coverage=0.99, mrt_hours=240)
    architecture = {"beta": 0.1, "partial_test_hours": 168, "staggered_tests": True}
    study = load_study(fixed({"s": {"units": 2}}, unit, architecture=architecture, model={"mission_hours": 8760}))
    result = run_study(study)
    assert scram_pfd_avg(study, study.design, tmp_path, 2) < 0.99 * result.pfd_avg
    assert ["only approximates s" in text for text in tree_remarks(result)] == [True]


@pytest.mark.parametrize(("units", "is_shared"), [(1, True), (2, False)])
def test_the_run_says_where_bypasses_in_series_coincide(units, is_shared, tmp_path):
    rows = (row(name, "u", lambda_du=1e-7) for name in "ab")
    study = load_study(fixed({"a": {"units": 1}, "b": {"units": units}}, *rows, architecture={"test_bypass_hours": 4}))
    result = run_study(study)
    shared = 4 / 8760 * is_shared
    assert (scram_pfd_avg(study, study.design, tmp_path, 4), result.validation.pfd_avg) == close(
        (result.pfd_avg - shared,) * 2, 2e-3
    )
    assert any("count those hours once" in text for text in tree_remarks(result)) == is_shared


def test_like_stages_share_their_figures_and_keep_their_own_names():
    study, result = solved(plant_config(["SIF-1", "SIF-2", "SIF-3"]))
    known = {}
    for function in study.functions:
        own, design = study.of_function(function), result.functions[function.name].chosen.design
        assert fault_tree_xml(own, design, known) == fault_tree_xml(own, design)
    assert len(known) < len(study.stages)
