"""What `group=option` sets, and what it leaves to the study. The expected values are those of release 1.0.0."""

import re
import shutil
import subprocess
import sys
from dataclasses import MISSING, fields

import pytest
import yaml

from sispipe import InputError
from sispipe.domain.system.stage import Stage
from sispipe.domain.target import Target
from sispipe.study import compose, load_study, study_from_sources
from sispipe.study.config.packaged import CONF_DIR
from sispipe.study.config.schema import GROUPS, STAGE_SETTINGS, TARGET
from tests.support import ROOT, assert_mentions, row, study_of

RATED = study_of(row("a", "u", lambda_du=1e-6, lambda_su=1e-6), row("b", "u", lambda_du=1e-6, lambda_su=1e-6))
GA = {
    "kind": "ga",
    "alternatives": 5,
    "time_limit_seconds": 60,
    "population": 16,
    "generations": 200,
    "stall_generations": 10,
    "crossover_probability": 0.9,
    "mutation_probability": 0.2,
}


def config_with_options(folder, files, study, *overrides):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return study_from_sources(compose(study, overrides, [folder])).config


@pytest.mark.parametrize(
    ("override", "given"),
    [
        ("target=sil3", {"sil": 1, "pfd_max": 0.01, "objective": "lifecycle_cost"}),
        ("optimizer=ga", {"kind": "ga_classic", "time_limit_seconds": 5, "alternatives": 1, "population": 50}),
        ("model=iec61508", {"kind": "average", "trip_cost": 900, "discount_rate": 0.04, "mission_hours": 43800}),
        ("architecture=wired", {"kind": "wired", "beta": 0.1, "max_units": 2, "link_cost": 3}),
        ("validator=monte_carlo", {"kind": "markov", "max_candidates": 7}),
        ("tracking=mlflow", {"kind": "mlflow", "experiment": "mine", "uri": "sqlite:///mine.db"}),
    ],
)
def test_an_option_changes_its_first_key_alone(override, given):
    group, option = override.split("=")
    first = {"sil": 3} if group == "target" else {"kind": option}
    config = load_study(RATED | {group: given}, [override]).config[group]
    assert {key: config[key] for key in given} == given | first


@pytest.mark.parametrize(
    ("study", "overrides"),
    [
        ({"optimizer": {"kind": "ga"}}, []),
        ({"optimizer": "ga"}, []),
        ({"optimizer": "ga_classic"}, ["optimizer=ga"]),
        ({"defaults": [{"optimizer": "nsga2"}]}, ["optimizer.kind=ga"]),
        ({"optimizer": {"kind": "ga", "population": 50}}, ["optimizer=ga", "optimizer.population=16"]),
        ({"optimizer": {"kind": "ga", "stall_generations": None, "starts": None}}, []),
    ],
)
def test_an_optimizer_gets_its_own_defaults(study, overrides):
    assert load_study(RATED | study, overrides).config["optimizer"] == GA


def test_a_published_setting_beats_the_studys():
    study = load_study(RATED | {"optimizer": {"population": 9, "generations": 3}}, ["optimizer=ga_deluge"])
    assert [study.optimizer[key] for key in ("population", "generations", "tournament_size")] == [50, 3, 2]


@pytest.mark.parametrize(
    "text",
    [
        "kind: ga\npopulation: 16",
        "defaults: [ga]\npopulation: 16",
        "# @package _global_\noptimizer: {kind: ga, population: 16}",
    ],
)
def test_an_option_of_the_users_sets_only_what_it_says(text, tmp_path):
    study = RATED | {"optimizer": {"kind": "ga", "population": 9, "generations": 3}}
    config = config_with_options(tmp_path, {"optimizer/mine.yaml": text}, study, "optimizer=mine")
    assert config["optimizer"] == GA | {"generations": 3}


def test_a_case_and_a_group_of_the_users(tmp_path):
    files = {
        "case/mine.yaml": "defaults: [/catalog: deluge, /optimizer: ga_classic, _self_]\nname: ${oc.env:HOME}",
        "site/north.yaml": "# @package _global_\ndefaults: [override /target: sil2]\nseed: 4",
    }
    config = config_with_options(tmp_path, files, None, "case=mine", "+site=north", "optimizer=ga")
    assert (config["name"], config["seed"], config["target"]["sil"]) == ("${oc.env:HOME}", 4, 2)
    assert config["optimizer"] == GA


def test_the_command_line_beats_what_an_experiment_sets_inline(tmp_path):
    files = {"experiment/mine.yaml": "# @package _global_\ntarget: {sil: 1}\noptimizer: {kind: ga, population: 9}"}
    config = config_with_options(tmp_path, files, None, "target=sil4", "optimizer=exact", "+experiment=mine")
    assert (config["target"]["sil"], config["optimizer"]["kind"]) == (4, "exact")


