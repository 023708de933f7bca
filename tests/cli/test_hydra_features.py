"""Hydra as its users know it: sweeps in files, folders named by values, its flags and its callbacks."""

import re
import shlex
import shutil

import pytest
import yaml
from hydra.experimental.callback import Callback

from sispipe.cli.arguments import flag_parser
from sispipe.study.config.composition.option_files import OptionFolders
from sispipe.study.config.packaged import CONF_DIR, group_options
from tests.cli.support import QUICK, result_without_timings, run
from tests.support import ROOT, assert_mentions
from tests.tracking.support import call

PARTS = "stage,name,cost,pfd\ns,u,{cost},0.05\n"
SWEEP = "hydra: {mode: MULTIRUN, sweeper: {params: {target: 'sil1,sil2'}}}\n"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def sispipe_in(folder, *arguments, code=0):
    done = call(folder, "sispipe", *arguments)
    assert done.returncode == code, done.stderr
    return done


def results_in(folder):
    return {
        file.parent.relative_to(folder).as_posix(): result_without_timings(file) for file in folder.rglob("result.json")
    }


def test_a_studys_sweep_runs_without_m_and_in_parallel(tmp_path):
    study = "defaults: [override hydra/launcher: joblib]\ncatalog: {file: parts.csv}\nhydra:\n  mode: MULTIRUN\n"
    study += "  launcher: {n_jobs: 2}\n  sweeper: {params: {target: 'sil1,sil2'}}\n"
    study += "  sweep: {dir: 'out/${name}', subdir: 'sil${target.sil}'}"
    write(tmp_path, {"area/plant.yaml": study, "area/parts.csv": PARTS.format(cost=10)})
    done = run(tmp_path, "area/plant.yaml", *QUICK)
    assert (done.returncode, done.stderr) == (0, "")
    assert {name: result["cost"] for name, result in results_in(tmp_path / "out" / "plant").items()} == {
        "sil1": 10,  # one unit has 0.05, and two have 0.0025
        "sil2": 20,
    }
    assert "JoblibLauncher" in (tmp_path / "out" / "plant" / "multirun.yaml").read_text()


@pytest.mark.parametrize(
    ("arguments", "folder"),
    [
        (["hydra.run.dir=out/${seed}"], "0"),
        (["hydra.run.dir=out/${case}-${target.sil}-${model.kind}-${model.mission_hours}"], "hydrogen-3-mission-8766"),
        (["hydra.run.dir=out/${hydra.runtime.choices.case}", "case=deluge"], "deluge"),
        (["hydra.run.dir=out/${name}", "name=é ${oc.env:HOME}"], "é ${oc.env:HOME}"),
        (["hydra.run.dir=out/${hydra.job.override_dirname}", "name=1.10"], "name=1.10,report=false,tracking=none"),
        (["hydra.run.dir=out/here", "hydra.job.chdir=true", "catalog.file=parts.csv"], "here"),
    ],
)
def test_a_runs_folder_may_name_any_value(arguments, folder, tmp_path):
    write(tmp_path, {"parts.csv": PARTS.format(cost=1)})
    sispipe_in(tmp_path, *arguments, *QUICK)
    assert list(results_in(tmp_path / "out")) == [folder]


def test_a_misspelt_key_in_a_folders_name_is_bad_input(tmp_path):
    assert "sead" in sispipe_in(tmp_path, "hydra.run.dir=out/${sead}", code=2).stderr
    assert list(tmp_path.iterdir()) == []


def test_a_bad_job_gets_its_folder_and_shared_folders_a_warning(tmp_path):
    folders = ("hydra.sweep.dir=out", "hydra.sweep.subdir=${seed}")
    done = sispipe_in(tmp_path, "-m", "seed=-1,0", "target=sil1,sil2", *folders, *QUICK, code=2)
    assert ((tmp_path / "out" / "-1" / "error.txt").exists(), list(results_in(tmp_path / "out"))) == (True, ["0"])
    assert "shared a folder" in done.stderr


