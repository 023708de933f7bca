"""The jobs of a sweep that a file declares."""

import pickle
import re

import pytest
import yaml

from sispipe import InputError
from sispipe.study.config.composition.composer import Command, Composer
from sispipe.study.config.packaged import group_options
from tests.support import ROOT, assert_mentions, error_of, row, study_of

PLAIN = study_of(row("s", "u", pfd=0.1))
SWEEP = "hydra: {mode: MULTIRUN, sweeper: {params: {target: 'sil1,sil2', seed: 'range(2)'}}}\n"
GRID = [(1, 0), (1, 1), (2, 0), (2, 1)]


def sweep_of(parameters, **study):
    return study | {"hydra": {"mode": "MULTIRUN", "sweeper": {"params": parameters}}}


def configs_of(command):
    composer = Composer(command)
    return [composer.sources(job).config() for job in composer.jobs()]


def sils_and_seeds(command):
    return [(config["target"]["sil"], config["seed"]) for config in configs_of(command)]


@pytest.mark.parametrize("multirun", [False, True])
@pytest.mark.parametrize(
    ("file", "text", "given"),
    [
        ("experiment/mine.yaml", f"# @package _global_\n{SWEEP}", {"arguments": ["+experiment=mine"]}),
        ("experiment/mine.yaml", f"# @package _global_\n{SWEEP}", {"arguments": ["experiment=mine"]}),
        ("optimizer/mine.yaml", f"# @package _global_\n{SWEEP}", {"arguments": ["optimizer=mine"]}),
        ("mine.yaml", f"defaults: [config, _self_]\n{SWEEP}", {"config_name": "mine"}),
        ("mine.yaml", f"defaults: [case: deluge, _self_]\n{SWEEP}", {"config_name": "mine.yaml"}),
        ("mine.yaml", SWEEP, {"study": "mine.yaml"}),
        ("mine.yaml", f"catalog: deluge\n{SWEEP}", {"study": "mine.yaml"}),
    ],
)
def test_from_every_kind_of_file(file, text, given, multirun, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text(text)
    assert sils_and_seeds(Command(multirun=multirun, config_dirs=[tmp_path], **given)) == GRID


@pytest.mark.parametrize(
    ("arguments", "jobs"),
    [
        (["seed=7"], [(1, 7), (2, 7)]),
        (["target=sil3,sil4", "seed=0"], [(3, 0), (4, 0)]),
        (["~hydra.sweeper.params.seed"], [(1, 0), (2, 0)]),
        (["hydra.sweeper.params.seed='5,6'", "target=sil1"], [(1, 5), (1, 6)]),
        (["hydra.mode=RUN"], [(None, 0)]),
    ],
)
def test_the_command_line_wins(arguments, jobs):
    assert sils_and_seeds(Command(PLAIN | yaml.safe_load(SWEEP), arguments)) == jobs


def test_a_typed_option_beats_a_declared_value():
    study = sweep_of({"target.sil": "1,2", "target.route": "none,1h"}, **PLAIN)
    assert sils_and_seeds(Command(study, ["target=sil4"])) == [(4, 0), (4, 0)]


def test_parameters_without_the_mode_wait_for_multirun():
    study = PLAIN | {"hydra": {"sweeper": {"params": {"seed": "1,2"}}}}
    assert (Composer(Command(study)).has_idle_parameters, sils_and_seeds(Command(study))) == (True, [(None, 0)])
    assert sils_and_seeds(Command(study, multirun=True)) == [(None, 1), (None, 2)]


def test_a_study_without_a_catalog_changes_each_case():
    configs = configs_of(Command(sweep_of({"case": "deluge,hipps"}, target={"sil": 1})))
    assert [(config["name"][:5], config["target"]["sil"], config["target"]["route"]) for config in configs] == [
        ("delug", 1, "none"),
        ("hipps", 1, "2h"),
    ]
    assert configs_of(Command({"case": "hipps", "seed": 3}))[0]["target"]["route"] == "2h"


def test_swept_paths_are_relative_to_the_study_and_text_stays_text(tmp_path):
    parameters = "catalog.file: a.csv, 'b (2).csv'\n      tracking.experiment: 2024_01\n      name: ${oc.env:HOME}"
    (tmp_path / "plant.yaml").write_text(f"hydra:\n  mode: MULTIRUN\n  sweeper:\n    params:\n      {parameters}")
    configs = configs_of(Command(tmp_path / "plant.yaml"))
    assert [config["catalog"]["file"] for config in configs] == [str(tmp_path / "a.csv"), str(tmp_path / "b (2).csv")]
    assert (configs[0]["tracking"]["experiment"], configs[0]["name"]) == ("2024_01", "${oc.env:HOME}")


@pytest.mark.parametrize(
    ("experiment", "count"),
    [
        ("published_cases", 15),
        ("optimum_by_sil", 16),
        ("genetic_against_exact", 40),
        ("hipps_sensitivity", 12),
        ("cost_of_safety", 7),
    ],
)
def test_the_packaged_experiments(experiment, count):
    assert experiment in group_options("experiment")
    assert len({str(config) for config in configs_of(Command(None, [f"+experiment={experiment}"]))}) == count


def test_the_sweep_in_the_manual():
    (text,) = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs" / "sweeps.md").read_text(encoding="utf-8"), re.DOTALL)
    configs = configs_of(Command(yaml.safe_load(text)))
    assert [config["architecture"]["proof_test_hours"] for config in configs] == [4380, 8760, 4380, 8760]


@pytest.mark.parametrize(
    ("study", "overrides", "words"),
    [
        (None, ["+experiment=hipps_sensitivity"], ["sweep of 12 jobs", "hydra.mode=RUN"]),
        (None, ["+experiment=optimum_by_sl"], ["Did you mean 'optimum_by_sil'"]),
        (None, ["hydra.mode=MULTIRUN", "+experiment=optimum_by_sil,hipps_sensitivity"], ["sweep within a sweep"]),
        (None, ["hydra.run.dir=a,b"], ["cannot be swept"]),
        (sweep_of({"case": "deluge,hipps"}, **PLAIN), [], ["takes the place of the case"]),
        (sweep_of({"target": "sil1,sil9"}), [], ["target=sil9 is not an option"]),
        (sweep_of({"seed": "range(0)"}), [], ["nothing would run"]),
        (sweep_of({"seed": "interval(0,1)"}), [], ["no list of values"]),
        (sweep_of({"+hydra.callbacks.x._target_": "print"}), [], ["Hydra's own settings"]),
        (sweep_of({"tracking.uri": "http://me:secret@127.0.0.1:1"}), [], ["credentials"]),
        ({"hydra": {"mode": "MULTI"}}, [], ["hydra.mode", "multirun"]),
        ({"hydra": {"sweeper": {"parms": {}}}}, [], ["Did you mean 'params'"]),
        ({"hydra": {"launcher": {"_target_": "print"}}}, [], ["Unknown key hydra.launcher._target_"]),
        ({"hydra": {"run": {"dir": "out/${oc.env:HOME}"}}}, [], ["hydra.run.dir", "only ${key}"]),
        ({"hydra": {"searchpath": ["missing"]}}, [], ["not a folder"]),
    ],
)
def test_bad_sweeps_name_the_cause(study, overrides, words):
    assert_mentions(error_of(study, *overrides), *words)


@pytest.mark.parametrize("text", ["# @package _global_\nhydra: {verbose: true}", "# @package hydra\nverbose: true"])
def test_options_that_a_study_brings_cannot_configure_hydra(text, tmp_path):
    (tmp_path / "target").mkdir()
    (tmp_path / "target" / "sil3.yaml").write_text(text)
    with pytest.raises(InputError, match="configures Hydra"):
        Composer(Command(PLAIN | {"hydra": {"searchpath": [str(tmp_path)]}}, ["target=sil3"]))


def test_what_a_launcher_pickles_holds_no_credentials_of_the_study(tmp_path):
    (tmp_path / "plant.yaml").write_text(f"catalog: deluge\ntracking: {{uri: 'http://me:secret@127.0.0.1:1'}}\n{SWEEP}")
    composer = Composer(Command(tmp_path / "plant.yaml"))
    job = composer.jobs()[0]
    config, pickled = composer.sources(job).config(), pickle.dumps(composer)
    assert (b"secret" in pickled, pickle.loads(pickled).sources(job).config()) == (False, config)
