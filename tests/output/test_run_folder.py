from xml.etree import ElementTree

import sispipe
from sispipe.output.report import write_run_report
from sispipe.output.run_folder import RunRecord, write_run
from sispipe.output.writing import read_json
from sispipe.tracking.run_data import RunData
from sispipe.tracking.run_logging import log_folder
from sispipe.tracking.store import STORE_FILE, Store
from tests.cli.support import client_of, empty_store
from tests.output.support import UNCHECKED, plant_config, searched_plant, solved
from tests.support import close


def written(folder, study, result, overrides=()):
    write_run(folder, study, result, RunRecord.of(study, overrides, None, folder))
    return folder


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_a_plants_folder_repeats_its_run_and_has_a_tree_for_each_function(tmp_path):
    written(tmp_path, *solved(plant_config(["SIF-1", "../SIF/2", "..:SIF:2"])))
    repeated = sispipe.solve(tmp_path / "config.yaml").to_dict()
    assert repeated | {"timings": None} == read_json(tmp_path / "result.json") | {"timings": None}
    for file, stage in (("SIF-1", "PT-1"), ("_._SIF_2", "PT-2"), ("_._SIF_2_2", "PT-3")):
        labels = " ".join(ElementTree.parse(tmp_path / "fault_trees" / f"{file}.xml").getroot().itertext())
        assert [name for name in ("PT-1", "PT-2", "PT-3", "XV") if name in labels] == [stage, "XV"]


def test_a_folder_that_is_used_again_keeps_nothing_of_the_earlier_run_but_the_users_files(tmp_path):
    study, result = searched_plant()
    write_run_report(written(tmp_path, study, result), study, result)
    own = {"result.json", "config.yaml", "catalog.csv", "run.json"}
    trees = {"fault_trees/SIF-3.xml", "fault_trees/SIF-4.xml"}
    assert files_in(tmp_path) == own | trees | {"report.html", "results.xlsx"}
    (tmp_path / "fault_trees" / "mine.xml").write_text("<kept/>")
    assert files_in(written(tmp_path, *solved(None))) == own | {"fault_tree.xml", "fault_trees/mine.xml"}


def test_a_plant_is_one_mlflow_run_with_its_functions_figures(tmp_path, tmp_path_factory):
    study, result = solved(plant_config(["SIF-101", "a/../b?"]))
    (folder := tmp_path / "run").mkdir()
    write_run_report(written(folder, study, result), study, result)
    (tmp_path / STORE_FILE).write_bytes(empty_store(tmp_path_factory).read_bytes())
    uri = Store(tmp_path / STORE_FILE).uri
    logged, client = log_folder(folder, uri), client_of(tmp_path, uri)
    (run,) = client.search_runs([logged.experiment_id])
    expected = {"cost": 22000, "functions": 2, "functions_met": 1, "sil/SIF-101": 2}
    expected |= {"pfd_avg/SIF-101": 5.24e-3, "pfd_avg/a_.._b_": 5.24e-3, "lambda_eq_per_hour/SIF-101": 1.2e-6}
    assert {key: run.data.metrics[key] for key in expected} == close(expected, 1e-3)
    assert run.data.params["functions.SIF-101.target.sil"] == "2"
    artifacts = {each.path for path in (None, "fault_trees") for each in client.list_artifacts(run.info.run_id, path)}
    assert {"results.xlsx", "fault_trees/SIF-101.xml", "fault_trees/a_.._b_.xml"} <= artifacts


def test_the_lists_of_a_large_plant_are_counted_but_for_what_was_overridden(tmp_path):
    config, override = plant_config([f"F{n}" for n in range(110)], validator=UNCHECKED), "functions.F7.target.sil=1"
    params = RunData.read(written(tmp_path, *solved(config, override), [override])).params
    listed = {key: value for key, value in params.items() if key.startswith(("functions", "architecture.stages"))}
    assert listed == {"functions": "110 entries", "architecture.stages": "111 entries", "functions.F7.target.sil": "1"}
