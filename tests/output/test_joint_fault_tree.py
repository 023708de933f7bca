"""SCRAM reads the tree of several functions, and finds the same mean chance that all are down."""

import random
import re
import subprocess
from xml.etree import ElementTree

import pytest

from sispipe.output.run_folder import RunRecord, joint_fault_tree_files, write_run
from tests.analysis.test_hazards import RATES, YEAR, both, mean_over_a_year, plant
from tests.output.support import solved
from tests.support import close, required_program
from tests.validation import designs, plants

VALVES = {"subsystems": {"valves": {"stages": ["XV-1", "XV-2"], "vote": 1, "beta": 0.1}}}


def written(config, folder):
    study, result = solved(config)
    record = RunRecord.of(study, [], None, folder)
    write_run(folder, study, result, record)
    (path,) = joint_fault_tree_files(study).values()
    assert path in record.files
    return folder / path, result.hazards["Overflow"]


def scram_mean(tree, step_hours=8):
    mission_hours = re.search(r"mission time (\S+) h", tree.read_text(encoding="utf-8"))[1]
    options = f"--bdd --probability true --sil true --mission-time {mission_hours} --time-step {step_hours}"
    report = tree.with_name("report")
    subprocess.run([required_program("scram"), *options.split(), tree, "-o", report], check=True, timeout=100)
    (levels,) = ElementTree.parse(report).iter("safety-integrity-levels")
    return float(levels.get("PFD-avg"))


@pytest.mark.parametrize("shared", [(), ("PLC",), ("PLC", "XV")])
def test_a_shared_stage_is_in_the_tree_once(shared, tmp_path):
    tree, _ = written(plant(both(), shared), tmp_path)
    shared_rate = sum(RATES[kind] for kind in shared)
    assert tree == tmp_path / "fault_trees" / "SIF-1+SIF-2.xml"
    assert len(list(ElementTree.parse(tree).iter("define-basic-event"))) == 6 - len(shared)
    assert scram_mean(tree) == close(mean_over_a_year(shared_rate, sum(RATES.values()) - shared_rate), 3e-3)


@pytest.mark.parametrize(
    "stages",
    [
        {"XV-1": {"proof_test_hours": 2 * YEAR}, "XV-2": {"proof_test_hours": 3 * YEAR}},
        {"XV-1": {"units": 2, "vote": 2, "staggered_tests": True}},
    ],
)
def test_unlike_intervals_and_staggered_tests(stages, tmp_path):
    tree, hazard = written(plant(both(), ("PLC",), stages), tmp_path)
    assert scram_mean(tree) == close(hazard.frequency_per_year, 3e-3)


@pytest.mark.parametrize("hours", [YEAR, 2 * YEAR])
def test_a_shock_in_a_subsystem_reaches_the_function_that_uses_one_of_its_stages(hours, tmp_path):
    study = plant(both(), stages={"XV-2": {"proof_test_hours": hours}}, architecture=VALVES)
    study["functions"] = {"SIF-1": {"stages": ["PT-1", "valves"]}, "SIF-2": {"stages": ["PT-2", "XV-2"]}}
    tree, hazard = written(study, tmp_path)
    assert scram_mean(tree) == close(hazard.frequency_per_year, 5e-3)


@pytest.mark.parametrize("form", [dict, designs.without_tests])
@pytest.mark.parametrize("seed", range(6))
def test_random_functions_with_every_setting(form, seed, tmp_path):
    tree, hazard = written(form(plants.guarded(random.Random(seed))), tmp_path)
    assert scram_mean(tree) == close(hazard.frequency_per_year, 0.01)


def test_names_too_long_for_one_file_name_give_way_to_the_functions_numbers(tmp_path):
    study = plant({"Slug": {"per_year": 1, "functions": ["a" * 110, "b" * 110]}})
    study["functions"] = dict(zip(["a" * 110, "b" * 110], study["functions"].values(), strict=True))
    tree, _ = written(study, tmp_path)
    assert (tree.name, tree.is_file()) == ("+1+2.xml", True)
