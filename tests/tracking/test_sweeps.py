"""What MLflow has of a sweep beyond its jobs' own figures, and what it has of each run's data and answer."""

import html
import json
import re
import shutil

import pytest

from sispipe.tracking.description import DESCRIPTION_TAG, as_markdown
from tests.cli.support import client_of, logged_runs, summary_rows
from tests.support import ROOT, assert_mentions, close
from tests.tracking.support import QUICK, artifact_folder, call, job_folders


def by_param(runs, name):
    return {run.data.params[name]: run for run in runs}


def test_a_sweep_that_is_logged_later_gets_all_the_same_and_keeps_a_users_notes(project):
    for name, cost in (("a", 10), ("b", 30)):
        (project / f"{name}.csv").write_text(f"stage,name,cost,pfd\ns,u,{cost},0.05\n")
    call(project, "sispipe", "-m", "catalog.file=a.csv,b.csv", "target=sil1,sil2", "tracking=none", *QUICK)
    assert "To see it in MLflow: sispipe-ui" in call(project, "sispipe-log", "outputs").stdout
    client, runs = client_of(project), logged_runs(project)
    assert {
        (run.data.params["swept.catalog.file"], run.data.params["target"]): run.data.metrics["cost"] for run in runs
    } == {
        ("a.csv", "sil1"): 10,
        ("a.csv", "sil2"): 20,
        ("b.csv", "sil1"): 30,
        ("b.csv", "sil2"): 60,
    }
    (dataset,) = (used.dataset for used in by_param(runs, "swept.catalog.file")["b.csv"].inputs.dataset_inputs)
    of_b = client.search_runs([runs[0].info.experiment_id], f"dataset.digest = '{dataset.digest}'")
    assert (dataset.name, sorted(run.data.metrics["cost"] for run in of_b)) == ("catalog", [30, 60])

    noted = runs[0].data.tags[DESCRIPTION_TAG] + "\n\nAsk the vendor."
    client.set_tag(runs[0].info.run_id, DESCRIPTION_TAG, noted)
    call(project, "sispipe-log", "outputs")
    assert client.get_run(runs[0].info.run_id).data.tags[DESCRIPTION_TAG] == noted

    client.delete_run(runs[-1].info.run_id)  # the first job's, which holds the sweep's files
    call(project, "sispipe-log", "outputs")
    (summary,) = project.glob("outputs/*/*-sweep/summary.csv")
    for run in logged_runs(project):
        holder, path = re.search(
            r"\[summary\]\(.*/runs/(\w+)/artifacts/(.*)\)", run.data.tags[DESCRIPTION_TAG]
        ).groups()
        assert holder == runs[-2].info.run_id
        assert (artifact_folder(client.get_run(holder)) / path).read_bytes() == summary.read_bytes()


def test_sispipe_ui_offers_the_latest_sweeps_and_opens_one(gateway, tmp_path):
    gateway.start()
    tracking = (f"tracking.uri={gateway.uri}", f"tracking.experiment={gateway.experiment}")
    links = [
        call(tmp_path, "sispipe", "-m", swept, *tracking, *QUICK).stdout.split()[-1]
        for swept in ("seed=0,1", "target=sil1,sil2")
    ]
    offered = call(tmp_path, "sispipe-ui", *gateway.options).stdout
    assert re.findall(r"http\S+", offered)[1:] == links[::-1]
    assert_mentions(offered, "2 jobs of hydrogen over seed", "2 jobs of hydrogen over target")
    for sweep in (links[0][-6:], job_folders(tmp_path)[0].parent):
        assert re.findall(r"http\S+", call(tmp_path, "sispipe-ui", sweep, *gateway.options).stdout) == links[:1]
    missing = call(tmp_path, "sispipe-ui", "000000", *gateway.options)
    assert (missing.returncode, "has no sweep 000000" in missing.stderr) == (2, True)


def test_a_plant_compares_by_its_weakest_function(project):
    shutil.copytree(ROOT / "examples", project, dirs_exist_ok=True)
    call(project, "sispipe", "-m", "separator.yaml", "seed=0", *QUICK)
    (run,), (row,) = logged_runs(project), summary_rows(project)
    functions = json.loads((job_folders(project)[0] / "result.json").read_bytes())["functions"]
    margin, weakest = min((function["margin"], name) for name, function in functions.items())
    expected = {"lowest_margin": margin, "highest_pfd_avg": max(one["pfd_avg"] or 0 for one in functions.values())}
    for figures in (run.data.metrics, row):
        assert {name: float(figures[name]) for name in expected} == close(expected, 1e-12)
    assert_mentions(run.data.tags[DESCRIPTION_TAG], "Lowest margin", weakest)
    assert {used.dataset.name for used in run.inputs.dataset_inputs} == {"catalog", "register"}


def test_a_runs_description_gives_its_answer(unlogged):
    call(unlogged, "sispipe-log", job_folders(unlogged)[0])
    (run,) = logged_runs(unlogged)
    assert_mentions(run.data.tags[DESCRIPTION_TAG], "ok: ", "SIL 3, PFDavg 4.61e-4, cost 1,200", "Design: [2, 4, 2]")


@pytest.mark.parametrize(
    "text", ["![a](b.png)", "<img src=b.png>", "*a* _b_ `c`", "# a", "see http://127.0.0.1", "&lt;"]
)
def test_a_users_text_is_no_markup(text):
    escaped = as_markdown(text)
    assert html.unescape(escaped) == text
    assert not re.search(r"[<*_`#&]|\]\(|://", re.sub(r"&#\d+;", "", escaped))