@pytest.mark.parametrize("name", ["experiment/mine.yaml", "case/mine.yaml"])
def test_an_option_that_lacks_its_header_is_told_so(name, tmp_path):
    with pytest.raises(InputError, match="@package _global_"):
        config_with_options(tmp_path, {name: "hydra: {mode: MULTIRUN}"}, None, name[:-5].replace("/", "="))


@pytest.mark.parametrize(("content", "words"), [(b"sil: [", "mine.yaml.*line"), (b"sil: \xe9", "UTF-8")])
def test_an_option_that_hydra_cannot_read_is_bad_input(content, words, tmp_path):
    (tmp_path / "target").mkdir()
    (tmp_path / "target" / "mine.yaml").write_bytes(content)
    with pytest.raises(InputError, match=words):
        compose(None, ["target=mine"], [tmp_path])


def test_every_setting_in_an_option_file_has_a_comment():
    files = [CONF_DIR / "defaults.yaml"]
    files += [file for group in GROUPS if group != "catalog" for file in (CONF_DIR / group).glob("*.yaml")]
    lines = [line for file in files for line in file.read_text().splitlines()]
    assert [line for line in lines if re.match(r"\s*(?!kind)\w+: \S", line) and " # " not in line] == []


def test_every_key_of_a_group_has_its_default_in_a_file():
    shared = yaml.safe_load((CONF_DIR / "defaults.yaml").read_text())
    for group, section in GROUPS.items():
        assert [key for key, setting in section.settings.items() if not setting.kinds] == list(shared[group])


@pytest.mark.parametrize(("record", "settings"), [(Target, TARGET.settings), (Stage, STAGE_SETTINGS)])
def test_a_record_that_can_be_built_in_part_agrees_with_conf(record, settings):
    in_another_form = ("pareto", "beta", "proof_test_hours", "on_detected", "installed")
    own = {field.name: field.default for field in fields(record) if field.default is not MISSING}
    shared = [key for key in own if key in settings and key not in in_another_form]
    assert {key: own[key] for key in shared} == {key: settings[key].default for key in shared} != {}


COUNTING_OPTIMIZER = """
from sispipe.domain.system.design import Design, StageDesign
from sispipe.search.heuristic import heuristic_run

def optimize(request):
    with heuristic_run(request) as run:
        for step in run.generations(request.settings["generations"]):
            run.evaluate([Design({"s": StageDesign(("u",) * (step * request.settings["stride"]))})])
    return run.outcome()
"""
COUNTING_OPTION = """# Counts upwards.
kind: counting
generations: 2  # steps
stride: 2       # units added at each step
cooling: 0.5    # a number
restart: false  # a flag
"""
TRY_COUNTING = """
import sispipe
from scripts.config_tables import config_tables

study = {"catalog": {"components": [{"stage": "s", "name": "u", "cost": 1, "pfd": 0.1}]}, "target": {"pfd_max": 0.002}}
for more in ["seed=0", "optimizer.stride=3", "optimizer.cooling=1e-3", "optimizer.stride=1.5", "optimizer.strid=1",
             "optimizer.restart=3", "optimizer.cooling=fast", "optimizer.generations=-1",
             "optimizer=ga optimizer.stride=1"]:
    try:
        print(sispipe.solve(study, ["optimizer=counting", *more.split()]).cost)
    except sispipe.InputError as error:
        print(error)
print(sispipe.solve(study | {"optimizer": {"kind": "counting", "generations": 2, "stride": 3}}).cost)
print([row for row in config_tables()["optimizer"][1] if row[0] == "`stride`"])
"""


def test_a_new_optimizer_is_one_module_and_one_file(tmp_path):
    for folder in ("sispipe", "conf", "scripts"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "sispipe" / "search" / "counting.py").write_text(COUNTING_OPTIMIZER)
    (tmp_path / "conf" / "optimizer" / "counting.yaml").write_text(COUNTING_OPTION)
    lines = subprocess.check_output([sys.executable, "-c", TRY_COUNTING], cwd=tmp_path, text=True).splitlines()
    expected = [
        ["4.0"],  # of 2 and 4 units, only 4 reach 0.002
        ["3.0"],
        ["4.0"],
        ["optimizer.stride = 1.5", "whole number"],
        ["Unknown key optimizer.strid", "Did you mean 'stride'"],
        ["optimizer.restart", "true or false"],
        ["optimizer.cooling", "Use a number."],
        ["optimizer.generations", "at least 0"],
        ["optimizer.stride cannot take effect", "use counting"],
        ["3.0"],
        ["whole number", "2 for `counting`", "units added at each step"],
    ]
    for line, words in zip(lines, expected, strict=True):
        assert_mentions(line, *words)
