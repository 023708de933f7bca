import json
import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest
import yaml

import sispipe
from sispipe.study.config.packaged import group_options
from tests.cli.support import BIN, QUICK, client_of, logged_runs, result_files, result_without_timings, run
from tests.support import ROOT, assert_mentions, close


def test_the_default_case_from_console_to_mlflow(tmp_path):
    folder = tmp_path / "dépôt 100%"
    folder.mkdir()
    done = run(folder)
    assert (done.returncode, done.stderr) == (0, "")
    assert_mentions(
        done.stdout,
        "[2, 4, 2]",
        "1,200",
        "4.61e-4",
        "SIL 3",
        "5.26e-8 per hour",
        "proven",
        "confirmed",
        "SIL 2 (4.13e-3) at the high",
    )
    (result_file,) = result_files(folder)
    assert [path.name for path in folder.iterdir()] == ["outputs"]
    assert result_without_timings(result_file) == sispipe.solve().to_dict() | {"timings": None}

    (logged,) = logged_runs(folder)
    assert (logged.info.status, logged.data.tags["case"], logged.data.tags["status"]) == ("FINISHED", "hydrogen", "ok")
    assert ("[2, 4, 2]" in logged.data.params["best_architecture"], logged.data.params["target.sil"]) == (True, "3")
    expected = {
        "cost": 1200,
        "sil": 3,
        "pfd_avg": 4.6112e-4,
        "log10_pfd_avg": -3.33618,
        "lambda_eq_per_hour": 5.261571e-8,
        "lambda_eq_fit": 52.61571,
    }
    assert {name: logged.data.metrics[name] for name in expected} == close(expected, 1e-5)
    artifacts = {artifact.path for artifact in client_of(folder).list_artifacts(logged.info.run_id)}
    assert artifacts == {"result.json", "report.html", "config.yaml", "catalog.csv", "fault_tree.xml", "results.xlsx"}


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["case=three_suppliers", "target=sil4"], 3),
        (["validator=monte_carlo", "validator.samples=10"], 4),
        (["target.sl=3"], 2),
        (["optimizer=genetic"], 2),
        (["missing.yaml"], 2),
        (["hydra/launcher=nothing"], 2),
    ],
)
def test_exit_codes(arguments, code, tmp_path):
    done = run(tmp_path, *arguments, *QUICK)
    assert (done.returncode, "Traceback" in done.stderr, done.stderr.count("Error")) == (code, False, code == 2)
    assert len(result_files(tmp_path)) == len(list(tmp_path.iterdir())) == (code != 2)


def test_help_lists_every_case(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "sispipe", "--help"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert_mentions(done.stdout, *(f"  {case} " for case in group_options("case")))


def test_cfg_shows_the_merged_config_with_options_from_a_config_dir(tmp_path):
    (tmp_path / "mine" / "target").mkdir(parents=True)
    (tmp_path / "mine" / "target" / "strict.yaml").write_text("sil: 3\nwithin_band: true\n")
    arguments = [ROOT / "examples" / "plant.yaml", "target=strict", "--config-dir", "mine"]
    target = yaml.safe_load(run(tmp_path, *arguments, "--cfg", "job").stdout)["target"]
    assert (target["sil"], target["within_band"], target["route"], target["pfd_max"]) == (3, True, "2h", None)
    assert "SIL 3 (below 1e-3)" in run(tmp_path, *arguments, *QUICK).stdout
    (tmp_path / "mine" / "target" / "sil3.yaml").write_text("sil: 1\n")
    assert "would be ignored" in run(tmp_path, *arguments).stderr


def test_init_then_a_run_that_its_folder_can_repeat(tmp_path):
    assert run(tmp_path, program="sispipe-init").returncode == 0
    first = run(tmp_path, "plant.yaml", "target=sil3", "optimizer=ga", "seed=4", *QUICK)
    assert_mentions(first.stdout, "2.1e-7", "SIL 3", "passed over")
    (tmp_path / "parts.csv").write_text("changed")
    assert (run(tmp_path, program="sispipe-init").returncode, (tmp_path / "parts.csv").read_text()) == (2, "changed")
    run(tmp_path, result_files(tmp_path)[0].with_name("config.yaml"))
    original, repeated = map(result_without_timings, result_files(tmp_path))
    assert original == repeated


def test_names_stay_text_everywhere(tmp_path):
    name, stage = "<script>alert(1)</script> [/bold] ${oc.env:SECRET} $\\frac$", "=SUM(A1) <b>&"
    rows = [
        {"stage": stage, "name": name, "cost": 1, "failure_rate": 1e-6},
        {"stage": "no", "name": "010", "cost": 1, "pfd": 0.01},
    ]
    (tmp_path / "plant.yaml").write_text(
        json.dumps({"name": name, "catalog": {"components": rows}, "architecture": {"kind": "wired"}})
    )
    done = run(tmp_path, "plant.yaml", "tracking=none", environment={"SECRET": "hunter2"})
    folder = result_files(tmp_path)[0].parent
    texts = {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir() if path.suffix != ".xlsx"}
    assert_mentions(done.stdout, name, stage, "010")
    assert list(json.loads(texts["result.json"])["design"]) == [stage, "no"]
    assert not any("hunter2" in text for text in texts.values())
    assert not any(tag in texts[file] for tag in ("<script", "<b>") for file in ("report.html", "fault_tree.xml"))
    assert "'=SUM(A1)" in texts["catalog.csv"]
    assert sispipe.solve(folder / "config.yaml").design[stage]["units"] == [name]


def test_a_long_step_without_a_count_shows_a_bar_on_a_terminal(tmp_path):
    master, terminal = pty.openpty()
    shown = b""
    with subprocess.Popen(
        [BIN / "sispipe", "report=false"], cwd=tmp_path, stdout=terminal, env=os.environ | {"TERM": "xterm"}
    ):
        os.close(terminal)
        with suppress(OSError):  # raised when the other end closes
            while chunk := os.read(master, 4096):
                shown += chunk
    os.close(master)
    assert b"Logging to MLflow" in shown


def test_the_wheel_runs_in_an_empty_folder(tmp_path):
    def uv(*arguments):
        subprocess.run([BIN / "uv", "--quiet", *arguments], check=True)

    uv("build", "--wheel", "--out-dir", tmp_path, ROOT)
    uv(
        "pip",
        "install",
        "--python",
        sys.executable,
        "--no-deps",
        "--target",
        tmp_path / "site",
        *tmp_path.glob("*.whl"),
    )
    (work := tmp_path / "work").mkdir()
    installed = {"PYTHONPATH": str(tmp_path / "site")}
    where = run(
        work,
        "-c",
        "from sispipe.study.config.packaged import CONF_DIR; print(CONF_DIR)",
        program="python",
        environment=installed,
    )
    assert where.stdout.strip() == str(tmp_path / "site" / "sispipe" / "conf")
    assert (
        "[2, 4, 2]"
        in run(work, "tracking=none", program=tmp_path / "site" / "bin" / "sispipe", environment=installed).stdout
    )
    assert ([path.name for path in work.iterdir()], len(list(work.glob("**/report.html")))) == (["outputs"], 1)
    assert run(work, program=tmp_path / "site" / "bin" / "sispipe-init", environment=installed).returncode == 0


def test_the_answer_is_printed_even_if_no_file_can_be_written(tmp_path):
    (tmp_path / "out" / "result.json").mkdir(parents=True)
    ended = subprocess.run(
        [BIN / "sispipe", "hydra.run.dir=out", *QUICK], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert ended.returncode and "PFDavg" in ended.stdout and "Files:" not in ended.stdout
