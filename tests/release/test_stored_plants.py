"""The plants and registers that users stored with release 1.1.0 open whole."""

import pytest

import sispipe
from tests.cli.support import logged_runs
from tests.release.support import PLANTS, assert_keeps, read_json, restored
from tests.support import close
from tests.tracking.support import call, job_folders

PLANT, REGISTER, EXAMPLE = job_folders(PLANTS)


@pytest.mark.parametrize("run", [PLANT, REGISTER], ids=["plant", "register"])
def test_a_stored_config_names_its_mission_and_so_keeps_its_figures(run):
    assert_keeps(sispipe.solve(run / "config.yaml").to_dict(), read_json(run / "result.json"))


def test_the_study_file_itself_now_gives_the_long_run():
    now, stored = sispipe.solve(PLANTS / "tanks.yaml").to_dict(), read_json(PLANT / "result.json")
    assert (now["status"], now["design"], now["provenance"]["long_run"]) == ("ok", stored["design"], True)
    assert now["provenance"]["catalog_sha256"] == stored["provenance"]["catalog_sha256"]


def test_a_stored_register_keeps_its_figures_where_no_interval_was_cut():
    now = sispipe.solve(None, [f"register.file={PLANTS / 'loops.csv'}", "target.route=2h"])
    for name, stored in read_json(REGISTER / "result.json")["functions"].items():
        assert (now.functions[name].sil, now.functions[name].pfd_avg) == (stored["sil"], close(stored["pfd_avg"], 1e-3))


@pytest.mark.parametrize("study", [PLANTS / "separator.yaml", EXAMPLE / "config.yaml"], ids=["study", "run"])
def test_the_example_plant_with_its_register_and_catalog(study):
    now, stored = sispipe.solve(study).to_dict(), read_json(EXAMPLE / "result.json")
    assert (now["status"], now["design"], now["cost"]) == ("ok", stored["design"], stored["cost"])


def test_the_store_opens_whole_and_takes_the_run_that_it_lacks(tmp_path):
    project = restored(tmp_path / "project", PLANTS)
    before = {run.info.run_id: run.data.to_dictionary() for run in logged_runs(project)}
    logged = call(project, "sispipe-log", "outputs")
    assert (logged.stdout.count("already in"), logged.stdout.count("logged to"), logged.stderr) == (2, 1, "")
    after = {run.info.run_id: run.data.to_dictionary() for run in logged_runs(project)}
    assert (len(before), len(after), {key: after[key] for key in before}) == (2, 3, before)