def test_a_swept_option_may_set_its_jobs_folder(tmp_path):
    site = "# @package _global_\nhydra: {{sweep: {{subdir: {}}}}}"
    write(tmp_path, {"mine/site/a.yaml": site.format("north"), "mine/site/b.yaml": site.format("south")})
    sispipe_in(
        tmp_path, "-m", "+site=a,b", "hydra.sweep.dir=out", "hydra.sweeper.max_batch_size=1", *QUICK, "-cd", "mine"
    )
    assert set(results_in(tmp_path / "out")) == {"north", "south"}


@pytest.mark.parametrize(
    "arguments",
    [
        ["optimizer=ga", "catalog.file=parts.csv"],
        ["--config-name", "with_config", "--config-dir", "mine"],
        ["--config-name", "alone", "--config-dir", "mine", "target=sil1"],
        ["--config-name", "alone", "--config-path", "mine"],
    ],
)
def test_cfg_shows_the_config_that_a_run_saves(arguments, tmp_path):
    shutil.copy(ROOT / "examples" / "parts.csv", tmp_path)
    primary_configs = {
        "mine/with_config.yaml": "defaults: [config, override case: deluge, _self_]\nseed: 5",
        "mine/alone.yaml": "defaults: [catalog: deluge, _self_]\nseed: 5\ntarget: {sil: 2}\n"
        "hydra: {hydra_logging: {root: null}, job_logging: {root: null}}",
    }
    write(tmp_path, primary_configs)
    arguments = [*arguments, *QUICK, "hydra.run.dir=out"]
    shown = yaml.safe_load(sispipe_in(tmp_path, *arguments, "--cfg", "job").stdout)
    assert not (tmp_path / "out").exists()
    sispipe_in(tmp_path, *arguments)
    saved = yaml.safe_load((tmp_path / "out" / "config.yaml").read_text())
    saved["catalog"]["file"] = shown["catalog"]["file"]  # the run names its own copy
    assert (shown, shown["seed"]) == (saved, 5 if "mine" in arguments else 0)


def test_cfg_of_a_sweep_lists_its_jobs(tmp_path):
    text = sispipe_in(tmp_path, "+experiment=hipps_sensitivity", "--cfg", "all", "--resolve").stdout
    assert_mentions(text, "# A sweep of 12 jobs", "11: architecture.beta=0.1 architecture.proof_test_hours=2 years")
    shown = yaml.safe_load(text)
    assert (shown["architecture"]["beta"], shown["hydra"]["mode"], shown["hydra"]["sweep"]["subdir"]) == (
        0.01,
        "MULTIRUN",
        "0",
    )


def test_cfg_shows_an_unfinished_study_with_a_warning(tmp_path):
    done = sispipe_in(tmp_path, "architecture=network", "--cfg", "job", "-p", "architecture")
    assert (yaml.safe_load(done.stdout)["kind"], "a run would stop" in done.stderr) == ("network", True)


@pytest.mark.parametrize(
    "arguments",
    [
        ["plant.yaml", "-m", "catalog.file=a/parts.csv,b/parts.csv", "name=l'unité (2)", "~target.sil"],
        ["-m", "case=mine", "optimizer=quick,exact", "+site=north", "--config-dir", "mine"],
        ["--config-name", "primary", "--config-dir", "mine"],
        ["+experiment=optimum_by_sil", "case=deluge", "~hydra.sweeper.params.target", "seed=shuffle(3,3)"],
    ],
)
def test_the_printed_command_repeats_a_sweep_that_was_moved_and_lost_its_inputs(arguments, tmp_path):
    inputs = {
        "a/parts.csv": PARTS.format(cost=10),
        "b/parts.csv": PARTS.format(cost=30),
        "plant.yaml": "catalog: {file: a/parts.csv}\ntarget: sil2\ntracking: {uri: 'http://me:secret@127.0.0.1:1'}",
        "mine/case/mine.yaml": "defaults: [/target: sil2, _self_]\nname: '010'\ncatalog: {file: b/parts.csv}",
        "mine/optimizer/quick.yaml": "defaults: [ga]\ngenerations: 2",
        "mine/site/north.yaml": "# @package _global_\nseed: 4\nhydra: {sweep: {dir: never}}",
        "mine/primary.yaml": f"defaults: [config, override case: mine, _self_]\n{SWEEP}",
    }
    write(tmp_path / "old", inputs)
    done = sispipe_in(tmp_path / "old", *arguments, *QUICK, "hydra.sweep.dir=out")
    (tmp_path / "new").mkdir()
    shutil.move(tmp_path / "old" / "out", tmp_path / "new")
    shutil.rmtree(tmp_path / "old")
    program, *words = shlex.split(re.search("To repeat it: (.*)", done.stdout)[1])
    assert call(tmp_path / "new", program, *words).returncode == 0
    (repeated,) = tmp_path.glob("new/outputs/*/*-sweep")
    assert results_in(repeated) == results_in(tmp_path / "new" / "out")
    assert len(results_in(repeated)) == 2
    assert not any(b"secret" in file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())


