import importlib.util
import os
import signal
import statistics

import pytest

import sispipe
from tests.cli.support import (
    QUICK,
    client_of,
    logged_runs,
    result_files,
    result_without_timings,
    run,
    started,
    summary_rows,
    wait_for,
)
from tests.support import assert_mentions, close, unavailable
from tests.tracking.support import call, printed_command

WEAK_GA = (
    "case=pressure_vessel",
    "target=sil2",
    "optimizer=ga_classic",
    "optimizer.population=10",
    "optimizer.generations=5",
)


@pytest.mark.thorough
def test_four_parallel_jobs_on_no_store_are_all_logged(tmp_path):
    done = run(
        tmp_path,
        "-m",
        "case=three_suppliers",
        "target=sil3,sil4",
        "optimizer=exact,ga",
        "report=false",
        "hydra/launcher=joblib",
        "hydra.launcher.n_jobs=4",
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert [(row["status"], row["cost"]) for row in summary_rows(tmp_path)] == [
        ("ok", "20400.0"),
        ("ok", "20400.0"),
        ("infeasible", ""),
        ("not_found", ""),
    ]
    runs = {logged.info.run_name: logged for logged in logged_runs(tmp_path)}
    assert set(runs) == {
        f"three_suppliers {sil} {optimizer}" for sil in ("sil3", "sil4") for optimizer in ("exact", "ga")
    }
    assert len({logged.data.tags["sweep"] for logged in runs.values()}) == 1
    history = client_of(tmp_path).get_metric_history(runs["three_suppliers sil3 ga"].info.run_id, "best_objective")
    assert sorted(point.step for point in history)[:3] == [0, 1, 2]


@pytest.mark.parametrize("launcher", ["basic", "joblib", "submitit_local"])
def test_every_launcher_gives_the_results_of_single_runs_and_their_statistics(launcher, tmp_path):
    if launcher == "submitit_local" and importlib.util.find_spec("submitit") is None:
        unavailable("the slurm extra is not installed")
    done = run(tmp_path, "-m", *WEAK_GA, "seed=0,1,2", f"hydra/launcher={launcher}", *QUICK)
    alone = [sispipe.solve(None, [*WEAK_GA, f"seed={seed}"]).to_dict() | {"timings": None} for seed in range(3)]
    assert list(map(result_without_timings, result_files(tmp_path))) == alone
    costs = [result["cost"] for result in alone]
    expected = {
        "mean": statistics.mean(costs),
        "min": min(costs),
        "max": max(costs),
        "std": statistics.stdev(costs),
        "share_best": costs.count(min(costs)) / 3,
    }
    assert expected["std"] > 0
    assert {name: float(summary_rows(tmp_path)[0][f"cost_{name}"]) for name in expected} == close(expected, 1e-12)
    assert_mentions(done.stdout, "#0 ", "#2 ", "Over the seeds", "summary.csv")


def test_a_failing_job_leaves_the_others_and_the_summary(tmp_path):
    done = run(tmp_path, "-m", "case=deluge,bridge,hydrogen", "optimizer=exact", "tracking=none")
    assert (done.returncode, [row["status"] for row in summary_rows(tmp_path)]) == (2, ["ok", "bad_input", "ok"])
    assert_mentions(done.stderr, "job #1", "continuous")
    page = next(tmp_path.glob("outputs/*/*-sweep/report.html")).read_text(encoding="utf-8")
    assert_mentions(page, "<svg", 'href="2/report.html"', "bad_input")


@pytest.mark.parametrize("launcher", ["basic", pytest.param("joblib", marks=pytest.mark.thorough)])
def test_ctrl_c_leaves_a_summary_and_no_open_run(launcher, folder_with_store):
    with started(folder_with_store, "-m", "seed=range(16)", "report=false", f"hydra/launcher={launcher}") as sweep:
        wait_for(lambda: list(folder_with_store.glob("outputs/mlflow-artifacts/*")))
        os.killpg(sweep.pid, signal.SIGINT)
        assert sweep.wait(120) == 130
        said = sweep.stdout.read()
    assert {logged.info.status for logged in logged_runs(folder_with_store)} <= {"FINISHED", "KILLED"}
    assert 0 < len(summary_rows(folder_with_store)) < 16
    assert "sispipe-ui" in call(folder_with_store, *printed_command(said)).stdout
    assert {logged.info.status for logged in logged_runs(folder_with_store)} == {"FINISHED"}


@pytest.mark.thorough
def test_a_sweep_works_after_one_was_killed_while_building_the_store(tmp_path):
    with started(tmp_path, "-m", "seed=0,1", "report=false") as sweep:
        wait_for(lambda: any(path.stat().st_size for path in tmp_path.glob("outputs/mlflow.db*")))
        os.killpg(sweep.pid, signal.SIGKILL)
    done = run(tmp_path, "-m", "seed=2,3", "report=false")
    assert (done.returncode, done.stderr) == (0, "")
    assert {logged.data.params["seed"] for logged in logged_runs(tmp_path)} >= {"2", "3"}