def test_hydras_records_hold_what_was_typed_and_can_be_replayed(tmp_path):
    typed = ["architecture.beta=0.05,0.10", "name=l'unité (2)", "~target.pfd_max", "++seed=010", *QUICK]
    write(tmp_path, {"plant.yaml": "hydra: {sweeper: {params: {case: hipps, architecture.max_units: 2}}}"})
    sispipe_in(tmp_path, "-m", "plant.yaml", *typed, "hydra.output_subdir=.hydra", "hydra.sweep.dir=out")
    sweep = yaml.safe_load((tmp_path / "out" / "multirun.yaml").read_bytes())["hydra"]
    assert (sweep["overrides"]["task"], sweep["sweeper"]["params"]["case"]) == (typed, "hipps")
    job = yaml.safe_load((tmp_path / "out" / "1" / ".hydra" / "overrides.yaml").read_bytes())
    assert job == ["case=hipps", "architecture.max_units=2", "architecture.beta=0.10", *typed[1:]]
    sispipe_in(tmp_path, *job, "hydra.run.dir=again/1")
    assert results_in(tmp_path / "again")["1"] == results_in(tmp_path / "out")["1"]


class Recorder(Callback):
    events = []  # noqa: RUF012

    def on_run_start(self, config, **_):
        self.events.append("run")

    def on_multirun_start(self, config, **_):
        self.events.append("sweep")

    def on_job_end(self, config, job_return, **_):
        self.events.append(job_return.cfg.seed)

    def on_multirun_end(self, config, **_):
        raise RuntimeError("a callback's own fault")


def test_a_users_callback_hears_of_each_job(tmp_path):
    callback = f"+hydra.callbacks.mine._target_={__name__}.Recorder"
    sispipe_in(tmp_path, callback, "seed=7", *QUICK)
    with pytest.warns(UserWarning, match="own fault"):
        sispipe_in(tmp_path, callback, "-m", "seed=1,2", *QUICK)
    assert Recorder.events == ["run", 7, "sweep", 1, 2]


def test_a_sweep_of_values_is_composed_once(tmp_path, monkeypatch):
    compositions, compose = [], OptionFolders.composed_by_hydra
    monkeypatch.setattr(OptionFolders, "composed_by_hydra", lambda *a, **k: compositions.append(1) or compose(*a, **k))
    sispipe_in(tmp_path, "-m", "seed=range(3)", "hydra.sweep.dir=out", *QUICK)
    assert (len(results_in(tmp_path / "out")), len(compositions)) == (3, 1)


def test_a_copy_of_the_first_releases_conf_still_sweeps(tmp_path):
    shutil.copytree(CONF_DIR, tmp_path / "conf")
    with (tmp_path / "conf" / "config.yaml").open("a") as file:
        file.write("  callbacks:\n    sweep:\n      _target_: sispipe.cli.sweep.SweepCallback\n")
    sispipe_in(tmp_path, "-m", "seed=0,1", "hydra.sweep.dir=out", *QUICK, "--config-path", tmp_path / "conf")
    assert len(results_in(tmp_path / "out")) == 2


def test_help_lists_the_experiments(tmp_path):
    text = sispipe_in(tmp_path, "--help").stdout
    assert_mentions(text, *(f"  {name} " for name in group_options("experiment")), "The cheapest design at each SIL")


def test_every_flag_of_hydras_is_known(tmp_path):
    listed = set(re.findall(r"(?:^|,)(--?[a-z][\w-]*)(?=[, ])", run(tmp_path, "--hydra-help").stdout, re.MULTILINE))
    assert listed == set(re.findall(r"(?<=\s)--?[a-z][\w-]*", flag_parser().format_help().partition("options:")[2]))
